//! What is known about one schema node.

use std::sync::Arc;

use crate::defaults::{Defaults, WrittenDefault};
use crate::name_hash::NameHash;
use crate::types::Type;
use crate::types::integer::UsualRange;

/// A node's place in its catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    pub(crate) const ROOT: Self = Self(0);

    /// An index for a table with one entry for each node of the catalogue.
    #[doc(hidden)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The statement that defines a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The parent of all top-level nodes.
    Root,
    /// A `container`, or a `structure` of RFC 8791.
    Container,
    /// A `list`, with or without keys.
    List,
    /// A `leaf`.
    Leaf,
    /// A `leaf-list`.
    LeafList,
    /// An `anydata`, which holds nodes of any module.
    Anydata,
    /// An `anyxml`, which holds anything.
    Anyxml,
    /// A `choice`, whose children are cases.
    Choice,
    /// A `case`, stated or implied by a node directly in a choice.
    Case,
    /// An `rpc`: an operation at the top.
    Rpc,
    /// An `action`: an operation on a container or a list entry.
    Action,
    /// An operation's `input`, stated or not.
    Input,
    /// An operation's `output`, stated or not.
    Output,
    /// A `notification`.
    Notification,
    /// A node that only a `.sid` file names, so that its kind is not known.
    Unknown,
}

impl Kind {
    /// The kind of node that a YANG statement defines, if it defines one.
    pub(crate) fn of_keyword(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "container" => Self::Container,
            "list" => Self::List,
            "leaf" => Self::Leaf,
            "leaf-list" => Self::LeafList,
            "anydata" => Self::Anydata,
            "anyxml" => Self::Anyxml,
            "choice" => Self::Choice,
            "case" => Self::Case,
            "rpc" => Self::Rpc,
            "action" => Self::Action,
            "input" => Self::Input,
            "output" => Self::Output,
            "notification" => Self::Notification,
            _ => return None,
        })
    }

    /// The YANG keyword; `root` and `node` for the two kinds that have none.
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

    /// Whether this is an `rpc` or an `action`.
    pub fn is_operation(self) -> bool {
        matches!(self, Self::Rpc | Self::Action)
    }

    /// Whether this is an `input` or an `output`.
    pub fn is_parameters(self) -> bool {
        matches!(self, Self::Input | Self::Output)
    }
}

/// What a node's instances are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `config true`, which is the default.
    Config,
    /// `config false`.
    State,
    /// Part of an operation, a notification or a structure: not in any datastore.
    Message,
}

/// The facts about a schema node, to which a [`Node`](crate::Node) dereferences.
///
/// The fields that the decoder reads of every node come first, in one cache line.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct NodeData {
    /// The statement that defines the node.
    pub kind: Kind,
    /// The node's own role, or the role that it inherits.
    pub role: Role,
    /// False if a deviation removes this node or one above it.
    pub supported: bool,
    /// Whether the node is a key of its list.
    pub is_key: bool,
    /// Whether a choice lies between this node and its parent in data.
    #[doc(hidden)]
    pub in_choice: bool,
    /// Whether the name needs its module: at the top, and where the parent's module differs.
    #[doc(hidden)]
    pub qualified: bool,
    /// The node's place among its siblings in data, modulo 256.
    #[doc(hidden)]
    pub place: u8,
    pub(crate) marks: Marks,
    pub(crate) id: NodeId,
    /// The parent in data: the nearest ancestor that is neither a choice nor a case.
    pub(crate) parent: NodeId,
    /// The hash of the node's data path.
    #[doc(hidden)]
    pub path_hash: NameHash,
    /// The type of a leaf or a leaf-list.
    pub ty: Option<Arc<Type>>,
    /// A copy of an integer type's first range, so that most values are checked without reading the
    /// type.
    #[doc(hidden)]
    pub usual_range: Option<UsualRange>,
    pub(crate) keys: Box<[NodeId]>,
    /// The node's name, without a prefix.
    pub name: Arc<str>,
    /// The module of the node's namespace. For a grouping's node, that is the module that uses the
    /// grouping.
    pub module: Arc<str>,
    /// The first SID that the catalogue's files give the node.
    pub sid: Option<u64>,
    /// The node's own `units`, or else those of its type.
    pub units: Option<Arc<str>>,
    /// The node's `description`, without indentation.
    pub description: Option<Arc<str>>,
    pub(crate) children: Vec<NodeId>,
    /// Whether the node is a container whose existence has a meaning of its own.
    pub is_presence: bool,
    /// Whether the node's type derives from a `counter32` or a `counter64`, and so only grows until it
    /// wraps.
    pub is_counter: bool,
    /// Whether the list or leaf-list is `ordered-by user`.
    pub is_user_ordered: bool,
    pub(crate) schema_parent: NodeId,
    pub(crate) defaults: Option<Box<Defaults>>,
}

