//! Which device and which datastore the user means.

use anyhow::{Result, bail};
use dissector::Endpoint;
use dissector::report::{DatastoreState, Finding};

use crate::terminal::{self, short_list};

pub struct Choice {
    device: String,
    endpoint: String,
    datastore: Option<String>,
    is_main: bool,
    /// The device's other datastores, if the user has not said which is meant.
    alternatives: Vec<String>,
}

/// `None` if no values are known at all.
pub fn choose(
    states: &[&DatastoreState],
    device: Option<&str>,
    datastore: Option<&str>,
) -> Result<Option<Choice>> {
    if states.is_empty() {
        return Ok(None);
    }
    let device = choose_device(states, device)?;
    let own: Vec<_> = states
        .iter()
        .copied()
        .filter(|state| state.device == device)
        .collect();
    let mut paths = sorted(own.iter().filter_map(|state| state.datastore.as_deref()));
    let chosen = match datastore {
        Some(wanted) => {
            // Subscriptions to these two feed the main datastore.
            let is_fed = matches!(wanted.rsplit(':').next(), Some("running" | "operational"));
            let by_name = own.iter().rfind(|state| has_path(state, wanted));
            by_name.or_else(|| own.iter().rfind(|state| state.is_main && is_fed))
        }
        None if paths.len() == 1 && own.iter().all(|state| !state.is_main) => own.last(),
        None => own.iter().rfind(|state| state.is_main),
    };
    let Some(chosen) = chosen else {
        if paths.is_empty() {
            bail!("no request names a datastore of {device}; leave out --datastore");
        }
        bail!(
            "choose a datastore with --datastore; of {device}, values are known of {}",
            short_list(&paths)
        );
    };
    // The main one needs no word; any other must not pass for it.
    if datastore.is_none() && !chosen.is_main {
        terminal::say(
            "note",
            format_args!(
                "this is {}; nothing is known of the main datastore",
                paths[0]
            ),
        );
    }
    paths.retain(|path| datastore.is_none() && Some(*path) != chosen.datastore.as_deref());
    Ok(Some(Choice {
        device: device.into(),
        endpoint: chosen.endpoint.clone(),
        datastore: chosen.datastore.clone(),
        is_main: chosen.is_main,
        alternatives: paths.into_iter().map(Into::into).collect(),
    }))
}

/// A datastore goes by its path, and by its identity with or without a module.
fn has_path(state: &DatastoreState, wanted: &str) -> bool {
    let path = state.datastore.as_deref();
    let wanted = wanted.trim_matches('/');
    path.is_some_and(|path| {
        let identity = path.replace("%3A", ":");
        let name = identity.rsplit(['/', ':']).next();
        path.trim_matches('/') == wanted
            || (!wanted.contains('/') && name == wanted.rsplit(':').next())
    })
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    names.dedup();
    names
}

fn choose_device<'a>(states: &[&'a DatastoreState], wanted: Option<&str>) -> Result<&'a str> {
    let closeness_of =
        |state: &DatastoreState| wanted.map_or(Closeness::Exact, |wanted| closeness(state, wanted));
    let closest = states.iter().map(|state| closeness_of(state)).max();
    let candidates = states
        .iter()
        .filter(|state| Some(closeness_of(state)) == closest);
    match sorted(candidates.map(|state| state.device.as_str()))[..] {
        [only] if closest != Some(Closeness::Unrelated) => Ok(only),
        ref names => bail!(
            "choose a device with --device; values are known of {}",
            short_list(names)
        ),
    }
}

/// How well the user's words fit a device.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Closeness {
    Unrelated,
    /// They are its address without its port, or its proxy's address.
    Address,
    Host,
    Exact,
}

fn closeness(state: &DatastoreState, wanted: &str) -> Closeness {
    let wanted_endpoint = wanted.parse::<Endpoint>().ok();
    let canonical =
        wanted_endpoint.map_or(wanted.into(), |endpoint| endpoint.as_device().to_string());
    if state.device == canonical {
        return Closeness::Exact;
    }
    let mut names = state.names.iter().chain(&state.host);
    if names.any(|name| name.eq_ignore_ascii_case(&canonical) || name.eq_ignore_ascii_case(wanted))
    {
        return Closeness::Host;
    }
    let is_name_at_address = wanted.rsplit_once(" via ").is_some_and(|(name, address)| {
        address == state.endpoint && state.names.iter().any(|own| own == name)
    });
    if is_name_at_address {
        return Closeness::Host;
    }
    match (wanted_endpoint, state.endpoint.parse()) {
        (Some(wanted), Ok(endpoint)) if wanted.covers(&endpoint) => Closeness::Address,
        _ => Closeness::Unrelated,
    }
}

impl Choice {
    /// Before any request had named the main datastore, it had no path.
    pub fn fits(&self, state: &DatastoreState) -> bool {
        let is_unnamed_main = self.is_main && state.datastore.is_none();
        state.device == self.device && (state.datastore == self.datastore || is_unnamed_main)
    }

    /// What is wrong at a proxy, such as a response without its request, may concern any device behind it.
    /// So may a message that is lost between a relay and its collector.
    pub fn may_concern(&self, finding: &Finding) -> bool {
        let address = finding.device.rsplit(" via ").next();
        let is_loss = finding.field.starts_with("udpnotif.") && address == Some(&self.endpoint);
        finding.device == self.device || finding.device == self.endpoint || is_loss
    }

    pub fn say_alternatives(&self) {
        if !self.alternatives.is_empty() {
            let others = short_list(&self.alternatives);
            terminal::say(
                "note",
                format_args!("this is the main datastore; --datastore shows {others}"),
            );
        }
    }
}
