//! Schema nodes.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use crate::{Catalogue, Type, UsualRange};

/// A node's place in its catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    pub(crate) const ROOT: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The parent of all top-level nodes.
    Root,
    Container,
    List,
    Leaf,
    LeafList,
    Anydata,
    Anyxml,
    Choice,
    Case,
    Rpc,
    Action,
    Input,
    Output,
    Notification,
    /// Known only from a `.sid` file.
    Unknown,
}

impl Kind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Root => "root",
            Self::Container => "container",
            Self::List => "list",
            Self::Leaf => "leaf",
            Self::LeafList => "leaf-list",
            Self::Anydata => "anydata",
            Self::Anyxml => "anyxml",
            Self::Choice => "choice",
            Self::Case => "case",
            Self::Rpc => "rpc",
            Self::Action => "action",
            Self::Input => "input",
            Self::Output => "output",
            Self::Notification => "notification",
            Self::Unknown => "node",
        }
    }

    /// Choices and cases shape the schema but never appear in data.
    pub fn is_transparent(self) -> bool {
        matches!(self, Self::Choice | Self::Case)
    }

    pub fn is_operation(self) -> bool {
        matches!(self, Self::Rpc | Self::Action)
    }

    pub fn is_parameters(self) -> bool {
        matches!(self, Self::Input | Self::Output)
    }
}

/// What a node's instances are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Config,
    /// `config false`.
    State,
    /// Part of an operation, a notification or a structure: not in any datastore.
    Message,
}

/// Stands for a qualified name or a data path, and is the same in every catalogue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameHash(pub u64);

impl NameHash {
    pub const ROOT: Self = Self(0);

    pub fn of(module: &str, name: &str) -> Self {
        Self::ROOT.child(module, name)
    }

    /// FNV-1a, continued over `/module:name`.
    pub fn child(self, module: &str, name: &str) -> Self {
        let bytes = [b"/", module.as_bytes(), b":", name.as_bytes()]
            .into_iter()
            .flatten();
        Self(bytes.fold(self.0 ^ 0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3)
        }))
    }
}

/// What the decoder reads of every node comes first, in one cache line.
#[derive(Debug)]
#[repr(C, align(64))]
pub struct NodeData {
    pub kind: Kind,
    pub role: Role,
    /// False if a deviation removes this node or one above it.
    pub supported: bool,
    pub is_key: bool,
    /// Whether a choice lies between this node and its parent in data.
    pub in_choice: bool,
    /// Whether the name needs its module: at the top, and where the parent's module differs.
    pub qualified: bool,
    /// Its place among its siblings in data, modulo 256.
    pub place: u8,
    /// `ordered-by user`.
    pub is_user_ordered: bool,
    pub(crate) schema_parent: NodeId,
    pub(crate) parent: NodeId,
    pub path_hash: NameHash,
    pub ty: Option<Arc<Type>>,
    /// For an integer type, a copy of what most values need checking against.
    pub usual_range: Option<UsualRange>,
    pub(crate) keys: Vec<NodeId>,
    pub name: Arc<str>,
    pub module: Arc<str>,
    pub sid: Option<u64>,
    pub units: Option<Arc<str>>,
    pub description: Option<Arc<str>>,
    pub(crate) children: Vec<NodeId>,
}

impl NodeData {
    pub(crate) fn new(kind: Kind, module: Arc<str>, name: Arc<str>, schema_parent: NodeId) -> Self {
        Self {
            name,
            module,
            kind,
            role: Role::Config,
            supported: true,
            is_key: false,
            in_choice: false,
            qualified: true,
            place: 0,
            is_user_ordered: false,
            sid: None,
            ty: None,
            usual_range: None,
            units: None,
            description: None,
            path_hash: NameHash::ROOT,
            schema_parent,
            parent: NodeId::ROOT,
            children: Vec::new(),
            keys: Vec::new(),
        }
    }
}

