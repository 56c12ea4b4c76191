//! Checks a user's path against the catalogues. This is the one source of advice on a wrong path.

use std::fmt;

use sid_db::{Kind, Library, Node};

use super::nearest::{children_of, nearest};
use crate::path::{
    self, Key, KeyFault, Missing, Path, Step, key_leaves, place_keys, push_predicate,
};
use crate::printable::printable;

/// The placeholder for a key that the user has to fill in, and for steps that the Info column leaves out.
const ELLIPSIS: &str = "…";

/// What a path is to name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wants {
    /// One instance, so the path needs the keys of every list on its way.
    OneInstance,
    /// All instances that have the keys that the path gives.
    AnyInstances,
}

/// Why a path names no node or no entry. The text of a miss suggests the nearest valid path.
#[derive(Debug)]
#[non_exhaustive]
pub struct Miss {
    cause: String,
    nearest: Option<String>,
    /// Whether data can be at the path all the same.
    pub certainty: Certainty,
}

/// How certainly a path has no data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Certainty {
    /// The path is against the syntax, or against a model that is loaded.
    Wrong,
    /// No model has the node, but a device may send data that no model describes.
    Unmodelled,
    /// The path leads into anydata or anyxml, or to keys that no model describes. Anything may be there.
    Open,
}

impl Miss {
    pub(super) fn new(cause: impl Into<String>, certainty: Certainty) -> Self {
        Self {
            cause: cause.into(),
            nearest: None,
            certainty,
        }
    }
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        match &self.nearest {
            Some(nearest) => write!(f, "; the nearest is {}", printable(nearest, 1000)),
            None => Ok(()),
        }
    }
}

/// Fails unless all of `path` can be read.
pub fn check_syntax(path: Path<'_>) -> Result<(), Miss> {
    if path.is_whole() {
        return Ok(());
    }
    let cause = "a key is written as in interface[name='eth0/1'], or as in interface=eth0%2F1";
    Err(Miss::new(cause, Certainty::Wrong))
}

/// Returns the path spelt as an instance-identifier, with the usual quotes and prefixes.
pub fn repair(path: Path<'_>, library: &Library, wants: Wants) -> Result<String, Miss> {
    /// The longest path that is checked. This bounds the search for similar names.
    const LONGEST: usize = 4096;
    let no_path = || {
        let cause = "give a path, such as /ietf-interfaces:interfaces/interface[name='1']";
        Miss::new(cause, Certainty::Wrong)
    };
    if path.text.is_empty() || path.text.len() > LONGEST {
        return Err(no_path());
    }
    check_syntax(path)?;
    let mut first_miss = None;
    let mut reached: Vec<(Node<'_>, Step<'_>)> = Vec::new();
    for step in path.steps().filter(|step| step.name != ELLIPSIS) {
        let parent = reached.last().map(|(node, _)| *node);
        let node = match find(parent, &step, library) {
            Ok(node) => node,
            Err(miss) => {
                let siblings = children_of(parent, library);
                // For a step beneath a leaf, the nearest node is the leaf itself.
                let Some(node) = nearest(&step.name, parent, &siblings, library).or(parent) else {
                    return Err(miss);
                };
                first_miss.get_or_insert(miss);
                node
            }
        };
        first_miss = first_miss.or_else(|| check_keys(node, &step, wants).err());
        reached.push((node, step));
    }
    let (last, _) = reached.last().ok_or_else(no_path)?;
    let mut nodes: Vec<_> = last.ancestry().collect();
    nodes.reverse();

    let mut repaired = String::new();
    for node in nodes {
        let step = reached.iter().find(|(other, _)| *other == node);
        repaired += &format!("/{node}");
        push_keys(
            &mut repaired,
            node,
            step.map_or(&[], |(_, step)| &step.keys),
            wants,
        );
    }
    match first_miss {
        None => Ok(repaired),
        Some(miss) => Err(Miss {
            nearest: Some(repaired),
            ..miss
        }),
    }
}

