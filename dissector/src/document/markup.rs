//! What a payload in XML says beside its values: names that no catalogue has, and NETCONF's attributes.

use super::edits::{Operation, Position};

#[derive(Debug, Default)]
pub struct Markup {
    /// The name of each element that has no node, as JSON would have it. In the order of the elements.
    pub names: Vec<(u32, Box<str>)>,
    /// In the order of the elements.
    pub marks: Vec<Mark>,
    /// Whether the roots are the `config` of an edit, in which each node may have its own operation.
    pub is_edit: bool,
    /// Whether `default-operation` is `none`, so that only nodes with an operation change.
    pub needs_operations: bool,
    /// Whether an attribute may change what a write does, and is not understood.
    pub has_unclear_mark: bool,
    /// Whether the payload is NETCONF's `hello`.
    pub is_hello: bool,
}

/// What the attributes of one element ask for (RFC 6241 section 7.2, RFC 7950 section 7.8.6, RFC 6243).
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub element: usize,
    pub operation: Option<Operation>,
    /// Whether the node has to exist already or must not, and the index of its identifier.
    pub needs_target: Option<(bool, u32)>,
    pub position: Position,
    /// Whether the value is tagged as a default, and so is not set.
    pub is_default: bool,
}
