//! The `yang.*` fields: one for each schema node.
//!
//! A router has nearly a million nodes, so fields are registered on demand. At first, only the
//! modules that are drawn get fields. When something looks up a missing field by name, that
//! field's module gets them. If that does not help, or if epan would not ask again, all nodes do.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex};

use dissector::Document;
use rustc_hash::FxHashSet;
use sid_db::{Catalogue, Node};
use yangcbor_c::panic;

use super::registered::{ModelField, Registered};
use super::shared::SharedFields;
use super::yang_types::signature_of;
use crate::epan::{self, Field, Loaded, Protocol};
use crate::state::preferences;

const PREFIX: &str = "yang";

pub static YANG: LazyLock<Registry> = LazyLock::new(|| {
    let protocol = Protocol::register("YANG data nodes", "YANG", PREFIX);
    protocol.keep_enabled();
    epan::load_fields_by_name(PREFIX, |name| YANG.register_for(name));
    Registry {
        protocol,
        state: Mutex::new(State {
            has_all: false,
            modules: FxHashSet::default(),
            named_modules: BTreeSet::new(),
            current: Arc::default(),
            registered: Registered::new(protocol),
        }),
    }
});

/// Each node's field.
#[derive(Clone, Default)]
pub struct NodeFields {
    /// The fields, by the index of the node's catalogue and then by the node's index.
    fields: Vec<Vec<Option<Field>>>,
    with_old_type: Vec<Field>,
}

impl NodeFields {
    #[inline]
    pub fn of(&self, node: Node<'_>) -> Option<Field> {
        *self
            .fields
            .get(node.catalogue().index)?
            .get(node.id().index())?
    }

    /// Whether the field has kept a type that the catalogues no longer give it.
    #[inline]
    pub fn has_old_type(&self, field: Field) -> bool {
        self.with_old_type.contains(&field)
    }

    fn set(
        &mut self,
        node: Node<'_>,
        ModelField {
            field,
            has_old_type,
        }: ModelField,
    ) {
        let catalogue = node.catalogue();
        if self.fields.len() <= catalogue.index {
            self.fields.resize(catalogue.index + 1, Vec::new());
        }
        let of_catalogue = &mut self.fields[catalogue.index];
        let index = node.id().index();
        if of_catalogue.len() <= index {
            of_catalogue.resize(index + 1, None);
        }
        of_catalogue[index] = Some(field);
        if has_old_type {
            self.with_old_type.push(field);
        }
    }
}

pub struct Registry {
    pub protocol: Protocol,
    state: Mutex<State>,
}

struct State {
    has_all: bool,
    /// Until `has_all` is set, the modules whose top-level nodes and their descendants have fields.
    modules: FxHashSet<String>,
    /// Until `has_all` is set, the modules of the fields that were looked up by name.
    named_modules: BTreeSet<String>,
    current: Arc<NodeFields>,
    /// Fields stay when their catalogue goes, because a filter or a column may still name them.
    registered: Registered,
}

impl Registry {
    /// The fields that are registered. No filter can name another.
    pub fn fields(&self) -> Arc<NodeFields> {
        panic::lock(&self.state).current.clone()
    }

    /// Registers a field for each node of `document` that has none, and returns all that are registered.
    pub fn fields_for(&self, document: &Document<'_>) -> Arc<NodeFields> {
        let mut state = panic::lock(&self.state);
        if !state.has_all {
            for node in document
                .elements
                .iter()
                .filter_map(|element| element.schema)
            {
                if state.current.of(node).is_none() {
                    state.add_module(top_module(node));
                }
                if state.current.of(node).is_none() {
                    state.add_borrowed(node.catalogue(), &top_module(node));
                }
            }
        }
        state.current.clone()
    }

    /// Registers the field that epan has missed, if a catalogue has it. With no name, all are registered.
    fn register_for(&self, name: Option<&str>) -> Loaded {
        let mut state = panic::lock(&self.state);
        // In a field's name, `_` may stand for the dot in another module's name.
        let module = name.and_then(|name| name.split('.').nth(1));
        if let Some(module) = module.filter(|module| !module.contains('_'))
            && state.named_modules.insert(module.into())
        {
            state.add_named_module(module);
            if name.is_some_and(|name| state.registered.find(name).is_some()) {
                return Loaded::Some;
            }
        }
        state.has_all = true;
        state.renew();
        Loaded::All
    }

    /// Registers the fields again for a new schema path. This cannot wait, because epan asks for
    /// the fields only once.
    pub fn renew(&self) {
        panic::lock(&self.state).renew();
    }
}

impl State {
    fn renew(&mut self) {
        self.current = Arc::default();
        let modules = std::mem::take(&mut self.modules);
        if self.has_all {
            let settings = preferences::settings();
            let library = settings.library();
            self.register(library.all().flat_map(Catalogue::data_nodes));
        } else {
            for module in self.named_modules.clone() {
                self.add_named_module(&module);
            }
            for module in modules {
                self.add_module(module);
            }
        }
    }

    /// Registers a module's fields in every catalogue, because a filter must match whichever a payload uses.
    fn add_named_module(&mut self, module: &str) {
        let settings = preferences::settings();
        let catalogues = settings.library().with_or_borrowing(module);
        self.register(catalogues.flat_map(|catalogue| catalogue.data_nodes_beneath(module)));
        self.modules.insert(module.into());
    }

    fn add_module(&mut self, module: String) {
        if self.modules.contains(&module) {
            return;
        }
        let settings = preferences::settings();
        let library = settings.library();
        let catalogues = library.with_module(&module);
        self.register(catalogues.flat_map(|catalogue| catalogue.data_nodes_beneath(&module)));
        self.modules.insert(module);
    }

    /// Gives fields to the nodes of a borrowed module. Fields in use must not change, so these
    /// nodes share the owners' fields.
    fn add_borrowed(&mut self, catalogue: &Catalogue, module: &str) {
        let mut unshared = Vec::new();
        for node in catalogue.data_nodes_beneath(module) {
            match self.registered.find(&node.filter_name()) {
                Some(field) => Arc::make_mut(&mut self.current).set(node, field),
                None => unshared.push(node),
            }
        }
        self.register(unshared.into_iter());
    }

    /// Registers fields for `nodes`. Nodes that share a field must all come in one call.
    fn register<'l>(&mut self, nodes: impl Iterator<Item = Node<'l>>) {
        let mut all = SharedFields::default();
        for node in nodes {
            all.add(node.filter_name(), node, signature_of(node));
        }
        let fields = Arc::make_mut(&mut self.current);
        for (name, shared) in all.0 {
            let title = &shared.nodes[0].name;
            let description = shared.description();
            let Some(field) = self
                .registered
                .field_for(&name, title, &description, &shared)
            else {
                continue;
            };
            for node in shared.nodes {
                fields.set(node, field);
            }
        }
    }
}

/// The module of the node's top-level ancestor, with which the name of the node's field starts.
fn top_module(node: Node<'_>) -> String {
    let top = node.ancestry().last().unwrap_or(node);
    top.module.to_string()
}