/// A fact that few nodes have. The facts share one byte, so that a node fits three cache lines.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    /// The node has `mandatory true`, or a `min-elements` above 0.
    Mandatory,
    DefaultCase,
    MountPoint,
    DraftSid,
    /// An earlier section has this node too, and lookups find that one.
    Duplicate,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks(u8);

impl Marks {
    #[inline]
    pub fn has(self, mark: Mark) -> bool {
        self.0 & 1 << mark as u8 != 0
    }

    pub fn set(&mut self, mark: Mark, is_set: bool) {
        self.0 = self.0 & !(1 << mark as u8) | u8::from(is_set) << mark as u8;
    }
}

const _: () = assert!(
    std::mem::offset_of!(NodeData, keys) <= align_of::<NodeData>(),
    "the fields before `keys` must fit one cache line"
);

const _: () = assert!(
    size_of::<NodeData>() <= 3 * align_of::<NodeData>(),
    "a router's catalogue has most of a million nodes"
);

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
            is_counter: false,
            units: None,
            description: None,
            path_hash: NameHash::ROOT,
            schema_parent,
            parent: NodeId::ROOT,
            children: Vec::new(),
            keys: Box::default(),
            is_presence: false,
            marks: Marks::default(),
            id: NodeId::ROOT,
            defaults: None,
        }
    }

    /// Whether `value`, written as RFC 7951 has it but without quotes, is a default of this leaf or
    /// leaf-list.
    pub fn is_default(&self, value: &str) -> bool {
        let Some(ty) = &self.ty else {
            return false;
        };
        let mut defaults = self.defaults_in_force().iter();
        defaults.any(|default| default.is(value, ty, &self.module))
    }

    /// Whether this is a leaf or a leaf-list that has a default in force.
    #[doc(hidden)]
    #[inline]
    pub fn has_default(&self) -> bool {
        !self.defaults_in_force().is_empty()
    }

    /// Whether the node has `mandatory true`, or a `min-elements` above 0.
    #[doc(hidden)]
    pub fn is_mandatory(&self) -> bool {
        self.marks.has(Mark::Mandatory)
    }

    /// Whether this is a case, stated or implied, that its choice names as its `default`.
    #[doc(hidden)]
    #[inline]
    pub fn is_default_case(&self) -> bool {
        self.marks.has(Mark::DefaultCase)
    }

    /// Whether this is a container or a list beneath which names start at the root again (RFC 8528).
    #[doc(hidden)]
    #[inline]
    pub fn is_mount_point(&self) -> bool {
        self.marks.has(Mark::MountPoint)
    }

    /// A key and a mandatory node have no default, even where their type has one.
    #[inline]
    pub(crate) fn defaults_in_force(&self) -> &[Arc<WrittenDefault>] {
        match &self.defaults {
            Some(defaults) if self.ty.is_some() && !self.is_key && !self.is_mandatory() => {
                defaults.in_force()
            }
            _ => &[],
        }
    }

    pub(crate) fn add_key(&mut self, key: NodeId) {
        let mut keys = std::mem::take(&mut self.keys).into_vec();
        keys.push(key);
        self.keys = keys.into();
    }
}

/// The nodes that can appear in data.
pub(crate) fn in_data(nodes: &[NodeData]) -> impl Iterator<Item = &NodeData> {
    let all = nodes.iter();
    all.filter(|node| node.kind != Kind::Root && !node.kind.is_transparent())
}

/// The place of a node among `nodes`, whose ids need not start at 0. The first of them stands for the root.
pub(crate) fn place_in(nodes: &[NodeData], id: NodeId) -> usize {
    id.index().saturating_sub(nodes[0].id.index())
}
