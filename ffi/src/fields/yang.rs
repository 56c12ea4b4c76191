//! The `yang.*` fields: one for each schema node.

use std::sync::{Arc, LazyLock, Mutex};

use sid_db::{Catalogue, Library, Node};
use yangcbor_c::panic;

use super::shared::{Registered, SharedFields};
use super::yang_types::signature_of;
use crate::epan::{self, Field, Protocol};
use crate::state::preferences;

pub static YANG: LazyLock<Registry> = LazyLock::new(|| {
    let protocol = Protocol::register("YANG data nodes", "YANG", "yang");
    protocol.keep_enabled();
    epan::load_fields_on_demand("yang", || {
        YANG.fields();
    });
    Registry {
        protocol,
        current: Mutex::default(),
        registered: Mutex::new(Registered::new(protocol)),
    }
});

/// Each node's field, by the index of its catalogue and its own.
pub struct NodeFields(Vec<Vec<Option<Field>>>);

impl NodeFields {
    #[inline]
    pub fn of(&self, node: Node<'_>) -> Option<Field> {
        *self.0.get(node.catalogue().index)?.get(node.id().index())?
    }
}

pub struct Registry {
    pub protocol: Protocol,
    current: Mutex<Option<Arc<NodeFields>>>,
    /// Fields stay when their catalogue goes, because a filter or a column may still name them.
    registered: Mutex<Registered>,
}

impl Registry {
    /// Registers the fields on first use.
    pub fn fields(&self) -> Arc<NodeFields> {
        let mut current = panic::lock(&self.current);
        current
            .get_or_insert_with(|| Arc::new(self.register_all(preferences::settings().library())))
            .clone()
    }

    /// epan asks for the fields only once, so after that a new schema path is loaded at once.
    pub fn renew(&self) {
        let was_loaded = panic::lock(&self.current).take().is_some();
        if was_loaded {
            self.fields();
        }
    }

    fn register_all(&self, library: &Library) -> NodeFields {
        let catalogues = library.catalogues();
        let mut all = SharedFields::default();
        for node in catalogues.iter().flat_map(Catalogue::data_nodes) {
            all.add(node.filter_name(), node, signature_of(node));
        }
        let mut fields: Vec<_> = catalogues
            .iter()
            .map(|catalogue| vec![None; catalogue.node_count()])
            .collect();
        let mut registered = panic::lock(&self.registered);
        for (name, shared) in all.0 {
            let field =
                registered.field_for(&name, &shared.nodes[0].name, &shared.description(), &shared);
            for node in shared.nodes {
                fields[node.catalogue().index][node.id().index()] = Some(field);
            }
        }
        NodeFields(fields)
    }
}
