//! The nodes that can appear in data, by path and by name.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::name_hash::NameHash;
use crate::node_data::{self, NodeData, NodeId};

#[derive(Debug, Default)]
pub(super) struct NameIndex {
    by_path: FxHashMap<NameHash, NodeId>,
    by_name: FxHashMap<NameHash, Vec<NodeId>>,
    /// The names, with their parents, that several modules use for siblings.
    shared_names: FxHashSet<NameHash>,
}

impl NameIndex {
    pub fn new(nodes: &[NodeData]) -> Self {
        let mut index = Self::default();
        let mut seen = FxHashSet::default();
        for (id, node) in node_data::in_data(nodes) {
            index.by_path.entry(node.path_hash).or_insert(id);
            let name = NameHash::of(&node.module, &node.name);
            index.by_name.entry(name).or_default().push(id);
            let bare = name_in_any_module(node, nodes);
            if !seen.insert(bare) {
                index.shared_names.insert(bare);
            }
        }
        index
    }

    pub fn at_path(&self, path: NameHash) -> Option<NodeId> {
        self.by_path.get(&path).copied()
    }

    pub fn named(&self, module: &str, name: &str) -> &[NodeId] {
        let found = self.by_name.get(&NameHash::of(module, name));
        found.map_or(&[], Vec::as_slice)
    }

    pub fn has_shared_names(&self) -> bool {
        !self.shared_names.is_empty()
    }

    /// Whether a sibling from another module has the same name.
    pub fn shares_name(&self, node: &NodeData, nodes: &[NodeData]) -> bool {
        self.shared_names.contains(&name_in_any_module(node, nodes))
    }
}

fn name_in_any_module(node: &NodeData, nodes: &[NodeData]) -> NameHash {
    nodes[node.parent.index()].path_hash.child("", &node.name)
}
