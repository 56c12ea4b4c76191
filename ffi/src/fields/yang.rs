//! The `yang.*` fields: one for each schema node.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex};

use dissector::view::printable;
use rustc_hash::FxHashMap;
use sid_db::{Library, Node};
use yangcbor_c::panic;

use super::yang_types::{Signature, merge, signature_of};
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
        registered: Mutex::default(),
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
    /// By name. Fields stay when their catalogue goes, because a filter or a column may still name them.
    registered: Mutex<FxHashMap<String, (Field, Signature)>>,
}

/// Catalogues share a field for a node that they share: a filter has one type for a name.
struct SharedField<'l> {
    signature: Signature,
    nodes: Vec<Node<'l>>,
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
        let catalogues = library.catalogues().iter();
        let mut fields: Vec<_> = catalogues
            .map(|catalogue| vec![None; catalogue.node_count()])
            .collect();
        for (name, shared) in shared_fields(library) {
            let field = self.field_for(name, &shared);
            for node in shared.nodes {
                fields[node.catalogue().index][node.id().index()] = Some(field);
            }
        }
        NodeFields(fields)
    }

    /// The field that has this name already, unless that is of another type.
    fn field_for(&self, name: String, shared: &SharedField<'_>) -> Field {
        let mut registered = panic::lock(&self.registered);
        match registered.get(&name) {
            Some((field, signature)) if *signature == shared.signature => return *field,
            Some((field, _)) => self.protocol.remove_field(*field),
            None => {}
        }
        let field = self.add_field(&name, shared);
        registered.insert(name, (field, shared.signature.clone()));
        field
    }

    fn add_field(
        &self,
        filter_name: &str,
        SharedField { signature, nodes }: &SharedField<'_>,
    ) -> Field {
        let description = nodes
            .iter()
            .find_map(|node| node.description.as_deref())
            .unwrap_or_default();
        let words: Vec<_> = description.split_whitespace().take(80).collect();
        let description = printable(&words.join(" "), 400);
        let names: Vec<_> = signature
            .names
            .iter()
            .map(|(number, name)| (*number, &**name))
            .collect();
        self.protocol.add_field_with_names(
            filter_name,
            &nodes[0].name,
            signature.ty,
            &description,
            &names,
        )
    }
}

fn shared_fields(library: &Library) -> BTreeMap<String, SharedField<'_>> {
    let mut all = BTreeMap::new();
    for node in library
        .catalogues()
        .iter()
        .flat_map(|catalogue| catalogue.data_nodes())
    {
        let own = signature_of(node);
        let shared = all
            .entry(node.filter_name())
            .or_insert_with(|| SharedField {
                signature: own.clone(),
                nodes: Vec::new(),
            });
        if let Some(merged) = merge(&shared.signature, &own) {
            shared.signature = merged;
        }
        shared.nodes.push(node);
    }
    all
}
