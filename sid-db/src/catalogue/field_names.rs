//! The names of display filter fields.
//!
//! A node's plain name is `yang.MODULE.NODE.NODE…`. Two paths can give one plain name, as `v1.0` and
//! `v1_0` do. The path that needed the fewest changes keeps it, and each other gets `-2`, `-3`, ….

use rustc_hash::FxHashMap;

use super::name_index::NameIndex;
use crate::name_hash::NameHash;
use crate::node_data::{self, NodeData, NodeId, place_in};

const FIRST_SUFFIX: u32 = 2;

/// The number that ends a node's field name, by the node's path. Few catalogues need any.
pub(super) type Suffixes = FxHashMap<NameHash, u32>;

/// A catalogue's nodes, as far as the names of their fields need them.
#[derive(Clone, Copy)]
pub(super) struct FieldNames<'a> {
    pub nodes: &'a [NodeData],
    pub index: &'a NameIndex,
}

#[derive(Clone, Copy, Default)]
struct PlainName {
    hash: NameHash,
    /// How many dots were replaced, and how many modules added, to make the name.
    changes: usize,
}

impl<'a> FieldNames<'a> {
    pub fn name(self, node: &'a NodeData, suffixes: &Suffixes) -> String {
        let mut name = String::from("yang");
        self.push_plain_name(node, &mut name);
        if let Some(number) = suffixes.get(&node.path_hash) {
            name += &suffix(*number);
        }
        name
    }

    fn push_plain_name(self, node: &'a NodeData, name: &mut String) {
        if node.parent != NodeId::ROOT {
            self.push_plain_name(&self.nodes[place_in(self.nodes, node.parent)], name);
        }
        for part in self.parts(node) {
            name.push('.');
            // A dot separates the parts of a field name, so one inside a YANG name is replaced.
            if part.contains('.') {
                name.push_str(&part.replace('.', "_"));
            } else {
                name.push_str(part);
            }
        }
    }

    /// What a node adds to its parent's name: its module where that is needed, and its own name.
    fn parts(self, node: &'a NodeData) -> impl Iterator<Item = &'a str> {
        let module = self.needs_module(node).then_some(&*node.module);
        module.into_iter().chain([&*node.name])
    }

    fn needs_module(self, node: &NodeData) -> bool {
        node.parent == NodeId::ROOT || (node.qualified && self.index.shares_name(node, self.nodes))
    }

    pub fn suffixes(self) -> Suffixes {
        let mut suffixes = Suffixes::default();
        let has_dot = |node: &NodeData| node.name.contains('.') || node.module.contains('.');
        if !self.index.has_shared_names(self.nodes) && !self.nodes.iter().any(has_dot) {
            return suffixes;
        }
        let plain_names = self.plain_names();
        let mut nodes: Vec<_> = node_data::in_data(self.nodes)
            .map(|node| (plain_names[place_in(self.nodes, node.id)], node.path_hash))
            .collect();
        nodes.sort_by_key(|(name, _)| name.changes);
        // All plain names are given out first, so that a name with a suffix never takes a plain one.
        let mut owners = FxHashMap::default();
        nodes.retain(|(name, path)| owners.entry(name.hash).or_insert(*path) != path);
        let mut next_numbers = FxHashMap::default();
        for (name, path) in nodes {
            let number = next_numbers.entry(name.hash).or_insert(FIRST_SUFFIX);
            while owners.contains_key(&name.hash.followed_by(suffix(*number).bytes())) {
                *number += 1;
            }
            suffixes.insert(path, *number);
            *number += 1;
        }
        suffixes
    }

    /// The plain name of each node, as a hash, so that no text has to be built.
    fn plain_names(self) -> Vec<PlainName> {
        let mut names = vec![PlainName::default(); self.nodes.len()];
        for node in node_data::in_data(self.nodes) {
            let mut name = names[place_in(self.nodes, node.parent)];
            name.changes += usize::from(self.needs_module(node));
            for part in self.parts(node) {
                let bytes = part
                    .bytes()
                    .map(|byte| if byte == b'.' { b'_' } else { byte });
                name.hash = name.hash.followed_by(*b".").followed_by(bytes);
                name.changes += part.matches('.').count();
            }
            names[place_in(self.nodes, node.id)] = name;
        }
        names
    }
}

fn suffix(number: u32) -> String {
    format!("-{number}")
}
