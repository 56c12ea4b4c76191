//! Marks the nodes whose built-in SID is from a draft, which a device need not follow.

use rustc_hash::FxHashSet;

use crate::catalogue::Catalogue;
use crate::inputs::Inputs;
use crate::name_hash::NameHash;
use crate::node_data::{Kind, Mark, NodeData};

/// The modules whose built-in SIDs are published: RFC 9595 has those of ietf-system.
const PUBLISHED: [&str; 1] = ["ietf-system"];

pub fn mark_built_in(built_in: &mut Catalogue) {
    for node in &mut built_in.main.nodes {
        let is_draft = node.sid.is_some() && !PUBLISHED.contains(&&*node.module);
        node.marks.set(Mark::DraftSid, is_draft);
    }
}

/// The paths of the nodes whose SID is from a draft, in the modules that no user's file numbers.
///
/// `before_built_in` are the inputs of the catalogues in which a SID is sought first.
pub fn paths_in_force(built_in: &Catalogue, before_built_in: &[Inputs]) -> FxHashSet<NameHash> {
    let files = before_built_in.iter().flat_map(|inputs| &inputs.sid_files);
    let numbered: FxHashSet<_> = files.map(|file| &*file.module).collect();
    let nodes = built_in.data_nodes().filter(|node| node.has_draft_sid());
    nodes
        .filter(|node| !numbered.contains(&*node.module))
        .map(|node| node.path_hash)
        .collect()
}

/// Marks those of a user's nodes that have no SID but the built-in one.
pub fn mark_unnumbered(nodes: &mut [NodeData], paths_in_force: &FxHashSet<NameHash>) {
    for node in nodes {
        let is_unnumbered = node.sid.is_none() && node.kind != Kind::Unknown;
        if is_unnumbered && !node.kind.is_transparent() && paths_in_force.contains(&node.path_hash)
        {
            node.marks.set(Mark::DraftSid, true);
        }
    }
}
