//! Which keys it takes to name one instance of a schema node.

use sid_db::{Kind, Node};

use crate::value::Value;

/// One of the keys in an instance-identifier.
#[derive(Clone, Copy)]
pub struct KeySlot<'a> {
    /// The list or leaf-list whose entry the key picks.
    pub list: Node<'a>,
    /// The leaf that gives the key its type; `None` for a position in a list without keys.
    pub leaf: Option<Node<'a>>,
}

/// Visits each key of an identifier of `node`, outermost first.
pub fn for_each_key_slot<'a>(node: Node<'a>, visit: &mut impl FnMut(KeySlot<'a>)) {
    if let Some(parent) = node.parent() {
        for_each_key_slot(parent, visit);
    }
    let mut visit_leaf = |leaf| visit(KeySlot { list: node, leaf });
    match node.kind {
        Kind::List if node.keys().len() == 0 => visit_leaf(None),
        Kind::List => node.keys().for_each(|key| visit_leaf(Some(key))),
        Kind::LeafList => visit_leaf(Some(node)),
        _ => {}
    }
}

/// How many keys name one instance of `node` within its parent.
pub fn own_key_count(node: Node<'_>) -> usize {
    match node.kind {
        Kind::List => node.keys().len().max(1),
        Kind::LeafList => 1,
        _ => 0,
    }
}

/// How many keys the lists above `node` need.
pub fn outer_key_count(node: Node<'_>) -> usize {
    node.ancestry().skip(1).map(own_key_count).sum()
}

/// Takes the keys of one entry of `node` from the front of `keys`, if `node` has entries and enough
/// keys are left.
pub fn take_own_keys<'k, 'a>(
    node: Node<'a>,
    keys: &mut &'k [Value<'a>],
) -> Option<&'k [Value<'a>]> {
    keys.split_off(..own_key_count(node))
        .filter(|own| !own.is_empty())
}
