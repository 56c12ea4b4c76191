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
        let of_main = self.main.nodes[1..].iter().map(|node| self.node(node.id));
        let tops = self.sections.iter().flat_map(|sections| sections.tops());
        of_main.chain(tops.flat_map(|top| with_descendants([self.node(*top)])))
    }

    /// The nodes of `module` that are directly beneath the root in the schema, choices too.
    #[doc(hidden)]
    pub fn top_nodes_of(&self, module: &str) -> Vec<Node<'_>> {
        let ids = self
            .home_of(module)
            .into_iter()
            .flat_map(|home| home.tops_of(module));
        ids.map(|id| self.node(id)).collect()
    }

    /// The top-level nodes in data that belong to `module`, each with all that can appear beneath it.
    #[doc(hidden)]
    pub fn data_nodes_beneath(&self, module: &str) -> Vec<Node<'_>> {
        // A module can add a top-level node to the choice of another.
        let tops = match &self.sections {
            Some(sections) => {
                let hosts = sections.hosts_of(module);
                hosts
                    .flat_map(|(host, _)| self.top_nodes_of(host))
                    .collect()
            }
            None => Vec::from_iter(self.root().schema_children()),
        };
        let in_data = tops
            .into_iter()
            .flat_map(|top| match top.kind.is_transparent() {
                true => top.data_children(),
                false => vec![top],
            });
        let mut nodes = with_descendants(in_data.filter(|top| *top.module == *module));
        nodes.retain(|node| !node.kind.is_transparent());
        nodes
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
        let node = self.node_of_module_at(parent.child(module, name), module)?;
        (*node.name == *name).then_some(node)
    }

    fn node_of_module_at(&self, path: NameHash, module: &str) -> Option<Node<'_>> {
        let id = match &self.sections {
            Some(sections) => sections.at_path(path, module),
            None => self.main.at_path(path),
        };
        Some(self.node(id?))
    }

    /// The node whose data path has this hash. If no module that is resolved has it, all are resolved.
    #[doc(hidden)]
    pub fn node_at(&self, path: NameHash) -> Option<Node<'_>> {
        let find = || {
            self.resolved_sections()
                .find_map(|section| section.at_path(path))
        };
        let id = find().or_else(|| {
            self.sections.as_ref()?.tops();
            find()
        });
        Some(self.node(id?))
    }

    /// This catalogue's node at the data path of `other`.
    #[doc(hidden)]
    pub fn twin(&self, other: Node<'_>) -> Option<Node<'_>> {
        self.node_of_module_at(other.path_hash, &other.module)
    }

    /// This catalogue's node at the data path of `other`, unless this catalogue gives it a SID.
    pub(crate) fn unnumbered_twin(&self, other: Node<'_>) -> Option<Node<'_>> {
        let twin = self.twin(other)?;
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
        let mut further = Vec::new();
        for (host, home) in self
            .sections
            .iter()
            .flat_map(|sections| sections.hosts_of(module))
        {
            let named = home.named(module, name).iter().map(|id| self.node(*id));
            further.extend(named.filter(|node| *node.top_in_schema().module == *host));
        }
        let of_main = self.main.named(module, name).iter();
        of_main.map(|id| self.node(*id)).chain(further)
    }

    /// The YID that the registry gives to `node`.
    pub fn yid_of(&self, node: Node<'_>) -> Option<u64> {
        self.yids.by_path.get(&node.path_hash).copied()
    }
}

/// The nodes and all that is beneath them, in the order in which they were resolved.
fn with_descendants<'c>(tops: impl IntoIterator<Item = Node<'c>>) -> Vec<Node<'c>> {
    let mut nodes = Vec::from_iter(tops);
    let mut next = 0;
    while let Some(node) = nodes.get(next) {
        nodes.extend(node.schema_children());
        next += 1;
    }
    nodes.sort_unstable_by_key(|node| node.id());
    nodes
}
