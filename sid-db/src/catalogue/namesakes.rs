//! Which steps of a path tell a node from the other nodes of its name.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::node::Node;
use crate::node_data::{Kind, NodeId};

/// Only this many nodes on each side of a node are searched. A module's nodes lie together, and a
/// search of a router's whole catalogue would delay the packet.
const NEIGHBOURS: usize = 4096;

/// For each node, its [telling steps](Node::telling_steps), or 0 until they are worked out.
pub(super) type TellingSteps = Arc<[AtomicU32]>;

impl Node<'_> {
    /// The steps that a short form of this node's path must keep. Bit 0 is the node itself, bit 1
    /// its parent, and so on. Every list is kept, and as few other steps as tell the node from its namesakes.
    #[doc(hidden)]
    pub fn telling_steps(self) -> u32 {
        let catalogue = self.catalogue();
        let all = catalogue
            .telling_steps
            .get_or_init(|| catalogue.nodes.iter().map(|_| AtomicU32::new(0)).collect());
        let own = &all[self.id().index()];
        if own.load(Ordering::Relaxed) == 0 {
            own.store(work_out(self), Ordering::Relaxed);
        }
        own.load(Ordering::Relaxed)
    }
}

fn work_out(node: Node<'_>) -> u32 {
    let steps: Vec<_> = node.ancestry().take(u32::BITS as usize).collect();
    let steps_that = |fits: &dyn Fn(Node<'_>) -> bool| -> u32 {
        let places = (0..).zip(&steps).filter(|(_, step)| fits(**step));
        places.map(|(place, _)| 1_u32 << place).sum()
    };
    let mut kept = 1 | steps_that(&|step| step.kind == Kind::List);
    // For each namesake, the steps whose names its own path has too.
    let mut rivals: Vec<u32> = namesakes(node)
        .map(|rival| steps_that(&|step| rival.ancestry().any(|own| own.name == step.name)))
        .collect();
    loop {
        rivals.retain(|shared| kept & !shared == 0);
        let ruled_out_by = |step: &u32| rivals.iter().filter(|shared| *shared & step == 0).count();
        // Of equally telling steps, the one nearest to the node comes last, and so wins.
        let candidates = (0..steps.len()).rev().map(|place| 1 << place);
        match candidates.max_by_key(ruled_out_by) {
            Some(step) if ruled_out_by(&step) > 0 => kept |= step,
            _ => return kept,
        }
    }
}

fn namesakes(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let (catalogue, own) = (node.catalogue(), node.id().index());
    let near = own.saturating_sub(NEIGHBOURS)..catalogue.node_count().min(own + NEIGHBOURS);
    near.map(|index| catalogue.node(NodeId(index as u32)))
        .filter(move |other| other.name == node.name && !other.kind.is_transparent())
        .filter(move |other| other.supported && *other != node)
}
