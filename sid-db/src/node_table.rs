//! Finds a node by its SID or YID in one memory access: the decoder does it for every key.

use rustc_hash::FxHashMap;

use crate::{Catalogue, Node, NodeData, NodeId};

#[derive(Clone, Copy, Debug)]
struct Entry {
    number: u64,
    node: NodeId,
    /// The root for a choice or a case, which is no child in data.
    parent: NodeId,
}

/// The low bits of a number are its place, so that a run of SIDs shares cache lines.
#[derive(Debug, Default)]
pub(crate) struct NodeTable {
    /// Their count is a power of two. A free place has a number that belongs in another.
    places: Vec<Entry>,
    /// Those whose place is taken.
    others: FxHashMap<u64, Entry>,
}

impl NodeTable {
    /// Each number must come once.
    pub fn new(numbered: &[(u64, NodeId)], nodes: &[NodeData]) -> Self {
        let count = (numbered.len() * 4).next_power_of_two().clamp(2, 1 << 16);
        let free = |place: usize| Entry {
            number: !place as u64,
            node: NodeId::ROOT,
            parent: NodeId::ROOT,
        };
        let mut table = Self {
            places: (0..count).map(free).collect(),
            others: FxHashMap::default(),
        };
        for &(number, node) in numbered {
            let data = &nodes[node.index()];
            let entry = Entry {
                number,
                node,
                parent: if data.kind.is_transparent() {
                    NodeId::ROOT
                } else {
                    data.parent
                },
            };
            match &mut table.places[number as usize % count] {
                place if place.node == NodeId::ROOT => *place = entry,
                _ => drop(table.others.insert(number, entry)),
            }
        }
        table
    }
}

/// A catalogue's nodes by their SIDs, or by those YIDs that have one meaning.
#[derive(Clone, Copy)]
pub struct Numbering<'a> {
    catalogue: &'a Catalogue,
    places: &'a [Entry],
    others: &'a FxHashMap<u64, Entry>,
}

impl<'a> Numbering<'a> {
    pub(crate) fn new(catalogue: &'a Catalogue, table: &'a NodeTable) -> Self {
        Self {
            catalogue,
            places: &table.places,
            others: &table.others,
        }
    }

    #[inline(always)]
    fn entry(&self, number: u64) -> Option<&'a Entry> {
        match self
            .places
            .get(number as usize & self.places.len().wrapping_sub(1))
        {
            Some(placed) if placed.number == number => Some(placed),
            _ => self.other(number),
        }
    }

    #[inline(never)]
    fn other(&self, number: u64) -> Option<&'a Entry> {
        self.others.get(&number)
    }

    #[inline]
    pub fn node(&self, number: u64) -> Option<Node<'a>> {
        self.entry(number)
            .map(|entry| self.catalogue.node(entry.node))
    }

    /// The node with this number, if it is a child in data of `parent`, a node of the same catalogue.
    #[inline(always)]
    pub fn child(&self, parent: NodeId, number: u64) -> Option<Node<'a>> {
        self.entry(number)
            .filter(|entry| entry.parent == parent)
            .map(|entry| self.catalogue.node(entry.node))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_with_the_same_low_bits_are_told_apart() {
        let library = crate::Library::load(&[]);
        let (catalogue, numbers) = (library.built_in(), [5, 5 + (1 << 16), 5 + (1 << 40)]);
        let numbered: Vec<_> = numbers.into_iter().zip((1..).map(NodeId)).collect();
        let table = NodeTable::new(&numbered, &catalogue.nodes);
        let find = |number| {
            Numbering::new(catalogue, &table)
                .node(number)
                .map(|node| node.id().index())
        };
        assert_eq!(numbers.map(find), [Some(1), Some(2), Some(3)]);
        assert_eq!([0, 6, 5 + (1 << 17), !0, !6].map(find), [None; 5]);
    }
}
