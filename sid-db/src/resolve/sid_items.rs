//! Finds what each item of a `.sid` file stands for.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sid_paths;
use super::tree::Tree;
use crate::catalogue::{Assigned, Catalogue, Identity};
use crate::defect::Defects;
use crate::files::sid::{Namespace, SidFile, SidItem};
use crate::name_hash::NameHash;
use crate::node_data::NodeId;

pub struct Meaning<'a> {
    pub item: &'a SidItem,
    /// What gets the item's SID. A lookup by SID finds the first.
    pub things: Vec<Assigned>,
}

/// The meaning of each item, in the file's order. What no module defines is added.
pub fn meanings<'a>(
    file: &'a SidFile,
    identities: &mut FxHashMap<NameHash, usize>,
    tree: &mut Tree,
    catalogue: &mut Catalogue,
    defects: &mut Defects,
) -> Vec<Meaning<'a>> {
    let module = &*file.module;
    let mut meanings = Vec::new();
    for item in &file.items {
        let name = &*item.identifier;
        let things = match item.namespace {
            Namespace::Module => vec![Assigned::Module(name.into())],
            Namespace::Feature => vec![Assigned::Feature(format!("{module}:{name}").into())],
            Namespace::Identity => vec![identity(module, name, identities, catalogue)],
            Namespace::Data => Vec::new(),
        };
        meanings.push(Meaning { item, things });
    }
    let mut paths: Vec<_> = meanings
        .iter_mut()
        .filter(|found| found.things.is_empty())
        .collect();
    // Longest first: once `choice/udp/udp` has taken the container, `choice/udp` is the case.
    paths.sort_by_cached_key(|path| Reverse(path.item.identifier.matches('/').count()));
    let mut taken = FxHashSet::default();
    for path in &mut paths {
        let nodes = free_nodes(tree, module, &path.item.identifier, &taken);
        taken.extend(&nodes);
        path.things.extend(nodes.into_iter().map(Assigned::Node));
    }
    let numbered = paths.iter().map(|path| &*path.item.identifier).collect();
    let has_source = catalogue
        .module(module)
        .is_some_and(|module| module.file.is_some());
    for unmatched in paths
        .into_iter()
        .rev()
        .filter(|path| path.things.is_empty())
    {
        let SidItem {
            identifier: path,
            line,
            ..
        } = unmatched.item;
        let known = sid_paths::candidates(tree, module, path).first().copied();
        match known.or_else(|| sid_paths::add_missing(tree, module, path, &numbered)) {
            Some(node) => unmatched.things.push(Assigned::Node(node)),
            None => defects.error(
                &file.file,
                *line,
                "this path passes the limits on schema nodes",
            ),
        }
        if has_source {
            let cause = format!("{path} is not in the loaded revision of {module}");
            defects.note(&file.file, *line, cause);
        }
    }
    meanings
}

fn identity(
    module: &str,
    name: &str,
    identities: &mut FxHashMap<NameHash, usize>,
    catalogue: &mut Catalogue,
) -> Assigned {
    let index = identities
        .entry(NameHash::of(module, name))
        .or_insert_with(|| {
            catalogue.identities.push(Identity {
                module: module.into(),
                name: name.into(),
                sid: None,
                ancestors: None,
            });
            catalogue.identities.len() - 1
        });
    Assigned::Identity(*index)
}

/// The node for `path`; or two, if it leaves open whether the input's or the output's is meant.
fn free_nodes(tree: &Tree, module: &str, path: &str, taken: &FxHashSet<NodeId>) -> Vec<NodeId> {
    let all = sid_paths::candidates(tree, module, path);
    let mut free = all.iter().copied().filter(|id| !taken.contains(id));
    let Some(best) = free.next().or(all.first().copied()) else {
        return Vec::new();
    };
    let twins = free.filter(|other| are_twins(tree, best, *other));
    std::iter::once(best).chain(twins).collect()
}

/// Whether two nodes that one path leads to are on the two sides of one operation.
fn are_twins(tree: &Tree, one: NodeId, other: NodeId) -> bool {
    let operation_of = |node| tree.ancestry(node).find(|id| tree[*id].kind.is_operation());
    tree[one].module == tree[other].module
        && tree[one].parent != tree[other].parent
        && operation_of(one).is_some()
        && operation_of(one) == operation_of(other)
}
