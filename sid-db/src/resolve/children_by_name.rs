//! Finds a child by its name while the tree is being built.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::name_hash::NameHash;
use crate::node_data::{NodeData, NodeId};

/// In a lookup by name, this module name matches every module.
pub const ANY_MODULE: &str = "";

/// Up to this many children are searched one by one, which is quicker than to list them by name.
const MOST_SEARCHED: usize = 64;

/// Lists the children of the nodes that have many, or that have a choice or a case.
///
/// A node under a choice is listed under each parent up to its parent in data, so that a path finds
/// it whether or not it names the choice and the case.
#[derive(Default)]
pub struct ChildrenByName {
    /// For each node, whether its children are listed.
    is_listed: Vec<bool>,
    /// The listed children by parent and name. Each child is listed with its module, and with
    /// `ANY_MODULE`.
    listed: FxHashMap<(NodeId, NameHash), SmallVec<[NodeId; 4]>>,
}

impl ChildrenByName {
    /// Adds the node `id`. It is the last of `nodes`, and is not among its parent's children yet.
    pub fn add(&mut self, nodes: &[NodeData], id: NodeId) {
        self.is_listed.resize(nodes.len(), false);
        let node = &nodes[id.index()];
        let mut holder = node.schema_parent;
        let siblings = &nodes[holder.index()].children;
        let needs_list = node.kind.is_transparent() || siblings.len() >= MOST_SEARCHED;
        if needs_list && !self.is_listed[holder.index()] {
            self.is_listed[holder.index()] = true;
            for sibling in siblings {
                self.list(holder, *sibling, &nodes[sibling.index()]);
            }
        }
        loop {
            if self.is_listed[holder.index()] {
                self.list(holder, id, node);
            }
            if holder == node.parent {
                return;
            }
            holder = nodes[holder.index()].schema_parent;
        }
    }

    fn list(&mut self, holder: NodeId, id: NodeId, node: &NodeData) {
        for module in [&*node.module, ANY_MODULE] {
            let key = (holder, NameHash::of(module, &node.name));
            self.listed.entry(key).or_default().push(id);
        }
    }

    /// The nodes of this name beneath `parent`, in the order in which they were added.
    pub fn find(
        &self,
        nodes: &[NodeData],
        parent: NodeId,
        module: &str,
        name: &str,
    ) -> SmallVec<[NodeId; 4]> {
        if self.is_listed.get(parent.index()) == Some(&true) {
            let found = self.listed.get(&(parent, NameHash::of(module, name)));
            return found.cloned().unwrap_or_default();
        }
        let is_named = |id: &NodeId| {
            let child = &nodes[id.index()];
            *child.name == *name && (module == ANY_MODULE || *child.module == *module)
        };
        let children = nodes[parent.index()].children.iter().copied();
        children.filter(is_named).collect()
    }
}
