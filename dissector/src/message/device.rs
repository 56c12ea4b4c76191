//! Whose data a message is about.

use std::fmt;
use std::sync::Arc;

use crate::endpoint::Endpoint;

/// A server or a publisher. Each has its own catalogue and its own known values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Device {
    /// Where its messages come from: itself, or its proxy.
    pub endpoint: Endpoint,
    /// The host that requests name, as printable text, unless that is just the endpoint.
    pub host: Option<Arc<str>>,
    /// False while the host is no more than a name for the endpoint.
    pub(crate) is_behind_proxy: bool,
}

impl Device {
    /// What the user's table of devices knows it by: its own address if a proxy is given that.
    pub(crate) fn table_key(&self) -> Endpoint {
        let literal = self.host.as_ref().and_then(|host| host.parse().ok());
        literal.unwrap_or(self.endpoint)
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
