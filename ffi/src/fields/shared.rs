//! Gathers the schema nodes that share a field.

use std::collections::BTreeMap;

use dissector::view::printable;
use sid_db::Node;

use super::yang_types::{Signature, merge};

/// The field of a node that several catalogues have. They must share it, because a filter has one
/// type for a name.
pub struct SharedField<'l> {
    pub signature: Signature,
    pub nodes: Vec<Node<'l>>,
}

/// Fields by their names in filters.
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
    /// The first description that any of the field's nodes has, short enough for the status bar.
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
