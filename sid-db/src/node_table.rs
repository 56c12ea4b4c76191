//! Finds a node by its SID or YID in one memory access, because the decoder looks up every key.

use rustc_hash::FxHashMap;

use crate::node_data::{NodeData, NodeId};

/// The table has spare places, so that two ranges of SIDs seldom need the same ones.
const PLACES_PER_NUMBER: usize = 4;
const MOST_PLACES: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    number: u64,
    pub node: NodeId,
    /// The node's parent in data. For a choice or a case, which is nobody's child in data, it is the
    /// root.
    pub parent: NodeId,
}

impl Entry {
    /// An empty entry for `place`. It holds a number that belongs in another place, so no lookup
    /// matches it.
    fn free(place: usize) -> Self {
        Self {
            number: !place as u64,
            node: NodeId::ROOT,
            parent: NodeId::ROOT,
        }
    }

    fn is_free(&self) -> bool {
        self.node == NodeId::ROOT
    }
}

/// A table in which the low bits of a number are its place, so that a run of SIDs shares cache lines.
#[derive(Clone, Debug, Default)]
pub(crate) struct NodeTable {
    /// The number of places is a power of two.
    places: Vec<Entry>,
    /// The entries whose place another entry has taken.
    overflow: FxHashMap<u64, Entry>,
}

impl NodeTable {
    /// Makes the table of `numbered`, in which each number must come only once.
    pub fn new(numbered: &[(u64, NodeId)], nodes: &[NodeData]) -> Self {
        // With a single place, a free entry's number would belong there too.
        let count = (numbered.len() * PLACES_PER_NUMBER)
            .next_power_of_two()
            .clamp(2, MOST_PLACES);
        let mut places: Vec<_> = (0..count).map(Entry::free).collect();
        let mut overflow = FxHashMap::default();
        for &(number, node) in numbered {
            let data = &nodes[node.index()];
            let parent = if data.kind.is_transparent() {
                NodeId::ROOT
            } else {
                data.parent
            };
            let entry = Entry {
                number,
                node,
                parent,
            };
            let place = &mut places[number as usize % count];
            if place.is_free() {
                *place = entry;
            } else {
                overflow.insert(number, entry);
            }
        }
        Self { places, overflow }
    }

    #[inline]
    pub fn view(&self) -> TableView<'_> {
        TableView {
            places: &self.places,
            overflow: &self.overflow,
        }
    }
}

/// A borrowed table. It holds the slice itself, which saves a lookup one memory access.
#[derive(Clone, Copy)]
pub(crate) struct TableView<'a> {
    places: &'a [Entry],
    overflow: &'a FxHashMap<u64, Entry>,
}

impl<'a> TableView<'a> {
    #[inline(always)]
    pub fn entry(&self, number: u64) -> Option<&'a Entry> {
        let mask = self.places.len().wrapping_sub(1);
        match self.places.get(number as usize & mask) {
            Some(placed) if placed.number == number => Some(placed),
            _ => self.overflowed(number),
        }
    }

    #[inline(never)]
    fn overflowed(&self, number: u64) -> Option<&'a Entry> {
        self.overflow.get(&number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::node_data::Kind;

    #[test]
    fn numbers_with_the_same_low_bits_are_told_apart() {
        let leaf = |_| NodeData::new(Kind::Leaf, "m".into(), "a".into(), NodeId::ROOT);
        let nodes: Vec<_> = (0..4).map(leaf).collect();
        let numbers = [5, 5 + (1 << 16), 5 + (1 << 40)];
        let numbered: Vec<_> = numbers.into_iter().zip((1..).map(NodeId)).collect();
        let table = NodeTable::new(&numbered, &nodes);
        let find = |number| table.view().entry(number).map(|entry| entry.node.index());
        assert_eq!(numbers.map(find), [Some(1), Some(2), Some(3)]);
        assert_eq!([0, 6, 5 + (1 << 17), !0, !6].map(find), [None; 5]);
    }
}
