//! Finds the node that an `augment`, a `refine` or a `deviation` names (RFC 7950 section 6.5).

use super::part::{Located, Missing};
use super::tree::Tree;
use crate::defect::Defects;
use crate::node_data::NodeId;
use crate::yang::{Statement, split_prefix};

/// Follows the statement's argument from `start`, and reports it if it leads nowhere.
///
/// Inside a `uses`, the writer's own names have moved to `namespace`, the user's module.
pub fn find(
    tree: &Tree,
    at: Located<'_>,
    start: NodeId,
    namespace: &str,
    defects: &mut Defects,
) -> Option<NodeId> {
    match follow(tree, at, start, namespace) {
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

pub fn steps(statement: &Statement) -> impl Iterator<Item = &str> {
    let steps = statement.argument.split('/').map(str::trim);
    steps.filter(|step| !step.is_empty())
}

fn follow(tree: &Tree, at: Located<'_>, start: NodeId, namespace: &str) -> Result<NodeId, Missing> {
    let mut node = start;
    for step in steps(at.statement) {
        let (prefix, name) = split_prefix(step);
        let module = at.part.module_of(prefix).ok_or(Missing::Definition)?;
        let as_written = || tree.schema_child(node, module.name, name);
        let moved = || tree.schema_child(node, namespace, name);
        let child = if start == NodeId::ROOT && prefix.is_some() {
            as_written().or_else(moved)
        } else {
            moved().or_else(as_written)
        };
        node = match child {
            Some(child) => child,
            None if module.index.is_none() => return Err(Missing::Module),
            None => return Err(Missing::Definition),
        };
    }
    if node == start {
        return Err(Missing::Definition);
    }
    Ok(node)
}
