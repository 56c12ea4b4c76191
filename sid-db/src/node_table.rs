//! Finds a node by its SID, with as few cache misses as can be: the decoder does it for every key.

use rustc_hash::FxHashMap;

use crate::NodeId;

const PAGE: u64 = 64;

/// SIDs come in runs, so they are kept in pages in which neighbours share a cache line.
#[derive(Debug, Default)]
pub struct NodeTable(FxHashMap<u64, Box<[NodeId; PAGE as usize]>>);

impl NodeTable {
    pub fn insert(&mut self, sid: u64, node: NodeId) {
        self.0.entry(sid / PAGE).or_insert_with(|| Box::new([NodeId::ROOT; _]))[(sid % PAGE) as usize] = node;
    }

    #[inline]
    pub fn get(&self, sid: u64) -> Option<NodeId> {
        Some(self.0.get(&(sid / PAGE))?[(sid % PAGE) as usize]).filter(|node| *node != NodeId::ROOT)
    }
}
