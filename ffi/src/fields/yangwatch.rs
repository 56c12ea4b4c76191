//! The `yangwatch.*` fields: one for each node at or beneath each watched instance.

use std::sync::{Arc, LazyLock, Mutex};

use dissector::watch::{Watch, has_rate};
use rustc_hash::FxHashMap;
use sid_db::{Library, NameHash, Node};
use yangcbor_c::panic;

use super::registered::{ModelField, Registered};
use super::shared::SharedFields;
use super::yang_types::{Signature, signature_of};
use crate::epan::{self, Field, FieldType, Protocol, Subtree};
use crate::state::{preferences, watches};

const PREFIX: &str = "yangwatch";
const RATE: &str = ".per_second";

pub static YANGWATCH: LazyLock<Registry> = LazyLock::new(|| {
    let protocol = Protocol::register("YANG watches", "YANG watch", PREFIX);
    protocol.keep_enabled();
    epan::load_fields_on_demand(PREFIX, || {
        YANGWATCH.fields();
        // tshark exits if a filter names a faulty watch's field, before any capture begins.
        if !epan::is_in_window() {
            watches::complain_of_faults();
        }
    });
    let registered = Registered::new(protocol);
    Registry {
        protocol,
        parent: registered.parent,
        subtree: Subtree::register(),
        current: Mutex::default(),
        registered: Mutex::new(registered),
    }
});

pub struct WatchFields {
    pub watch: Watch,
    /// The field of the instance itself.
    pub own: Option<Field>,
    /// The fields of the values, by their nodes' paths.
    pub values: FxHashMap<NameHash, Field>,
    pub rates: FxHashMap<NameHash, Field>,
}

pub struct Registry {
    pub protocol: Protocol,
    /// The protocol that a filter on any of the fields makes a tree want.
    pub parent: Protocol,
    pub subtree: Subtree,
    current: Mutex<Option<Arc<[WatchFields]>>>,
    registered: Mutex<Registered>,
}

impl Registry {
    /// The fields of each watch, which are registered on first use.
    pub fn fields(&self) -> Arc<[WatchFields]> {
        let mut current = panic::lock(&self.current);
        let register = |watch: &Watch| self.register(watch, preferences::settings().library());
        current
            .get_or_insert_with(|| watches::current().iter().map(register).collect())
            .clone()
    }

    /// Registers the fields again for a new table of watches. This cannot wait, because epan asks
    /// for the fields only once.
    pub fn renew(&self) {
        let was_loaded = panic::lock(&self.current).take().is_some();
        if was_loaded {
            // Withdraw a deleted watch's fields, so that a filter on them turns red instead of just
            // matching nothing.
            let rows = preferences::watch_rows();
            panic::lock(&self.registered).retain(|field| {
                let watch = field.split('.').nth(1);
                rows.iter().any(|(name, _)| Some(name.trim()) == watch)
            });
            self.fields();
        }
    }

    fn register(&self, watch: &Watch, library: &Library) -> WatchFields {
        let own_name = format!("{PREFIX}.{}", watch.name());
        let mut values = SharedFields::default();
        let mut rates = SharedFields::default();
        for node in watch.nodes(library) {
            let Some(suffix) = suffix_for(node, watch) else {
                continue;
            };
            if has_rate(node) {
                let rate = Signature::plain(FieldType::Double);
                rates.add(format!("{own_name}{suffix}{RATE}"), node, rate);
            }
            values.add(format!("{own_name}{suffix}"), node, signature_of(node));
        }

        let mut fields = WatchFields {
            watch: watch.clone(),
            own: None,
            values: FxHashMap::default(),
            rates: FxHashMap::default(),
        };
        let mut registered = panic::lock(&self.registered);
        let title = |name: &str| name[PREFIX.len() + 1..].to_owned();
        for (name, shared) in values.0 {
            let Some(ModelField { field, .. }) =
                registered.field_for(&name, &title(&name), &shared.description(), &shared)
            else {
                continue;
            };
            fields
                .values
                .extend(shared.nodes.iter().map(|node| (node.path_hash, field)));
            if name == own_name {
                fields.own = Some(field);
            }
        }
        for (name, shared) in rates.0 {
            let description =
                "The counter's growth a second since the device's previous report of it";
            let Some(ModelField { field, .. }) =
                registered.field_for(&name, &title(&name), description, &shared)
            else {
                continue;
            };
            fields
                .rates
                .extend(shared.nodes.iter().map(|node| (node.path_hash, field)));
        }
        fields
    }
}

/// The part of a node's `yang.*` name that follows the watched node's name.
fn suffix_for(node: Node<'_>, watch: &Watch) -> Option<String> {
    let watched = node.ancestry().nth(watch.depth_of(node)?)?;
    let shared_parts = watched.filter_name().split('.').count();
    let name = node.filter_name();
    let own_parts = name.split('.').skip(shared_parts);
    Some(own_parts.flat_map(|part| [".", part]).collect())
}
