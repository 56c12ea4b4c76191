//! Matches the paths of a `.sid` file to schema nodes.
//!
//! Tools disagree on whether a path names choices, cases, inputs and outputs, and on its prefixes.
//! So those steps are optional, and prefixes only rank the nodes that the names lead to.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::tree::Tree;
use crate::limits;
use crate::node_data::{Kind, NodeId};
use crate::yang::split_prefix;

const MOST_CANDIDATES: usize = 64;

/// The nodes that `path`, in the `.sid` file of `module`, may mean; the likeliest first.
pub fn candidates(tree: &Tree, module: &str, path: &str) -> Vec<NodeId> {
    // Each node reached, with the number of steps that were in another module than the path says.
    let mut reached = vec![(NodeId::ROOT, 0)];
    let mut stated = module;
    for (prefix, name) in steps(path) {
        stated = prefix.unwrap_or(stated);
        let beneath = |module: &str| -> Vec<_> {
            let step = |&(parent, misses): &(NodeId, usize)| {
                children_named(tree, parent, module, name)
                    .map(move |id| (id, misses + usize::from(*tree[id].module != *stated)))
            };
            reached
                .iter()
                .flat_map(step)
                .take(MOST_CANDIDATES)
                .collect()
        };
        let mut next = beneath(stated);
        if stated != module {
            next.extend(beneath(module));
        }
        reached = if next.is_empty() { beneath("") } else { next };
    }
    reached.retain(|(id, misses)| *misses == 0 || *tree[*id].module == *module);
    reached.sort_by_key(|(id, misses)| {
        (
            *tree[*id].module != *module,
            *misses,
            tree[*id].kind.is_transparent(),
        )
    });
    reached.into_iter().map(|found| found.0).collect()
}

fn children_named(
    tree: &Tree,
    parent: NodeId,
    module: &str,
    name: &str,
) -> impl Iterator<Item = NodeId> {
    let found = tree
        .with_parameters(parent)
        .flat_map(move |holder| tree.named(holder, module, name));
    // A case is named only after its choice.
    found.filter(move |id| tree[*id].kind != Kind::Case || tree[*id].schema_parent == parent)
}

/// Adds the nodes that `path` needs and that no module defines.
///
/// `numbered` holds the file's other paths: a step that has no SID of its own is a choice or a case.
pub fn add_missing(
    tree: &mut Tree,
    module: &str,
    path: &str,
    numbered: &FxHashSet<&str>,
) -> Option<NodeId> {
    if tree.node_count() >= limits::NODES || steps(path).count() > limits::DEPTH {
        return None;
    }
    let ends = path
        .match_indices('/')
        .map(|found| found.0)
        .filter(|end| *end > 0)
        .chain([path.len()]);
    let (mut node, mut stated) = (NodeId::ROOT, module);
    for (end, (prefix, name)) in ends.zip(steps(path)) {
        stated = prefix.unwrap_or(stated);
        let is_last = end == path.len();
        let known = candidates(tree, module, &path[..end])
            .first()
            .copied()
            .filter(|_| !is_last);
        node = known.unwrap_or_else(|| {
            let is_inner = node != NodeId::ROOT && stated == module && prefix.is_none();
            let kind = match name {
                "input" | "output" => Kind::Unknown,
                _ if is_inner && !is_last && !numbered.contains(&path[..end]) => Kind::Case,
                _ => Kind::Unknown,
            };
            tree.add(node, kind, &Arc::from(stated), &Arc::from(name))
        });
    }
    Some(node)
}

fn steps(path: &str) -> impl Iterator<Item = (Option<&str>, &str)> {
    path.split('/')
        .filter(|step| !step.is_empty())
        .map(split_prefix)
}
