//! What a reader carries from a key to its value, and from a map to its keys.

use std::ops::Range;

use sid_db::Node;

use crate::document::{Key, NO_INDEX};

/// An element whose key is resolved, but which is not yet opened.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub key: Key,
    pub schema: Option<Node<'a>>,
    /// The SID or YID from which the deltas inside the value start.
    pub delta_base: u64,
    pub start: usize,
    pub parent: u32,
    pub position: u32,
    pub locating_identifier: u32,
    pub is_carried: bool,
    /// Whether a node above is unknown or misshapen, so that unknown keys here need no finding.
    pub is_beneath_fault: bool,
}

impl Member<'_> {
    /// An item at the top that has no key, and so no node.
    #[inline(always)]
    pub fn unkeyed(start: usize) -> Self {
        Self {
            key: Key::None,
            schema: None,
            delta_base: 0,
            start,
            parent: NO_INDEX,
            position: 0,
            locating_identifier: NO_INDEX,
            is_carried: false,
            is_beneath_fault: false,
        }
    }
}

/// An element whose value comes next, with what its [`Member`] said about that value.
#[derive(Clone, Copy)]
pub struct OpenElement {
    pub index: usize,
    /// How many maps and arrays the element lies in.
    pub depth: usize,
    pub delta_base: u64,
    pub is_beneath_fault: bool,
}

impl OpenElement {
    /// This element as the map around keys. The keys are children of `node`, if `node` is given.
    #[inline(always)]
    pub fn as_map(self, node: Option<Node<'_>>) -> EnclosingMap<'_> {
        EnclosingMap {
            element: self.index as u32,
            node,
            delta_base: self.delta_base,
            is_top: false,
            is_beneath_fault: self.is_beneath_fault,
        }
    }

    /// This element as the map of an RPC or an action.
    pub fn as_operation_map(self, operation: Node<'_>) -> EnclosingMap<'_> {
        EnclosingMap {
            is_beneath_fault: false,
            ..self.as_map(Some(operation))
        }
    }

    /// Marks this element as one in whose value unknown keys are not worth a finding.
    pub fn beneath_fault(self) -> Self {
        Self {
            is_beneath_fault: true,
            ..self
        }
    }

    /// This element as a map around top-level nodes.
    pub fn as_top_map<'a>(self) -> EnclosingMap<'a> {
        EnclosingMap {
            element: self.index as u32,
            delta_base: self.delta_base,
            ..EnclosingMap::TOP
        }
    }

    /// An entry of this element, which is an array of `schema`.
    #[inline(always)]
    pub fn entry(self, schema: Option<Node<'_>>, position: u32, start: usize) -> Member<'_> {
        Member {
            schema,
            delta_base: self.delta_base,
            parent: self.index as u32,
            position,
            is_beneath_fault: self.is_beneath_fault,
            ..Member::unkeyed(start)
        }
    }
}

/// The map whose keys are being resolved.
#[derive(Clone, Copy)]
pub struct EnclosingMap<'a> {
    pub element: u32,
    /// The node whose children the keys must be; `None` where they may be any node.
    pub node: Option<Node<'a>>,
    pub delta_base: u64,
    /// Whether the map's members are the outermost nodes of the payload, or of the data inside an envelope.
    pub is_top: bool,
    pub is_beneath_fault: bool,
}

impl<'a> EnclosingMap<'a> {
    /// The map that is the payload.
    pub const TOP: Self = Self {
        element: NO_INDEX,
        node: None,
        delta_base: 0,
        is_top: true,
        is_beneath_fault: false,
    };

    pub fn is_outermost(&self) -> bool {
        self.element == NO_INDEX
    }

    /// A member whose name is no schema node's.
    pub fn unresolved_member(&self, start: usize) -> Member<'a> {
        self.member(Key::Name, None, start)
    }

    #[inline(always)]
    pub fn member(&self, key: Key, schema: Option<Node<'a>>, start: usize) -> Member<'a> {
        let delta_base = match key {
            Key::Sid(number) | Key::Yid(number) => number,
            _ => 0,
        };
        Member {
            key,
            schema,
            delta_base,
            parent: self.element,
            is_beneath_fault: schema.is_none(),
            ..Member::unkeyed(start)
        }
    }
}

/// Where a key is: its map, and its bytes in the payload.
pub struct KeySite<'m, 'a> {
    pub map: &'m EnclosingMap<'a>,
    pub bytes: Range<usize>,
}

impl<'a> KeySite<'_, 'a> {
    pub(super) fn member(&self, key: Key, schema: Option<Node<'a>>) -> Member<'a> {
        self.map.member(key, schema, self.bytes.start)
    }

    /// A member for a wrapper, which has no node and needs none.
    pub(super) fn wrapper(&self) -> Member<'a> {
        Member {
            is_beneath_fault: false,
            ..self.member(Key::Name, None)
        }
    }
}