/// A schema node, with the catalogue that it belongs to.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    catalogue: &'a Catalogue,
    data: &'a NodeData,
}

impl<'a> Node<'a> {
    #[inline]
    pub(crate) fn new(catalogue: &'a Catalogue, id: NodeId) -> Self {
        Self {
            catalogue,
            data: &catalogue.nodes[id.index()],
        }
    }

    #[inline]
    pub fn id(self) -> NodeId {
        let distance = std::ptr::from_ref(self.data).addr() - self.catalogue.nodes.as_ptr().addr();
        NodeId((distance / size_of::<NodeData>()) as u32)
    }

    pub fn catalogue(self) -> &'a Catalogue {
        self.catalogue
    }

    /// The node's facts, borrowed from the catalogue rather than from this handle.
    #[inline]
    pub fn data(self) -> &'a NodeData {
        self.data
    }

    /// The parent in data, which skips choices and cases. `None` at the top.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.data.parent != NodeId::ROOT).then(|| self.catalogue.node(self.data.parent))
    }

    /// The parent in the schema, which may be a choice or a case.
    pub fn schema_parent(self) -> Option<Self> {
        (self.data.schema_parent != NodeId::ROOT)
            .then(|| self.catalogue.node(self.data.schema_parent))
    }

    /// This node, then each parent in data up to the top.
    pub fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// The children in the schema, choices included.
    pub fn schema_children(self) -> impl Iterator<Item = Self> {
        self.data
            .children
            .iter()
            .map(move |id| self.catalogue.node(*id))
    }

    /// A list's key leaves, in the order of its `key` statement.
    #[inline]
    pub fn keys(self) -> impl ExactSizeIterator<Item = Self> {
        self.data
            .keys
            .iter()
            .map(move |id| self.catalogue.node(*id))
    }

    /// The child in data with this name.
    pub fn child(self, module: &str, name: &str) -> Option<Self> {
        self.catalogue.child_at(self.path_hash, module, name)
    }

    /// The `input` or `output` of an operation.
    pub fn parameters(self, kind: Kind) -> Option<Self> {
        self.schema_children().find(|child| child.kind == kind)
    }

    /// Each choice between this node and its parent in data, with the case that leads here.
    pub fn cases(self) -> impl Iterator<Item = (Self, Self)> {
        std::iter::successors(Some(self), |node| {
            node.schema_parent().filter(|up| up.kind.is_transparent())
        })
        .filter_map(|case| {
            case.schema_parent()
                .filter(|up| up.kind == Kind::Choice)
                .zip(Some(case))
        })
    }

    /// The data path without keys, such as `/ietf-system:system/ntp/server`.
    pub fn path(self) -> String {
        let steps: Vec<_> = self.ancestry().collect();
        steps.iter().rev().map(|step| format!("/{step}")).collect()
    }

    /// The name of this node's display filter field.
    pub fn filter_name(self) -> String {
        // A dot separates the parts of a field name, so one inside a YANG name is replaced.
        let part = |text: &str| text.replace('.', "_");
        let mut name = match self.parent() {
            None => format!("yang.{}", part(&self.module)),
            Some(parent) if self.qualified && self.catalogue.name_clashes(self) => {
                format!("{}.{}", parent.filter_name(), part(&self.module))
            }
            Some(parent) => parent.filter_name(),
        };
        name.push('.');
        name.push_str(&part(&self.name));
        name
    }
}

impl Deref for Node<'_> {
    type Target = NodeData;

    #[inline]
    fn deref(&self) -> &NodeData {
        self.data
    }
}

/// Nodes are equal if they have the same data path, whichever catalogues they are from.
impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.path_hash == other.path_hash
    }
}

/// The name as a path or a JSON member has it.
impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.qualified {
            f.write_str(&self.module)?;
            f.write_str(":")?;
        }
        f.write_str(&self.name)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path())
    }
}