/// Finds a step's node. If catalogues differ on a list's keys, prefers a list that has the step's keys.
fn find<'l>(
    parent: Option<Node<'l>>,
    step: &Step<'_>,
    library: &'l Library,
) -> Result<Node<'l>, Miss> {
    let fits = |node: &Node<'_>| place_keys(*node, step).is_ok();
    let missing = match path::child(parent, step, |module| library.with_module(module)) {
        Ok((first, _)) if fits(&first) => return Ok(first),
        Ok((first, mut others)) => return Ok(others.find(fits).unwrap_or(first)),
        Err(missing) => missing,
    };
    let shown = printable(&step.name, 80);
    let is_qualified = step.name.contains(':');
    let cause = match (&missing, parent) {
        (Missing::Node { module, .. }, _) if library.with_module(module).next().is_none() => {
            let cause = format!("no catalogue has the module {}", printable(module, 80));
            return Err(Miss::new(
                cause,
                certainty_beneath(parent, Certainty::Unmodelled),
            ));
        }
        (_, Some(parent)) => format!("{} has no node {shown}", parent.name),
        (_, None) => format!("no catalogue has the node /{shown}"),
    };
    // A key that no catalogue assigns has its number for a name, and an unknown module may augment a known one.
    let is_wrong = match parent {
        None => is_qualified,
        Some(_) => !is_qualified && !step.name.starts_with(|first: char| first.is_ascii_digit()),
    };
    let certainty = if is_wrong {
        Certainty::Wrong
    } else {
        Certainty::Unmodelled
    };
    Err(Miss::new(cause, certainty_beneath(parent, certainty)))
}

fn certainty_beneath(parent: Option<Node<'_>>, otherwise: Certainty) -> Certainty {
    match parent.map(|parent| parent.kind) {
        Some(Kind::Anydata | Kind::Anyxml) => Certainty::Open,
        _ => otherwise,
    }
}

fn check_keys(node: Node<'_>, step: &Step<'_>, wants: Wants) -> Result<(), Miss> {
    let name = &node.name;
    let is_unfilled = |key: &Key<'_>| key.value() == ELLIPSIS;
    let mut cause = match place_keys(node, step) {
        Ok(_) if step.keys.iter().any(is_unfilled) => {
            let cause = format!("{ELLIPSIS} stands for a key of {name}, which you must fill in");
            return Err(Miss::new(cause, Certainty::Wrong));
        }
        Ok(places)
            if wants == Wants::OneInstance && node.kind == Kind::List && places.contains(&None) =>
        {
            format!("the path picks no one entry of {name}")
        }
        Ok(_) => return Ok(()),
        Err(KeyFault::NoSuchKey(key)) => format!("{name} has no key {}", printable(key, 80)),
        Err(KeyFault::NoPositions) => format!("{name} has no positions"),
        Err(KeyFault::Repeated) => format!("a key of {name} is given twice"),
        Err(KeyFault::Count { found, needed }) => format!("{name} has {needed} keys, not {found}"),
    };
    let keys: Vec<_> = node.keys().map(|key| &*key.data().name).collect();
    if !keys.is_empty() {
        cause += &format!("; its entries go by {}", keys.join(" and "));
    } else if node.kind == Kind::List {
        cause += "; its entries go by position";
    }
    let certainty = match node.kind {
        Kind::Unknown | Kind::Anydata | Kind::Anyxml => Certainty::Open,
        _ => Certainty::Wrong,
    };
    Err(Miss::new(cause, certainty))
}

/// Appends the keys of `node`. A given key with a wrong name, or none, fills the first missing key.
fn push_keys(out: &mut String, node: Node<'_>, given: &[Key<'_>], wants: Wants) {
    let needs_all = wants == Wants::OneInstance && node.kind == Kind::List;
    if node.keys().len() == 0 && matches!(node.kind, Kind::List | Kind::LeafList) {
        match given {
            [Key::Position(position)] => return out.extend(["[", position, "]"]),
            _ if node.kind == Kind::List && needs_all => return out.push_str("[1]"),
            _ => {}
        }
    }
    let name_of = |leaf: Node<'_>| {
        if leaf == node {
            ".".into()
        } else {
            leaf.name.to_string()
        }
    };
    let names: Vec<String> = key_leaves(node).map(name_of).collect();
    let has_name =
        |key: &Key<'_>, wanted: &str| matches!(key, Key::Named { name, .. } if *name == wanted);
    let mut unnamed = given
        .iter()
        .filter(|key| !names.iter().any(|name| has_name(key, name)));
    for name in &names {
        let key = given
            .iter()
            .find(|key| has_name(key, name))
            .or_else(|| unnamed.next());
        if let Some(value) = key.map(Key::value).or(needs_all.then_some(ELLIPSIS)) {
            push_predicate(out, name, value);
        }
    }
}
