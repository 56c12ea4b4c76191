//! One consistent set of schemas, and the ways to look things up in it.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::node_table::{NodeTable, Numbering};
use crate::standin::StandInTable;
use crate::yang::split_prefix;
use crate::yid::Yids;
use crate::{Defect, Kind, NameHash, Node, NodeData, NodeId, StandIn, YidCandidate, YidModule};

#[derive(Debug)]
pub struct Module {
    pub name: Arc<str>,
    pub revision: Option<Arc<str>>,
    /// The `.yang` file; `None` if only a `.sid` file names the module.
    pub file: Option<String>,
    /// The catalogue that lends the module, if this one lacks it.
    pub borrowed_from: Option<String>,
}

#[derive(Debug)]
pub struct Identity {
    pub module: Arc<str>,
    pub name: Arc<str>,
    pub sid: Option<u64>,
    /// All that it derives from; `None` where a missing module hides some of that.
    pub(crate) ancestors: Option<Vec<NameHash>>,
}

impl Identity {
    /// Whether this identity derives from `base`. True where that cannot be known.
    pub fn may_derive_from(&self, base: NameHash) -> bool {
        self.ancestors
            .as_ref()
            .is_none_or(|ancestors| ancestors.contains(&base))
    }
}

/// What a SID stands for.
#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    Node(Node<'a>),
    Identity(&'a Identity),
    Module(&'a str),
    /// As `module:name`.
    Feature(&'a str),
}

impl std::fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Node(node) => write!(f, "{} {}", node.kind.keyword(), node.path()),
            Self::Identity(identity) => write!(f, "identity {}:{}", identity.module, identity.name),
            Self::Module(name) => write!(f, "module {name}"),
            Self::Feature(name) => write!(f, "feature {name}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assigned {
    Node(NodeId),
    Identity(usize),
    Module(Arc<str>),
    Feature(Arc<str>),
}

#[derive(Debug, Default)]
pub struct Catalogue {
    pub name: String,
    /// The folder or archive; `None` for the built-in catalogue and those made in memory.
    pub origin: Option<PathBuf>,
    /// The checksums by which a device may name this catalogue.
    pub checksums: Vec<[u8; 16]>,
    /// The catalogue's place in its library.
    pub index: usize,
    /// Sorted by name.
    pub modules: Vec<Module>,
    pub defects: Vec<Defect>,
    /// The root first, and each node after its parent.
    pub(crate) nodes: Vec<NodeData>,
    pub(crate) identities: Vec<Identity>,
    pub(crate) sids: FxHashMap<u64, Assigned>,
    /// First SID and size.
    pub(crate) ranges: Vec<(u64, u64)>,
    pub(crate) standins: StandInTable,
    pub(crate) yids: Yids,
    by_sid: NodeTable,
    by_path: FxHashMap<NameHash, NodeId>,
    by_name: FxHashMap<NameHash, Vec<NodeId>>,
    identity_by_name: FxHashMap<NameHash, usize>,
    /// The names, with their parents, that several modules use for siblings.
    clashes: FxHashSet<NameHash>,
}

impl Catalogue {
    /// Builds the lookups, once nodes, identities and SIDs are complete.
    pub(crate) fn build_indexes(&mut self) {
        let node_of = |(sid, assigned): (&u64, &Assigned)| match assigned {
            Assigned::Node(id) => Some((*sid, *id)),
            _ => None,
        };
        self.by_sid = NodeTable::new(
            &self.sids.iter().filter_map(node_of).collect::<Vec<_>>(),
            &self.nodes,
        );
        let mut sibling_names = FxHashSet::default();
        for (id, node) in (0..)
            .map(NodeId)
            .zip(&self.nodes)
            .skip(1)
            .filter(|(_, n)| !n.kind.is_transparent())
        {
            self.by_path.entry(node.path_hash).or_insert(id);
            self.by_name
                .entry(NameHash::of(&node.module, &node.name))
                .or_default()
                .push(id);
            let bare = self.nodes[node.parent.index()]
                .path_hash
                .child("", &node.name);
            if !sibling_names.insert(bare) {
                self.clashes.insert(bare);
            }
        }
        let named = |(index, identity): (usize, &Identity)| {
            (NameHash::of(&identity.module, &identity.name), index)
        };
        self.identity_by_name = self.identities.iter().enumerate().map(named).collect();
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node::new(self, id)
    }

    /// One more than the greatest [`NodeId::index`].
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Every schema node, choices and cases too, each after its parent.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (1..self.nodes.len() as u32).map(|id| self.node(NodeId(id)))
    }

    /// Every node that can appear in data.
    pub fn data_nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| !node.kind.is_transparent())
    }

    #[inline]
    pub fn item(&self, sid: u64) -> Option<Item<'_>> {
        Some(match self.sids.get(&sid)? {
            Assigned::Node(id) => Item::Node(self.node(*id)),
            Assigned::Identity(index) => Item::Identity(&self.identities[*index]),
            Assigned::Module(name) => Item::Module(name),
            Assigned::Feature(name) => Item::Feature(name),
        })
    }

    /// Every assigned SID, in ascending order.
    pub fn sids(&self) -> Vec<u64> {
        let mut sids: Vec<_> = self.sids.keys().copied().collect();
        sids.sort_unstable();
        sids
    }

    #[inline]
    pub fn node_by_sid(&self, sid: u64) -> Option<Node<'_>> {
        self.by_sid().node(sid)
    }

    #[inline]
    pub fn by_sid(&self) -> Numbering<'_> {
        Numbering::new(self, &self.by_sid)
    }

    #[inline]
    pub fn by_yid(&self) -> Numbering<'_> {
        Numbering::new(self, &self.yids.unambiguous)
    }

    /// Whether `sid` lies in a range that one of the `.sid` files reserves.
    pub fn reserves(&self, sid: u64) -> bool {
        self.ranges
            .iter()
            .any(|(first, size)| sid.checked_sub(*first).is_some_and(|offset| offset < *size))
    }

    /// The child, by name, of the node with the path `parent`.
    pub fn child_at(&self, parent: NameHash, module: &str, name: &str) -> Option<Node<'_>> {
        let node = self.node(*self.by_path.get(&parent.child(module, name))?);
        (*node.name == *name).then_some(node)
    }

    /// The node with the same data path as another catalogue's, if no SID is assigned to it here.
    pub(crate) fn unnumbered_twin(&self, other: Node<'_>) -> Option<Node<'_>> {
        let twin = self.node(*self.by_path.get(&other.path_hash)?);
        (twin.sid.is_none() && twin.kind != Kind::Unknown && !other.kind.is_transparent())
            .then_some(twin)
    }

    /// The node at a data path without keys, such as `/ietf-system:system/hostname`.
    pub fn node_by_path(&self, path: &str) -> Option<Node<'_>> {
        let node =
            path.strip_prefix('/')?
                .split('/')
                .try_fold(self.node(NodeId::ROOT), |parent, step| {
                    let (module, name) = split_prefix(step);
                    parent.child(module.unwrap_or(&parent.module), name)
                });
        node.filter(|node| node.kind != Kind::Root)
    }

    /// The nodes of this name, at any depth.
    pub fn nodes_named(
        &self,
        module: &str,
        name: &str,
    ) -> impl Iterator<Item = Node<'_>> + use<'_> {
        self.by_name
            .get(&NameHash::of(module, name))
            .into_iter()
            .flatten()
            .map(|id| self.node(*id))
    }

    pub(crate) fn name_clashes(&self, node: Node<'_>) -> bool {
        node.parent().is_some_and(|parent| {
            self.clashes
                .contains(&parent.path_hash.child("", &node.name))
        })
    }

    pub fn identity(&self, module: &str, name: &str) -> Option<&Identity> {
        let identity = &self.identities[*self.identity_by_name.get(&NameHash::of(module, name))?];
        (*identity.name == *name).then_some(identity)
    }

    pub fn module(&self, name: &str) -> Option<&Module> {
        self.modules
            .binary_search_by(|module| (*module.name).cmp(name))
            .ok()
            .map(|index| &self.modules[index])
    }

    /// What `tag` stands in for here.
    pub fn standin(&self, tag: u64) -> Option<StandIn> {
        self.standins.meaning(tag)
    }

    /// The module of the YID registry that `yid` falls in.
    pub fn yid_module(&self, yid: u64) -> Option<&YidModule> {
        self.yids.modules.iter().find(|module| module.contains(yid))
    }

    /// The YID that the registry gives to `node`. It searches them all.
    pub fn yid_of(&self, node: Node<'_>) -> Option<u64> {
        let has_node = |found: &[YidCandidate]| {
            found
                .iter()
                .any(|candidate| self.node(candidate.node) == node)
        };
        self.yids
            .candidates
            .iter()
            .find(|(_, found)| has_node(found))
            .map(|(yid, _)| *yid)
    }

    /// The nodes that `yid` may mean: more than one where hashes clash.
    #[inline]
    pub fn yid_candidates(&self, yid: u64) -> &[YidCandidate] {
        self.yids.candidates.get(&yid).map_or(&[], Vec::as_slice)
    }
}
