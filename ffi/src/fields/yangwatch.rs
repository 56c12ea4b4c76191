//! The `yangwatch.*` fields: for each watch, one for each node at or beneath its instance.

use std::sync::{Arc, LazyLock, Mutex};

use dissector::watch::{Watch, has_rate};
use rustc_hash::FxHashMap;
use sid_db::{Catalogue, Library, NameHash, Node};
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
        // tshark ends at a filter with such a field, before any capture begins.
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
    /// Each by its node's path.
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
    /// Registers the fields on first use.
    pub fn fields(&self) -> Arc<[WatchFields]> {
        let mut current = panic::lock(&self.current);
        let register = |watch: &Watch| self.register(watch, preferences::settings().library());
        current
            .get_or_insert_with(|| watches::current().iter().map(register).collect())
            .clone()
    }

    /// epan asks for the fields only once, so after that a new table is loaded at once.
    pub fn renew(&self) {
        let was_loaded = panic::lock(&self.current).take().is_some();
        if was_loaded {
            // So a filter on a watch that is deleted turns red, and does not pass for one without matches.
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
        for node in library.all().flat_map(Catalogue::data_nodes) {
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

/// What a node's `yang.*` field has beyond that of the watched node.
fn suffix_for(node: Node<'_>, watch: &Watch) -> Option<String> {
    let watched = node.ancestry().nth(watch.depth_of(node)?)?;
    let shared_parts = watched.filter_name().split('.').count();
    let name = node.filter_name();
    let own_parts = name.split('.').skip(shared_parts);
    Some(own_parts.flat_map(|part| [".", part]).collect())
}
