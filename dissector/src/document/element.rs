//! The parts of a document.

use std::borrow::Cow;
use std::ops::Range;

use sid_db::{Kind, Node};

use crate::value::Value;

/// How an element is keyed in its map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// An entry of an array, an identifier in a sequence, or an operation's implied input or output.
    None,
    /// By a SID, here absolute however it was sent.
    Sid(u64),
    /// By a YID, also absolute.
    Yid(u64),
    /// By its name.
    Name,
    /// By its [locating identifier](Element::locating_identifier).
    Identifier,
    /// By an item that cannot be a key.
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
    /// Nothing: it is a member of an identifier sequence.
    Identifier,
    /// Top-level nodes: those of one module in a YID payload, or those in RESTCONF's `data`.
    Module,
}

/// Stands for `None` in an index, which keeps an element small.
pub const NO_INDEX: u32 = u32::MAX;

/// One node of the data: a container, a list, one of its entries, a leaf, and so on.
#[derive(Clone, Debug)]
pub struct Element<'a> {
    /// What it holds.
    pub form: Form,
    /// How it is keyed.
    pub key: Key,
    /// `None` where no catalogue knows the node. A list's entries have the list's node.
    pub schema: Option<Node<'a>>,
    /// [`Value::None`] unless its form is [`Form::Value`].
    pub value: Value<'a>,
    /// The place in its array, from 1; 0 if it is in none.
    pub position: u32,
    /// Whether it is a datastore's node that a notification or an edit carries.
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

    /// The identifier that says where in the datastore a top-level element is: its own key, or the
    /// one in its request that gives the keys of the lists above it.
    pub fn locating_identifier(&self) -> Option<u32> {
        (self.locating_identifier != NO_INDEX).then_some(self.locating_identifier)
    }

    /// The kind of its schema node.
    pub fn kind(&self) -> Kind {
        self.schema.map_or(Kind::Unknown, |node| node.kind)
    }

    /// Whether it is an entry of a list, with or without an array around it.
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
    /// The node that it leads to, if a catalogue has it.
    pub node: Option<Node<'a>>,
    /// The SID or YID, unless it was sent as text.
    pub number: Option<u64>,
    /// The text that was sent, where it leads to no node.
    pub(crate) text: Option<Cow<'a, str>>,
    /// Its part of the document's key values.
    pub(crate) keys: Range<u32>,
    /// The index of the identifier of the mount point (RFC 8528) that its node is beneath.
    pub(crate) mount: Option<u32>,
}
