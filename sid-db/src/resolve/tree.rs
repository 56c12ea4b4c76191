//! The schema tree while it is being built.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::name_hash::NameHash;
use crate::node_data::{Kind, NodeData, NodeId, Role};

/// Stands for every module where nodes are listed by name.
pub const ANY_MODULE: &str = "";

pub struct Tree {
    nodes: Vec<NodeData>,
    /// Children by parent and name. A node under a choice is listed under each parent up to its
    /// parent in data, so that a path finds it whether or not it names the choice and the case.
    /// Each is listed with its module, and with `ANY_MODULE`.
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

    /// The root does not count.
    pub fn node_count(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The id that the next node will get.
    pub fn next_id(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    pub fn add(
        &mut self,
        parent: NodeId,
        kind: Kind,
        module: &Arc<str>,
        name: &Arc<str>,
    ) -> NodeId {
        let id = self.next_id();
        let mut node = NodeData::new(kind, module.clone(), name.clone(), parent);
        let mut holder = parent;
        loop {
            for module in [module, ANY_MODULE] {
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
        node.parent = holder;
        node.in_choice = holder != parent;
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
        let found = self.by_name.get(&(parent, NameHash::of(module, name)));
        found.map_or(&[][..], Vec::as_slice).iter().copied()
    }

    pub fn named_in_any_module(
        &self,
        parent: NodeId,
        name: &str,
    ) -> impl Iterator<Item = NodeId> + use<'_> {
        self.named(parent, ANY_MODULE, name)
    }

    /// `id` and, if it is an operation, its input and its output: a path may leave those out.
    pub fn with_parameters(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<'_> {
        let children = self[id].children.iter().copied();
        // An operation's input and output come before any other child.
        let sides = children.take_while(|child| self[*child].kind.is_parameters());
        std::iter::once(id).chain(sides)
    }

    pub fn schema_child(&self, parent: NodeId, module: &str, name: &str) -> Option<NodeId> {
        self.named(parent, module, name)
            .find(|id| self[*id].schema_parent == parent)
    }

    /// The child in data of this name.
    pub fn data_child(&self, parent: NodeId, module: &str, name: &str) -> Option<NodeId> {
        self.named(parent, module, name)
            .find(|id| !self[*id].kind.is_transparent())
    }

    /// `id`, and each parent in the schema up to the top.
    pub fn ancestry(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<'_> {
        std::iter::successors(Some(id), |id| Some(self[*id].schema_parent))
            .take_while(|id| *id != NodeId::ROOT)
    }

    /// The data path of `id`, for a message.
    pub fn path(&self, id: NodeId) -> String {
        let mut steps: Vec<_> = self.ancestry(id).map(|id| &self[id]).collect();
        steps.retain(|node| !node.kind.is_transparent());
        let mut path = String::new();
        for node in steps.into_iter().rev() {
            path.push('/');
            if node.module != self[node.parent].module {
                path.extend([&node.module, ":"]);
            }
            path.push_str(&node.name);
        }
        path
    }

    /// The number of nodes from the top down to `id`.
    pub fn depth(&self, id: NodeId) -> usize {
        self.ancestry(id).count()
    }

    /// The nodes, each with what it takes from its parents and its type.
    pub fn finish(mut self) -> Vec<NodeData> {
        let mut next_places = vec![0_u8; self.nodes.len()];
        for index in 1..self.nodes.len() {
            let (earlier, rest) = self.nodes.split_at_mut(index);
            let node = &mut rest[0];

            let above = &earlier[node.schema_parent.index()];
            if above.role != Role::Config && node.role != Role::Message {
                node.role = above.role;
            }
            node.supported &= above.supported;

            let parent = &earlier[node.parent.index()];
            node.qualified = node.module != parent.module;
            node.path_hash = parent.path_hash.child(&node.module, &node.name);
            node.place = next_places[node.parent.index()];
            next_places[node.parent.index()] = node.place.wrapping_add(1);

            if let Some(ty) = &node.ty {
                node.usual_range = ty.usual_range();
                node.is_counter = ty.is_counter();
                if node.units.is_none() {
                    node.units.clone_from(&ty.units);
                }
            }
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
