//! One instance of a node: where in a datastore an element is, or what an identifier names.

use sid_db::Node;

use super::list_keys::take_own_keys;
use super::nodes::Document;
use crate::value::Value;

#[derive(Clone, Copy)]
pub struct Instance<'d, 'a> {
    pub node: Node<'a>,
    /// The keys of the lists on the way to the node, outermost first.
    pub keys: &'d [Value<'a>],
    /// The index of the identifier of the mount point that the instance is beneath, if there is one.
    pub mount: Option<u32>,
}

/// One node on the way down to an instance.
#[derive(Clone, Copy)]
pub struct Leg<'a> {
    pub node: Node<'a>,
    /// The hash of the entry's keys, if the instance is in one entry of this node.
    pub entry: Option<u64>,
}

impl<'a> Document<'a> {
    /// The instance that an identifier names, if it leads to a node.
    pub(crate) fn instance_named(&self, identifier: u32) -> Option<Instance<'_, 'a>> {
        let identifier = self.identifier(identifier);
        Some(Instance {
            node: identifier.node?,
            keys: self.keys_of(identifier),
            mount: identifier.mount,
        })
    }

    /// The instance that a top-level element of `node` is, by its locating identifier.
    pub(crate) fn instance_of(&self, index: usize, node: Node<'a>) -> Instance<'_, 'a> {
        let identifier = self.elements[index].locating_identifier();
        Instance {
            node,
            keys: self.located_keys(index),
            mount: identifier.and_then(|identifier| self.identifier(identifier).mount),
        }
    }

    /// The nodes from the root to an instance. Each list has an entry until the instance's keys run out.
    pub(crate) fn legs(&self, instance: Instance<'_, 'a>) -> Vec<Leg<'a>> {
        let mount = instance.mount.and_then(|mount| self.instance_named(mount));
        let mut legs = mount.map_or_else(Vec::new, |mount| self.legs(mount));
        let mut nodes: Vec<_> = instance.node.ancestry().collect();
        nodes.reverse();
        let mut keys = instance.keys;
        legs.extend(nodes.into_iter().map(|node| Leg {
            node,
            entry: take_own_keys(node, &mut keys).and_then(|own| self.keys_hash(node, own)),
        }));
        legs
    }
}
