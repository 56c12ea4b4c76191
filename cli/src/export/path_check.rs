//! Whether a `--path` names a node, and if not, which one the user may mean.

use dissector::typed_path::{Predicate, children_of, nearest};
use sid_db::{Kind, Library, Node};

use super::selector::Selector;

pub enum Verdict {
    Sound,
    /// It names no node, but data that no model describes may still be there.
    Unknown(String),
    /// It names no node of a module that is loaded.
    Wrong(String),
}

pub fn judge(selector: &Selector, library: &Library) -> Verdict {
    // What the steps so far name: one node in each catalogue that has it.
    let mut reached: Vec<Node<'_>> = Vec::new();
    for token in selector.tokens() {
        let Some(step) = token.strip_prefix('/') else {
            if let Some(reason) = fault_of_predicate(token, &reached) {
                return Verdict::Wrong(reason);
            }
            continue;
        };
        if reached
            .iter()
            .any(|node| matches!(node.kind, Kind::Anydata | Kind::Anyxml))
        {
            return Verdict::Sound;
        }
        let children = children_of(reached.first().copied(), library);
        let named: Vec<_> = children
            .iter()
            .copied()
            .filter(|child| child.to_string() == step)
            .collect();
        if named.is_empty() {
            return judge_missing(step, reached.first().copied(), &children, library);
        }
        reached = named;
    }
    Verdict::Sound
}

fn judge_missing(
    step: &str,
    parent: Option<Node<'_>>,
    siblings: &[Node<'_>],
    library: &Library,
) -> Verdict {
    let mut reason = match parent {
        Some(parent) => format!("{} has no node {step}", parent.path()),
        None => format!("no catalogue has the node /{step}"),
    };
    if let Some(nearest) = nearest(step, parent, siblings, library) {
        reason = format!("{reason}; the nearest is {}", nearest.path());
    }
    let is_in_loaded_module = match (parent, step.split_once(':')) {
        (None, Some((module, _))) => library.with_module(module).next().is_some(),
        // A key that no catalogue assigns has its number for a name.
        (Some(_), None) => !step.starts_with(|first: char| first.is_ascii_digit()),
        _ => false,
    };
    if is_in_loaded_module {
        Verdict::Wrong(reason)
    } else {
        Verdict::Unknown(reason)
    }
}

fn fault_of_predicate(token: &str, lists: &[Node<'_>]) -> Option<String> {
    let key = Predicate::parse(token)?.key;
    let list = lists.first()?;
    let fits = |list: &Node<'_>| match (list.kind, key) {
        (Kind::Unknown | Kind::Anydata | Kind::Anyxml, _) => true,
        (Kind::LeafList, key) => key.is_none_or(|key| key == "."),
        (_, Some(key)) => list.keys().any(|own| *own.name == *key),
        (kind, None) => kind == Kind::List && list.keys().len() == 0,
    };
    if lists.iter().any(fits) {
        return None;
    }
    let fault = match key {
        Some(key) => format!("{} has no key {key}", list.path()),
        None => format!("{} has no positions", list.path()),
    };
    let keys: Vec<_> = list.keys().map(|key| &*key.data().name).collect();
    Some(match keys[..] {
        [] => fault,
        _ => format!("{fault}; its entries go by {}", keys.join(", ")),
    })
}
