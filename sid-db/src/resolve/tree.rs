//! The schema tree while it is being built.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Kind, NameHash, NodeData, NodeId, Role};

pub struct Tree {
    nodes: Vec<NodeData>,
    /// Children by parent and name. A node under a choice is listed under each parent up to its
    /// parent in data, so that a path finds it whether or not it names the choice and the case.
    /// Each is listed with its module, and with the empty one that stands for any.
    by_name: FxHashMap<(NodeId, NameHash), Vec<NodeId>>,
}

impl Tree {
    pub fn new() -> Self {
        let root = NodeData::new(Kind::Root, "".into(), "".into(), NodeId::ROOT);
        Self {
            nodes: vec![root],
            by_name: FxHashMap::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn add(
        &mut self,
        parent: NodeId,
        kind: Kind,
        module: &Arc<str>,
        name: &Arc<str>,
    ) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        let mut node = NodeData::new(kind, module.clone(), name.clone(), parent);
        let mut holder = parent;
        loop {
            for module in [module, ""] {
                self.by_name
                    .entry((holder, NameHash::of(module, name)))
                    .or_default()
                    .push(id);
            }
            if !self[holder].kind.is_transparent() {
                break;
            }
            holder = self[holder].schema_parent;
        }
        (node.parent, node.in_choice) = (holder, holder != parent);
        self.nodes.push(node);
        self[parent].children.push(id);
        id
    }

    /// The nodes of this name beneath `parent`, directly or through choices and cases.
    pub fn named(
        &self,
        parent: NodeId,
        module: &str,
        name: &str,
    ) -> impl Iterator<Item = NodeId> + use<'_> {
        self.by_name
            .get(&(parent, NameHash::of(module, name)))
            .into_iter()
            .flatten()
            .copied()
    }

    pub fn schema_child(&self, parent: NodeId, module: &str, name: &str) -> Option<NodeId> {
        self.named(parent, module, name)
            .find(|id| self[*id].schema_parent == parent)
    }

    /// The child in data of this name, from `module` if there is a choice of modules.
    pub fn data_child(&self, parent: NodeId, module: &str, name: &str) -> Option<NodeId> {
        self.named(parent, module, name)
            .chain(self.named(parent, "", name))
            .find(|id| !self[*id].kind.is_transparent())
    }

    /// The number of nodes from the top down to `id`.
    pub fn depth(&self, id: NodeId) -> usize {
        std::iter::successors(Some(id), |id| Some(self[*id].schema_parent))
            .take_while(|id| *id != NodeId::ROOT)
            .count()
    }

    /// Passes down what nodes inherit.
    pub fn finish(mut self) -> Vec<NodeData> {
        let mut children = vec![0_u8; self.nodes.len()];
        for id in (1..self.nodes.len() as u32).map(NodeId) {
            let (node, above, parent) = (
                &self[id],
                &self[self[id].schema_parent],
                &self[self[id].parent],
            );
            let role = if above.role == Role::Config || node.role == Role::Message {
                node.role
            } else {
                above.role
            };
            let supported = node.supported && above.supported;
            let (qualified, path_hash) = (
                node.module != parent.module,
                parent.path_hash.child(&node.module, &node.name),
            );
            let node = &mut self[id];
            (node.role, node.supported, node.qualified, node.path_hash) =
                (role, supported, qualified, path_hash);
            let siblings = &mut children[node.parent.index()];
            (node.place, *siblings) = (*siblings, siblings.wrapping_add(1));
            node.usual_range = node.ty.as_ref().and_then(|ty| ty.usual_range());
            node.units = node
                .units
                .take()
                .or_else(|| node.ty.as_ref()?.units.clone());
        }
        self.nodes.shrink_to_fit();
        self.nodes
    }
}

impl Index<NodeId> for Tree {
    type Output = NodeData;

    fn index(&self, id: NodeId) -> &NodeData {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut NodeData {
        &mut self.nodes[id.index()]
    }
}
