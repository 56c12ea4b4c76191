//! Whose data a message is about.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::endpoint::Endpoint;
use crate::settings::Settings;

/// A server or a publisher. Each has its own catalogue and its own known values.
#[derive(Clone, Debug, Default)]
pub struct Device {
    /// Where the device's messages come from: the device itself, or its proxy.
    pub endpoint: Endpoint,
    /// The name that the message gives the device, as printable text, unless the name is just the endpoint.
    pub host: Option<Arc<str>>,
    /// Whether `host` is a device behind the endpoint, and not just a name for the endpoint.
    pub(crate) is_behind_proxy: bool,
}

impl Device {
    /// The device called `name` that `endpoint` speaks for, as a proxy or a controller does.
    pub(crate) fn behind(endpoint: Endpoint, name: Arc<str>) -> Self {
        Self {
            endpoint,
            host: Some(name),
            is_behind_proxy: true,
        }
    }

    /// The name of the catalogue that the user's table gives for the device. A host that is an
    /// address is looked up as an address.
    pub(crate) fn catalogue_name<'s>(&self, settings: &'s Settings) -> Option<&'s str> {
        if settings.devices.is_empty() {
            return None;
        }
        let by_endpoint = || settings.catalogue_name(&self.endpoint);
        match self.host.as_ref().and_then(|host| host.parse().ok()) {
            Some(literal) if self.is_behind_proxy => settings.catalogue_name(&literal),
            Some(literal) => settings.catalogue_name(&literal).or_else(by_endpoint),
            None => by_endpoint(),
        }
    }

    /// A device is the same whether or not a message calls its address by a name.
    fn identity(&self) -> (Endpoint, Option<&str>) {
        let is_known_by_name = self.is_behind_proxy || self.endpoint == Endpoint::default();
        (
            self.endpoint,
            self.host.as_deref().filter(|_| is_known_by_name),
        )
    }
}

impl PartialEq for Device {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Device {}

impl Hash for Device {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl Ord for Device {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for Device {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Endpoint> for Device {
    fn from(endpoint: Endpoint) -> Self {
        Self {
            endpoint,
            host: None,
            is_behind_proxy: false,
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.host {
            Some(host) if self.is_behind_proxy => write!(f, "{host} via {}", self.endpoint),
            Some(host) if self.endpoint == Endpoint::default() => f.write_str(host),
            _ => self.endpoint.fmt(f),
        }
    }
}

/// The first name that each address has been called by.
///
/// Most messages give the name of the one device at their address. Only a second name shows that
/// the address is that of a proxy or a relay.
#[derive(Debug, Default)]
pub struct FirstNames(FxHashMap<Endpoint, Arc<str>>);

impl FirstNames {
    pub fn learn(&mut self, endpoint: Endpoint, name: &Arc<str>) {
        self.0.entry(endpoint).or_insert_with(|| name.clone());
    }

    /// The device that is called `name` at `endpoint`.
    pub fn device(&self, endpoint: Endpoint, name: Arc<str>) -> Device {
        Device {
            endpoint,
            is_behind_proxy: self
                .0
                .get(&endpoint)
                .is_some_and(|first| !are_one_name(first, &name)),
            host: Some(name),
        }
    }
}

/// Whether two names are equal, or one is the other with its domain, as `sw1.example` is for `sw1`.
fn are_one_name(first: &str, second: &str) -> bool {
    let has_domain_after = |long: &str, short| {
        long.split_once('.')
            .is_some_and(|(label, _)| label == short)
    };
    first == second || has_domain_after(first, second) || has_domain_after(second, first)
}
