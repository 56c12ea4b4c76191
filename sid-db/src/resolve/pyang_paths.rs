//! The two kinds of path that pyang writes for what a `uses` adds in an `augment`.
//!
//! For `augment /s:shed { uses light; }` in the module `lamps`, with the grouping in `parts`:
//!
//! | Written by | Path of the grouping's leaf `lamp` |
//! | --- | --- |
//! | RFC 9595 | `/shed:shed/lamps:lamp` |
//! | pyang 2.5 to 2.7: an *augment path* | `/lamps:/s:shed/lamp` |
//! | pyang 2.4, and 2.7 for an action's input and output: a *parentless path* | `/parts:lamp` |

use rustc_hash::FxHashMap;

use super::children_by_name::ANY_MODULE;
use super::part::Part;
use super::sid_paths::{self, MOST_CANDIDATES};
use super::tree::Tree;
use crate::name_hash::NameHash;
use crate::node_data::NodeId;
use crate::yang::{is_identifier, split_prefix};

/// Turns what follows `/module:` in an augment path into RFC 9595's form.
///
/// `source` declares the prefixes. Without a source, a prefix is known if only one module has a node of
/// that name at that place. The error is the prefix that is not known.
pub fn standard_path<'p>(
    path: &'p str,
    module: &str,
    source: Option<&Part<'_>>,
    tree: &Tree,
) -> Result<String, &'p str> {
    let mut standard = String::new();
    let mut module_above = "";
    let mut node_above = Some(NodeId::ROOT);
    for (prefix, name) in sid_paths::steps(path) {
        let stated = match prefix {
            None => module,
            Some(prefix) => match source.and_then(|part| part.module_of(Some(prefix))) {
                // An import may name anything, and a node's module becomes part of a field's name.
                Some(declared) if is_identifier(declared.name) => declared.name,
                _ => only_module_with(tree, node_above, name).ok_or(prefix)?,
            },
        };
        standard.push('/');
        if stated != module_above {
            standard.extend([stated, ":"]);
        }
        standard.push_str(name);
        module_above = stated;
        node_above = node_above
            .and_then(|above| sid_paths::children_named(tree, above, stated, name).next());
    }
    Ok(standard)
}

fn only_module_with<'t>(tree: &'t Tree, parent: Option<NodeId>, name: &str) -> Option<&'t str> {
    let namesakes = sid_paths::children_named(tree, parent?, ANY_MODULE, name);
    let mut modules = namesakes.take(MOST_CANDIDATES).map(|id| &*tree[id].module);
    let first = modules.next()?;
    modules.all(|other| other == first).then_some(first)
}

/// Where parentless paths start: the outermost nodes of each grouping that an augment uses.
#[derive(Default)]
pub struct GroupingTops(FxHashMap<NameHash, Vec<NodeId>>);

impl GroupingTops {
    /// Records the outermost of the nodes from `first` on. They come from a grouping in the module
    /// `writer`.
    pub fn add(&mut self, tree: &Tree, first: NodeId, writer: &str) {
        for id in (first.0..tree.next_id().0).map(NodeId) {
            let node = &tree[id];
            if node.parent < first {
                let tops = self
                    .0
                    .entry(key(&node.module, writer, &node.name))
                    .or_default();
                if tops.len() < MOST_CANDIDATES {
                    tops.push(id);
                }
            }
        }
    }

    /// The nodes of `module` that `path` fits, if it is read as a parentless path.
    pub fn fits(&self, tree: &Tree, module: &str, path: &str) -> Vec<NodeId> {
        let (first, rest) = split_first_step(path);
        let (Some(writer), name) = split_prefix(first) else {
            return Vec::new();
        };
        let Some(tops) = self.0.get(&key(module, writer, name)) else {
            return Vec::new();
        };
        let mut fits = sid_paths::candidates_beneath(tree, tops, module, rest);
        fits.retain(|id| *tree[*id].module == *module && !tree[*id].kind.is_transparent());
        fits
    }
}

fn key(module: &str, writer: &str, name: &str) -> NameHash {
    NameHash::of(module, "").child(writer, name)
}

/// Rewrites a parentless path as the path of a node at the top of `module`.
pub fn at_top_of(module: &str, path: &str) -> String {
    let (first, rest) = split_first_step(path);
    let (_, name) = split_prefix(first);
    format!("/{module}:{name}{rest}")
}

/// Splits a path into its first step and the rest. The rest keeps its leading slash.
fn split_first_step(path: &str) -> (&str, &str) {
    let path = path.trim_start_matches('/');
    path.split_at(path.find('/').unwrap_or(path.len()))
}
