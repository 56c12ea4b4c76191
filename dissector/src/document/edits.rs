//! The edits of a YANG Patch (RFC 8072), in a `push-change-update` or as the body of a request.

use sid_db::{Node, Role};

const PATCH_MODULES: [&str; 2] = ["ietf-yang-push", "ietf-yang-patch"];

/// Whether `node` is the part of a YANG Patch that has this name.
pub fn is_patch_node(node: Node<'_>, name: &str) -> bool {
    node.role == Role::Message && *node.name == *name && PATCH_MODULES.contains(&&*node.module)
}

/// One edit. Each `usize` is the index of an element.
#[derive(Clone, Copy, Debug)]
pub struct Edit {
    pub entry: usize,
    /// The edit's operation, or `None` if it is missing or is not in RFC 8072.
    pub operation: Option<Operation>,
    /// Whether the target has to exist already or must not, if the operation demands either.
    pub needs_target: Option<bool>,
    /// The leaf `target`.
    pub target_leaf: usize,
    /// The index of the target's identifier.
    pub target: u32,
    pub value: Option<usize>,
    /// Where an entry of a user-ordered list is to go.
    pub position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Merge,
    /// `replace`, `create` or `insert`, which differ only in what may be there before.
    Replace,
    /// `delete` or `remove`.
    Delete,
    Move,
}

impl Operation {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "merge" => Self::Merge,
            "create" | "insert" | "replace" => Self::Replace,
            "delete" | "remove" => Self::Delete,
            "move" => Self::Move,
            _ => return None,
        })
    }

    /// See [`Edit::needs_target`].
    pub fn needs_target(name: &str) -> Option<bool> {
        match name {
            "create" | "insert" => Some(false),
            "delete" | "move" => Some(true),
            _ => None,
        }
    }
}

/// Where an edit puts an entry. Each `u32` is the index of the identifier of another entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Unchanged,
    First,
    Last,
    Before(u32),
    After(u32),
    /// The edit lacks its point, or has a `where` that RFC 8072 does not know.
    Unknown,
}
