//! Follows the path of a `.sid` file's item through the tree.
//!
//! Tools disagree on whether a path names choices, cases, inputs and outputs, and on its prefixes.
//! So those steps are optional, and prefixes only rank the nodes that the names lead to.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::children_by_name::ANY_MODULE;
use super::tree::Tree;
use crate::limits;
use crate::node_data::{Kind, NodeId};
use crate::yang::split_prefix;

/// A path is followed to at most this many nodes at once.
pub const MOST_CANDIDATES: usize = 64;

#[derive(Clone, Copy)]
struct Reached {
    node: NodeId,
    /// How many steps to the node are in another module than the path says.
    wrong_prefixes: usize,
}

/// The nodes that `path`, in the `.sid` file of `module`, may mean; the likeliest first.
pub fn candidates(tree: &Tree, module: &str, path: &str) -> Vec<NodeId> {
    candidates_beneath(tree, &[NodeId::ROOT], module, path)
}

/// The nodes that `path` may mean if it starts at any of `starts`; the likeliest first.
pub fn candidates_beneath(tree: &Tree, starts: &[NodeId], module: &str, path: &str) -> Vec<NodeId> {
    let start = |node: &NodeId| Reached {
        node: *node,
        wrong_prefixes: 0,
    };
    let mut reached: Vec<_> = starts.iter().map(start).collect();
    let mut stated = module;
    for (prefix, name) in steps(path) {
        stated = prefix.unwrap_or(stated);
        let mut next = step_down(tree, &reached, stated, name);
        if stated != module {
            next.extend(step_down(tree, &reached, module, name));
        }
        if next.is_empty() {
            next = step_down(tree, &reached, ANY_MODULE, name);
        }
        for found in &mut next {
            found.wrong_prefixes += usize::from(*tree[found.node].module != *stated);
        }
        reached = next;
    }
    let is_foreign = |found: &Reached| *tree[found.node].module != *module;
    reached.retain(|found| found.wrong_prefixes == 0 || !is_foreign(found));
    reached.sort_by_key(|found| {
        let is_transparent = tree[found.node].kind.is_transparent();
        (is_foreign(found), found.wrong_prefixes, is_transparent)
    });
    reached.into_iter().map(|found| found.node).collect()
}

fn step_down(tree: &Tree, parents: &[Reached], module: &str, name: &str) -> Vec<Reached> {
    let mut children = Vec::new();
    for parent in parents {
        for node in children_named(tree, parent.node, module, name) {
            if children.len() == MOST_CANDIDATES {
                return children;
            }
            children.push(Reached { node, ..*parent });
        }
    }
    children
}

/// The nodes that one step may lead to from `parent`.
pub fn children_named(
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

/// Adds the nodes that `path` needs and that no module defines, unless that passes a limit.
///
/// `numbered` holds the file's other paths: a step that has no SID of its own is a choice or a case.
pub fn add_missing(
    tree: &mut Tree,
    module: &str,
    path: &str,
    numbered: &FxHashSet<String>,
) -> Option<NodeId> {
    if tree.node_count() >= limits::NODES || steps(path).count() > limits::DEPTH {
        return None;
    }
    let slashes = path.match_indices('/').map(|(offset, _)| offset);
    let ends_of_steps = slashes.filter(|offset| *offset > 0).chain([path.len()]);
    let mut node = NodeId::ROOT;
    let mut stated = module;
    for (end, (prefix, name)) in ends_of_steps.zip(steps(path)) {
        stated = prefix.unwrap_or(stated);
        let so_far = &path[..end];
        let is_last = end == path.len();
        if !is_last && let Some(known) = candidates(tree, module, so_far).first() {
            node = *known;
            continue;
        }
        let is_inner = node != NodeId::ROOT && stated == module && prefix.is_none() && !is_last;
        let is_case = is_inner && !matches!(name, "input" | "output") && !numbered.contains(so_far);
        let kind = if is_case { Kind::Case } else { Kind::Unknown };
        node = tree.add(node, kind, &Arc::from(stated), &Arc::from(name));
    }
    Some(node)
}

/// The prefix and the name of each step.
pub fn steps(path: &str) -> impl Iterator<Item = (Option<&str>, &str)> {
    path.split('/')
        .filter(|step| !step.is_empty())
        .map(split_prefix)
}
