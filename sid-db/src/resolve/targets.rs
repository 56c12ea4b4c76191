//! Finds the node that an `augment`, a `refine` or a `deviation` names (RFC 7950 section 6.5).

use super::part::{Located, Missing};
use super::tree::Tree;
use crate::defect::Defects;
use crate::node_data::NodeId;
use crate::yang::{Statement, split_prefix};

/// Where a statement's path starts.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Top,
    /// The path starts beside a `uses`. Its names are in `module`, which uses the grouping, whatever
    /// their prefix.
    Uses {
        parent: NodeId,
        module: &'a str,
    },
}

/// Follows the statement's argument, and reports it if it leads nowhere.
pub fn find(
    tree: &Tree,
    at: Located<'_>,
    start: Start<'_>,
    defects: &mut Defects,
) -> Option<NodeId> {
    match follow(tree, at, start) {
        Ok(node) => Some(node),
        Err(Missing::Module) => None,
        Err(Missing::Definition) => {
            let Statement {
                argument, keyword, ..
            } = at.statement;
            at.error(
                defects,
                format!("the target {argument} of this {keyword} does not exist"),
            );
            None
        }
    }
}

/// Sorts augments into the order in which they apply. One augment can add the target of another, whose
/// path is then longer.
pub fn shortest_first<'a>(augments: impl Iterator<Item = Located<'a>>) -> Vec<Located<'a>> {
    let mut augments: Vec<_> = augments.collect();
    augments.sort_by_cached_key(|at| steps(at.statement).count());
    augments
}

/// The module of the top-level node at which the statement's path starts.
pub fn first_module(at: Located<'_>) -> Option<&str> {
    let (prefix, _) = split_prefix(steps(at.statement).next()?);
    Some(at.part.module_of(prefix)?.name)
}

fn steps(statement: &Statement) -> impl Iterator<Item = &str> {
    let steps = statement.argument.split('/').map(str::trim);
    steps.filter(|step| !step.is_empty())
}

fn follow(tree: &Tree, at: Located<'_>, start: Start<'_>) -> Result<NodeId, Missing> {
    let first = match start {
        Start::Top => NodeId::ROOT,
        Start::Uses { parent, .. } => parent,
    };
    let mut node = first;
    for step in steps(at.statement) {
        let (prefix, name) = split_prefix(step);
        let written = at.part.module_of(prefix).ok_or(Missing::Definition)?;
        let child_in = |module: &str| tree.schema_child(node, module, name);
        let child = match start {
            Start::Uses { module, .. } => child_in(module),
            // A node of a missing module must not be confused with this module's own node of that
            // name.
            Start::Top if written.index.is_none() => return Err(Missing::Module),
            Start::Top if node == NodeId::ROOT => child_in(written.name),
            // A node that this module has added may be written with its parent's prefix by mistake.
            Start::Top => child_in(written.name).or_else(|| child_in(at.part.module_name)),
        };
        node = match child {
            Some(child) => child,
            None if written.index.is_none() => return Err(Missing::Module),
            None => return Err(Missing::Definition),
        };
    }
    if node == first {
        return Err(Missing::Definition);
    }
    Ok(node)
}
