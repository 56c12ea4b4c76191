//! The schema tree while it is being built.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::children_by_name::{ANY_MODULE, ChildrenByName};
use crate::node_data::{Kind, Mark, NodeData, NodeId, Role};

pub struct Tree {
    nodes: Vec<NodeData>,
    by_name: ChildrenByName,
}

impl Tree {
    /// Reserves memory for `room` nodes. Aligned memory cannot grow in place, so a larger tree is
    /// copied as it grows.
    pub fn with_room_for(room: usize) -> Self {
        let mut nodes = Vec::with_capacity(room + 1);
        nodes.push(NodeData::new(
            Kind::Root,
            "".into(),
            "".into(),
            NodeId::ROOT,
        ));
        Self {
            nodes,
            by_name: ChildrenByName::default(),
        }
    }

    /// The number of nodes, without the root.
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
        while self[holder].kind.is_transparent() {
            holder = self[holder].schema_parent;
        }
        node.id = id;
        node.parent = holder;
        node.in_choice = holder != parent;
        self.nodes.push(node);
        self.by_name.add(&self.nodes, id);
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
            .find(&self.nodes, parent, module, name)
            .into_iter()
    }

    pub fn named_in_any_module(
        &self,
        parent: NodeId,
        name: &str,
    ) -> impl Iterator<Item = NodeId> + use<'_> {
        self.named(parent, ANY_MODULE, name)
    }

    /// The node `id` and, if it is an operation, its input and its output, which a path may leave out.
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

    /// Returns the nodes, once each has what it inherits from its parents and from its type.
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
            let is_default_case = above.kind == Kind::Choice && is_default_of(node, above);
            node.marks.set(Mark::DefaultCase, is_default_case);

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
        // Spare capacity is untouched memory, and shrinking copies every node. So only a large surplus
        // is given back.
        if self.nodes.len() < self.nodes.capacity() / 2 {
            self.nodes.shrink_to_fit();
        }
        self.nodes
    }
}

/// Whether the choice's `default` names the case. A case of the choice's own module needs no
/// matching prefix, because a grouping's nodes move to the module that uses the grouping.
fn is_default_of(case: &NodeData, choice: &NodeData) -> bool {
    let defaults = choice.defaults.as_ref();
    let Some(default) = defaults.and_then(|defaults| defaults.own.first()) else {
        return false;
    };
    let prefix = default.text.strip_suffix(&*case.name);
    prefix.is_some_and(|prefix| prefix.is_empty() || prefix.ends_with(':'))
        && (case.module == choice.module || default.module.as_ref() == Some(&case.module))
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
