//! The nodes that can appear in data, by path and by name.

use std::sync::OnceLock;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::name_hash::NameHash;
use crate::node_data::{self, Mark, NodeData, NodeId, place_in};

/// The indexes of a catalogue's names. Those that few payloads need are built on first use.
#[derive(Clone, Debug, Default)]
pub(super) struct NameIndex {
    by_path: FxHashMap<NameHash, NodeId>,
    by_name: OnceLock<FxHashMap<NameHash, Vec<NodeId>>>,
    /// Each name that siblings from several modules share, hashed together with their parent's path.
    shared_names: OnceLock<FxHashSet<NameHash>>,
}

impl NameIndex {
    pub fn new(nodes: &[NodeData]) -> Self {
        let mut by_path = FxHashMap::with_capacity_and_hasher(nodes.len(), FxBuildHasher);
        for node in findable(nodes) {
            by_path.entry(node.path_hash).or_insert(node.id);
        }
        Self {
            by_path,
            ..Self::default()
        }
    }

    pub fn at_path(&self, path: NameHash) -> Option<NodeId> {
        self.by_path.get(&path).copied()
    }

    pub fn named(&self, module: &str, name: &str, nodes: &[NodeData]) -> &[NodeId] {
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for node in findable(nodes) {
                let name = NameHash::of(&node.module, &node.name);
                by_name.entry(name).or_default().push(node.id);
            }
            by_name
        });
        let found = by_name.get(&NameHash::of(module, name));
        found.map_or(&[], Vec::as_slice)
    }

    fn shared_names(&self, nodes: &[NodeData]) -> &FxHashSet<NameHash> {
        self.shared_names.get_or_init(|| {
            let mut seen = FxHashSet::default();
            let names = node_data::in_data(nodes).map(|node| name_in_any_module(node, nodes));
            names.filter(|name| !seen.insert(*name)).collect()
        })
    }

    pub fn has_shared_names(&self, nodes: &[NodeData]) -> bool {
        !self.shared_names(nodes).is_empty()
    }

    /// Whether a sibling from another module has the same name.
    pub fn shares_name(&self, node: &NodeData, nodes: &[NodeData]) -> bool {
        self.shared_names(nodes)
            .contains(&name_in_any_module(node, nodes))
    }
}

fn name_in_any_module(node: &NodeData, nodes: &[NodeData]) -> NameHash {
    nodes[place_in(nodes, node.parent)]
        .path_hash
        .child("", &node.name)
}

fn findable(nodes: &[NodeData]) -> impl Iterator<Item = &NodeData> {
    node_data::in_data(nodes).filter(|node| !node.marks.has(Mark::Duplicate))
}
