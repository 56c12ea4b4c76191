//! Which steps of a path tell a node from the other nodes of its name.

use std::sync::atomic::Ordering;

use super::node::Node;
use crate::node_data::{Kind, NodeId};

/// Only this many nodes on each side of a node are searched. A module's nodes lie together, and a
/// search of a router's whole catalogue would delay the packet.
const NEIGHBOURS: usize = 4096;

impl Node<'_> {
    /// The steps that a short form of this node's path must keep. Bit 0 is the node itself, bit 1
    /// its parent, and so on. Every list is kept, and as few other steps as tell the node from its namesakes.
    #[doc(hidden)]
    pub fn telling_steps(self) -> u32 {
        let own = self.catalogue().section(self.id()).telling_steps(self.id());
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
        .into_iter()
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

fn namesakes(node: Node<'_>) -> Vec<Node<'_>> {
    let (catalogue, own) = (node.catalogue(), node.id().index());
    let mut near: Vec<_> = if catalogue.resolves_on_demand() {
        // Which other modules are resolved depends on the capture, and must not change the result.
        let all = catalogue.section(node.id()).named(&node.module, &node.name);
        let top = node.top_in_schema().data();
        let named = all.iter().map(|id| catalogue.node(*id));
        named
            .filter(|other| other.top_in_schema().module == top.module)
            .take(NEIGHBOURS)
            .collect()
    } else {
        let ids = own.saturating_sub(NEIGHBOURS)..catalogue.node_count().min(own + NEIGHBOURS);
        let nodes = ids.map(|index| catalogue.node(NodeId(index as u32)));
        nodes.filter(|other| other.name == node.name).collect()
    };
    near.retain(|other| other.supported && *other != node && !other.kind.is_transparent());
    near
}
