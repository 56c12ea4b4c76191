//! The parts of a document.

use std::borrow::Cow;
use std::ops::Range;

use sid_db::{Kind, Node};

use crate::value::Value;

/// How an element is keyed in its map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// The element has no key: it is an entry of an array, an identifier in a sequence, or an
    /// operation's implied input or output.
    None,
    /// The key is a SID, which is absolute here even if it was sent as a delta.
    Sid(u64),
    /// The key is a YID, which is absolute here even if it was sent as a delta.
    Yid(u64),
    /// The key is a name.
    Name,
    /// The key is the element's [locating identifier](Element::locating_identifier).
    Identifier,
    /// The item in the key's place is not valid as a key.
    Invalid,
}

/// What an element holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Keyed elements.
    Map,
    /// Entries.
    Array,
    /// One value.
    Value,
    /// Nothing: the element is a member of an identifier sequence.
    Identifier,
    /// Top-level nodes, either of one module in a YID payload or in RESTCONF's `data`.
    Module,
}

/// Stands for `None` in an index, which keeps an element small.
pub const NO_INDEX: u32 = u32::MAX;

/// One node of the data: a container, a list, one of its entries, a leaf, and so on.
#[derive(Clone, Debug)]
pub struct Element<'a> {
    /// What the element holds.
    pub form: Form,
    /// How the element is keyed.
    pub key: Key,
    /// The schema node, or `None` if no catalogue knows it. A list's entries have the list's node.
    pub schema: Option<Node<'a>>,
    /// The element's value, which is [`Value::None`] unless the form is [`Form::Value`].
    pub value: Value<'a>,
    /// The element's place in its array, from 1, or 0 if it is not in an array.
    pub position: u32,
    /// Whether the element is a datastore's node that a notification or an edit carries.
    pub(crate) is_carried: bool,
    pub(crate) start: u32,
    pub(crate) value_start: u32,
    pub(crate) end: u32,
    pub(crate) parent: u32,
    pub(crate) subtree_end: u32,
    pub(crate) locating_identifier: u32,
}

impl Element<'_> {
    /// The bytes of the key and the value.
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The bytes of the value alone.
    pub fn value_bytes(&self) -> Range<usize> {
        self.value_start as usize..self.end as usize
    }

    /// The index of the element that this one is in.
    pub fn parent(&self) -> Option<usize> {
        (self.parent != NO_INDEX).then_some(self.parent as usize)
    }

    /// The index after the last element beneath this one.
    pub fn subtree_end(&self) -> usize {
        self.subtree_end as usize
    }

    /// The identifier that says where in the datastore a top-level element is: the element's own
    /// key, or the request's identifier, which gives the keys of the lists above it.
    pub fn locating_identifier(&self) -> Option<u32> {
        (self.locating_identifier != NO_INDEX).then_some(self.locating_identifier)
    }

    /// The kind of the element's schema node.
    pub fn kind(&self) -> Kind {
        self.schema.map_or(Kind::Unknown, |node| node.kind)
    }

    /// Whether the element is an entry of a list, with or without an array around it.
    pub fn is_list_entry(&self) -> bool {
        self.form == Form::Map && self.kind() == Kind::List
    }

    #[inline(always)]
    pub(crate) fn is_in_array(&self) -> bool {
        self.position > 0
    }
}

/// An instance-identifier.
#[derive(Clone, Debug, Default)]
pub struct Identifier<'a> {
    /// The node that the identifier leads to, if a catalogue has it.
    pub node: Option<Node<'a>>,
    /// The SID or YID, unless the identifier was sent as text.
    pub number: Option<u64>,
    /// The text that was sent, if it leads to no node.
    pub(crate) text: Option<Cow<'a, str>>,
    /// The range of the identifier's keys in the document's `key_values`.
    pub(crate) keys: Range<u32>,
    /// The index of the identifier of the mount point (RFC 8528) that the node is beneath.
    pub(crate) mount: Option<u32>,
}
