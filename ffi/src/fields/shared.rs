//! Fields that are made from schema nodes, and so come and go with the preferences.

use std::collections::BTreeMap;

use dissector::view::printable;
use rustc_hash::FxHashMap;
use sid_db::Node;

use super::yang_types::{Signature, merge};
use super::yangcbor::YANGCBOR;
use crate::epan::{self, Field, Protocol};

/// Catalogues share a field for a node that they share: a filter has one type for a name.
pub struct SharedField<'l> {
    signature: Signature,
    pub nodes: Vec<Node<'l>>,
}

/// By their names in filters.
#[derive(Default)]
pub struct SharedFields<'l>(pub BTreeMap<String, SharedField<'l>>);

impl<'l> SharedFields<'l> {
    pub fn add(&mut self, filter_name: String, node: Node<'l>, own: Signature) {
        let shared = self.0.entry(filter_name).or_insert_with(|| SharedField {
            signature: own.clone(),
            nodes: Vec::new(),
        });
        if let Some(merged) = merge(&shared.signature, &own) {
            shared.signature = merged;
        }
        shared.nodes.push(node);
    }
}

impl SharedField<'_> {
    /// The first that any of its nodes has, short enough for the status bar.
    pub fn description(&self) -> String {
        let mut descriptions = self
            .nodes
            .iter()
            .filter_map(|node| node.description.as_deref());
        let words: Vec<_> = descriptions
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .take(80)
            .collect();
        printable(&words.join(" "), 400)
    }
}

/// Those that epan has been given.
pub struct Registered {
    pub parent: Protocol,
    fields: FxHashMap<String, (Field, Signature)>,
}

impl Registered {
    /// For the fields whose names start with that of `protocol`.
    pub fn new(protocol: Protocol) -> Self {
        // An item's menu has the preferences of its field's parent. But `-T ek` prints that parent.
        let parent = if epan::is_in_window() {
            YANGCBOR.protocol
        } else {
            protocol
        };
        Self {
            parent,
            fields: FxHashMap::default(),
        }
    }

    pub fn find(&self, filter_name: &str) -> Option<Field> {
        self.fields.get(filter_name).map(|(field, _)| *field)
    }

    /// The field that has this name already, unless that is of another type.
    pub fn field_for(
        &mut self,
        filter_name: &str,
        title: &str,
        description: &str,
        shared: &SharedField<'_>,
    ) -> Field {
        let signature = &shared.signature;
        match self.fields.get(filter_name) {
            Some((field, known)) if known == signature => {
                field.set_description(description);
                return *field;
            }
            Some((field, _)) => self.parent.remove_field(*field),
            None => {}
        }
        let names: Vec<_> = signature
            .names
            .iter()
            .map(|(number, name)| (*number, &**name))
            .collect();
        let field =
            self.parent
                .add_field_with_names(filter_name, title, signature.ty, description, &names);
        self.fields
            .insert(filter_name.into(), (field, signature.clone()));
        field
    }

    /// Removes each field for whose name `is_kept` is false.
    pub fn retain(&mut self, is_kept: impl Fn(&str) -> bool) {
        for (_, (field, _)) in self.fields.extract_if(|name, _| !is_kept(name)) {
            self.parent.remove_field(field);
        }
    }
}
