//! The ways to find a node in a catalogue.

use std::fmt;

use super::node::Node;
use super::{Assigned, Catalogue, Identity};
use crate::name_hash::NameHash;
use crate::node_data::{Kind, NodeId};
use crate::yang::split_prefix;

/// What a SID stands for.
#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    /// A schema node, which may be a choice or a case.
    Node(Node<'a>),
    /// An identity.
    Identity(&'a Identity),
    /// A module or a submodule, by name.
    Module(&'a str),
    /// A feature, as `module:name`.
    Feature(&'a str),
}

impl fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Node(node) => write!(f, "{} {}", node.kind.keyword(), node.path()),
            Self::Identity(identity) => write!(f, "identity {}:{}", identity.module, identity.name),
            Self::Module(name) => write!(f, "module {name}"),
            Self::Feature(name) => write!(f, "feature {name}"),
        }
    }
}

impl Catalogue {
    /// The node with this id, which must come from this catalogue.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node::new(self, id)
    }

    /// The parent in the schema of all top-level nodes.
    pub fn root(&self) -> Node<'_> {
        self.node(NodeId::ROOT)
    }

    /// Every schema node, choices and cases too, each after its parent.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (1..self.nodes.len() as u32).map(|id| self.node(NodeId(id)))
    }

    /// Every node that can appear in data.
    pub fn data_nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| !node.kind.is_transparent())
    }

    /// What this catalogue's own files assign `sid` to.
    #[inline]
    pub fn item(&self, sid: u64) -> Option<Item<'_>> {
        Some(match self.sids.get(&sid)? {
            Assigned::Node(id) => Item::Node(self.node(*id)),
            Assigned::Identity(index) => Item::Identity(&self.identities[*index]),
            Assigned::Module(name) => Item::Module(name),
            Assigned::Feature(name) => Item::Feature(name),
        })
    }

    /// The node that `sid` stands for, if it stands for a node.
    #[inline]
    pub fn node_by_sid(&self, sid: u64) -> Option<Node<'_>> {
        self.by_sid().node(sid)
    }

    /// The child, by name, of the node with the path `parent`.
    #[doc(hidden)]
    pub fn child_at(&self, parent: NameHash, module: &str, name: &str) -> Option<Node<'_>> {
        Node::child_of(self, parent, module, name)
    }

    /// The node whose data path has this hash.
    #[doc(hidden)]
    pub fn node_at(&self, path: NameHash) -> Option<Node<'_>> {
        Some(self.node(self.names.at_path(path)?))
    }

    /// This catalogue's node at the data path of `other`, unless this catalogue gives it a SID.
    pub(crate) fn unnumbered_twin(&self, other: Node<'_>) -> Option<Node<'_>> {
        let twin = self.node_at(other.path_hash)?;
        let is_unnumbered = twin.sid.is_none() && twin.kind != Kind::Unknown;
        (is_unnumbered && !other.kind.is_transparent()).then_some(twin)
    }

    /// The node at a data path without keys, such as `/ietf-system:system/hostname`.
    pub fn node_by_path(&self, path: &str) -> Option<Node<'_>> {
        let mut node = self.root();
        for step in path.strip_prefix('/')?.split('/') {
            let (module, name) = split_prefix(step);
            node = node.child(module.unwrap_or(&node.module), name)?;
        }
        Some(node)
    }

    /// The nodes of this name, at any depth.
    pub fn nodes_named(
        &self,
        module: &str,
        name: &str,
    ) -> impl Iterator<Item = Node<'_>> + use<'_> {
        let ids = self.names.named(module, name, &self.nodes);
        ids.iter().map(|id| self.node(*id))
    }

    /// The YID that the registry gives to `node`.
    pub fn yid_of(&self, node: Node<'_>) -> Option<u64> {
        self.yids.by_path.get(&node.path_hash).copied()
    }
}
