//! Finds the schema node that a step names, and which of its keys is which.

use sid_db::{Catalogue, Kind, NameHash, Node};

use super::syntax::{Key, Step};
use crate::document::own_key_count;

/// Why a step names no node.
pub enum Missing<'s> {
    /// The step is the first, and has no module.
    Module,
    Node {
        module: &'s str,
        name: &'s str,
    },
}

/// Returns the step's node in the first catalogue that has it, and its nodes in the others.
/// `catalogues` gives the catalogues that may have a module.
pub fn child<'s, 'l: 's, C: Iterator<Item = &'l Catalogue>>(
    parent: Option<Node<'l>>,
    step: &'s Step<'_>,
    catalogues: impl FnOnce(&'s str) -> C,
) -> Result<(Node<'l>, impl Iterator<Item = Node<'l>>), Missing<'s>> {
    let (module, name) = match (step.name.split_once(':'), parent) {
        (Some(qualified), _) => qualified,
        (None, Some(parent)) => (&*parent.data().module, &*step.name),
        (None, None) => return Err(Missing::Module),
    };
    let parent = parent.map_or(NameHash::ROOT, |parent| parent.path_hash);
    let mut all = catalogues(module).filter_map(move |one| one.child_at(parent, module, name));
    let first = all.next().ok_or(Missing::Node { module, name })?;
    Ok((first, all))
}

/// Why the keys of a step pick no entry of its node.
pub enum KeyFault<'s> {
    NoSuchKey(&'s str),
    NoPositions,
    Repeated,
    /// The step has too few or too many unnamed keys.
    Count {
        found: usize,
        needed: usize,
    },
}

/// The leaves that give the keys of `node` their types, in order. The key of a leaf-list is its own value.
pub fn key_leaves(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let own_value = (node.kind == Kind::LeafList).then_some(node);
    own_value.into_iter().chain(node.keys())
}

/// Puts the keys of a step in the order of its node's keys, with `None` for each key that is left out.
pub fn place_keys<'s, 't>(
    node: Node<'_>,
    step: &'s Step<'t>,
) -> Result<Vec<Option<&'s Key<'t>>>, KeyFault<'s>> {
    let needed = key_leaves(node).count();
    let mut places = vec![None; own_key_count(node)];
    for (index, key) in step.keys.iter().enumerate() {
        let place = match key {
            Key::Named { name, .. } => place_of(node, name).ok_or(KeyFault::NoSuchKey(name))?,
            Key::InOrder(_) if step.keys.len() == needed => index,
            Key::InOrder(_) => {
                let found = step.keys.len();
                return Err(KeyFault::Count { found, needed });
            }
            Key::Position(_) if node.keys().len() == 0 => 0,
            Key::Position(_) => return Err(KeyFault::NoPositions),
        };
        let slot = places.get_mut(place).ok_or(KeyFault::NoPositions)?;
        if slot.replace(key).is_some() {
            return Err(KeyFault::Repeated);
        }
    }
    Ok(places)
}

fn place_of(node: Node<'_>, key_name: &str) -> Option<usize> {
    if node.kind == Kind::LeafList {
        return (key_name == ".").then_some(0);
    }
    node.keys().position(|key| *key.name == *key_name)
}
