//! Nodes that were resolved together, with their indexes. Most catalogues are one section.

use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotations::Annotations;
use super::field_names::{FieldNames, Suffixes};
use super::name_index::NameIndex;
use crate::constraints::Constraints;
use crate::defect::Defect;
use crate::name_hash::NameHash;
use crate::node_data::{Mark, NodeData, NodeId, place_in};

#[derive(Clone, Debug, Default)]
pub(crate) struct Section {
    /// The root comes first, and each node after its parent. The ids follow each other.
    pub nodes: Vec<NodeData>,
    /// Few nodes have constraints, so these are not in the nodes.
    pub constraints: FxHashMap<NodeId, Constraints>,
    pub annotations: Annotations,
    /// The defects that only resolving this section has shown, if the catalogue has several sections.
    pub defects: Vec<Defect>,
    /// How many statements were expanded to make the nodes.
    pub statement_count: usize,
    pub sought: Sought,
    names: NameIndex,
    /// The suffixes of field names are worked out on first use, because only the plugin needs them.
    field_suffixes: OnceLock<Suffixes>,
    /// For each node, its telling steps, or 0 until they are worked out.
    telling_steps: OnceLock<Arc<[AtomicU32]>>,
}

/// Where the leafrefs of a section have looked for their targets, beyond the modules that are imported.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sought {
    /// The modules that a path names, and that the section lacks.
    pub modules: FxHashSet<Box<str>>,
    /// Whether a top-level node was sought by its name alone.
    pub any_module: bool,
}

impl Section {
    pub fn index_names(&mut self) {
        self.names = NameIndex::new(&self.nodes);
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> &NodeData {
        &self.nodes[place_in(&self.nodes, id)]
    }

    #[inline]
    pub fn at_path(&self, path: NameHash) -> Option<NodeId> {
        self.names.at_path(path)
    }

    pub fn named(&self, module: &str, name: &str) -> &[NodeId] {
        self.names.named(module, name, &self.nodes)
    }

    /// The nodes of `module` that are directly beneath the root in the schema.
    pub fn tops_of(&self, module: &str) -> impl Iterator<Item = NodeId> {
        let tops = self.nodes[0].children.iter().copied();
        tops.filter(move |id| *self.node(*id).module == *module)
    }

    pub fn field_name(&self, node: &NodeData) -> String {
        let names = FieldNames {
            nodes: &self.nodes,
            index: &self.names,
        };
        names.name(node, self.field_suffixes.get_or_init(|| names.suffixes()))
    }

    pub fn telling_steps(&self, id: NodeId) -> &AtomicU32 {
        let unknown = || self.nodes.iter().map(|_| AtomicU32::new(0)).collect();
        &self.telling_steps.get_or_init(unknown)[place_in(&self.nodes, id)]
    }

    /// Marks as duplicates the top-level nodes of the modules for which `is_known` holds, and all beneath them.
    pub fn mark_duplicates(&mut self, is_known: impl Fn(&str) -> bool) {
        for index in 1..self.nodes.len() {
            let node = &self.nodes[index];
            let is_duplicate = match node.schema_parent {
                NodeId::ROOT => is_known(&node.module),
                parent => self.node(parent).marks.has(Mark::Duplicate),
            };
            self.nodes[index].marks.set(Mark::Duplicate, is_duplicate);
        }
        let nodes = &self.nodes;
        self.constraints
            .retain(|id, _| !nodes[id.index()].marks.has(Mark::Duplicate));
    }

    /// Adds `first` to each id, so that no other section has the same ids.
    pub fn start_ids_at(&mut self, first: u32) {
        let shift = |id: &mut NodeId| {
            if *id != NodeId::ROOT {
                id.0 += first;
            }
        };
        for node in &mut self.nodes {
            node.id.0 += first;
            let parents = [&mut node.parent, &mut node.schema_parent].into_iter();
            let beneath = node.children.iter_mut().chain(&mut node.keys);
            parents.chain(beneath).for_each(shift);
        }
        for (mut id, mut constraints) in std::mem::take(&mut self.constraints) {
            let uniques = constraints.uniques.iter_mut();
            let leaves = uniques
                .filter_map(|unique| unique.leaves.as_mut())
                .flatten();
            leaves.chain([&mut id]).for_each(shift);
            self.constraints.insert(id, constraints);
        }
    }
}
