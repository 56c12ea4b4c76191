//! A decoded payload: one flat list of elements, which every view reads.

use std::borrow::Cow;
use std::ops::Range;

use sid_db::{Catalogue, Defect, Kind, Library, Node};

use crate::cbor::{Atom, Reader};
use crate::{Class, Finding, Format, Value};

/// How an element is keyed in its map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// An entry of an array, an identifier in a sequence, or an operation's implied input or output.
    None,
    /// Absolute, however it was sent.
    Sid(u64),
    Yid(u64),
    Name,
    /// The element's [anchor](Element::anchor) is its key.
    Identifier,
    /// An item that cannot be a key.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Map,
    Array,
    Value,
    /// A member of an identifier sequence.
    Identifier,
    /// The map around the nodes of one module in a YID payload.
    Module,
}

pub(crate) const NONE: u32 = u32::MAX;

/// One node of the data: a container, a list, one of its entries, a leaf, and so on.
#[derive(Clone, Debug)]
pub struct Element<'a> {
    pub form: Form,
    pub key: Key,
    /// `None` where no catalogue knows the node. A list's entries have the list's node.
    pub schema: Option<Node<'a>>,
    pub value: Value<'a>,
    /// The place in its array, from 1; 0 if it is in none.
    pub position: u32,
    pub(crate) start: u32,
    pub(crate) value_start: u32,
    pub(crate) end: u32,
    pub(crate) parent: u32,
    /// The index after the last element beneath this one.
    pub(crate) next: u32,
    pub(crate) anchor: u32,
}

impl Element<'_> {
    /// The bytes of the key and the value.
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn value_bytes(&self) -> Range<usize> {
        self.value_start as usize..self.end as usize
    }

    pub fn parent(&self) -> Option<usize> {
        (self.parent != NONE).then_some(self.parent as usize)
    }

    /// The index after the last element beneath this one.
    pub fn subtree_end(&self) -> usize {
        self.next as usize
    }

    /// The identifier that places a top-level element in the datastore, or gives keys above it.
    pub fn anchor(&self) -> Option<u32> {
        (self.anchor != NONE).then_some(self.anchor)
    }

    pub fn kind(&self) -> Kind {
        self.schema.map_or(Kind::Unknown, |node| node.kind)
    }

    pub fn is_list_entry(&self) -> bool {
        self.form == Form::Map && self.kind() == Kind::List
    }
}

/// An instance-identifier.
#[derive(Clone, Debug, Default)]
pub struct Identifier<'a> {
    pub node: Option<Node<'a>>,
    /// The SID or YID, unless it was sent as text.
    pub number: Option<u64>,
    /// The text that was sent, where it leads to no node.
    pub(crate) text: Option<Cow<'a, str>>,
    pub(crate) keys: Range<u32>,
}

#[derive(Debug)]
pub struct Document<'a> {
    pub payload: &'a [u8],
    pub format: Format,
    pub catalogue: &'a Catalogue,
    /// False if no catalogue knows the payload's first key, and `catalogue` is merely the first.
    pub is_recognised: bool,
    /// In wire order, each before those beneath it.
    pub elements: Vec<Element<'a>>,
    /// In the order of their elements; those of the payload as a whole come last.
    pub findings: Vec<Finding>,
    /// False if decoding stopped early.
    pub is_complete: bool,
    pub(crate) identifiers: Vec<Identifier<'a>>,
    pub(crate) key_values: Vec<Value<'a>>,
    pub(crate) binaries: Vec<u32>,
    /// How many identifiers there are in [`Context::addressed`](crate::Context).
    pub(crate) addressed: u32,
}

impl<'a> Document<'a> {
    /// The indexes of the elements directly beneath `parent`, or of the top-level ones.
    pub fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> + Clone {
        let (first, end) = parent.map_or((0, self.elements.len()), |at| {
            (at + 1, self.elements[at].subtree_end())
        });
        let within = move |index: usize| (index < end).then_some(index);
        std::iter::successors(within(first), move |index| {
            within(self.elements[*index].subtree_end())
        })
    }

    /// The top-level elements, looking through the module maps of a YID payload.
    pub fn roots(&self) -> impl Iterator<Item = usize> + Clone {
        let from = |start: usize| {
            (start..self.elements.len()).find(|at| self.elements[*at].form != Form::Module)
        };
        std::iter::successors(from(0), move |index| {
            from(self.elements[*index].subtree_end())
        })
    }

    /// The element above this one, unless that is only a YID payload's module map.
    pub fn enclosing(&self, index: usize) -> Option<usize> {
        self.elements[index]
            .parent()
            .filter(|parent| self.elements[*parent].form != Form::Module)
    }

    pub fn identifier(&self, index: u32) -> &Identifier<'a> {
        &self.identifiers[index as usize]
    }

    /// An identifier's keys and positions, from the outermost list inwards.
    pub fn keys_of(&self, identifier: &Identifier<'a>) -> &[Value<'a>] {
        &self.key_values[identifier.keys.start as usize..identifier.keys.end as usize]
    }

    /// The child of a map that is an instance of `node`.
    #[inline]
    pub fn child_for(&self, parent: usize, node: Node<'_>) -> Option<&Element<'a>> {
        let (mut index, end) = (parent + 1, self.elements[parent].subtree_end());
        while let Some(child) = self.elements[..end].get(index) {
            if child.schema.is_some_and(|schema| schema == node) {
                return Some(child);
            }
            index = child.subtree_end();
        }
        None
    }

    /// An element's absolute SID: the one sent, or else the one that its node has.
    pub fn sid(&self, index: usize) -> Option<u64> {
        let element = &self.elements[index];
        let sent = match (&element.key, element.parent()) {
            (Key::Sid(sid), _) => Some(*sid),
            (Key::Identifier, _) if !self.format.uses_yids() => {
                element.anchor().and_then(|id| self.identifier(id).number)
            }
            (Key::None, Some(array)) if element.position > 0 => self.sid(array),
            _ => None,
        };
        sent.or_else(|| element.schema?.sid)
    }

    /// The item that an element starts with: its key, if it has one.
    pub(crate) fn encoded_key(&self, index: usize) -> &'a [u8] {
        Reader::new(&self.payload[self.elements[index].start as usize..])
            .skip(0)
            .unwrap_or_default()
    }

    /// An element's SID or YID as it was sent, unless it was sent whole.
    pub fn delta(&self, index: usize) -> Option<i64> {
        match (self.elements[index].key, Atom::of(self.encoded_key(index))) {
            (Key::Sid(_) | Key::Yid(_), Atom::Integer(delta)) => delta.try_into().ok(),
            _ => None,
        }
    }

    /// The defects of the schema path, and those of each catalogue concerned, with its index.
    pub fn concerned_defects<'l>(
        &self,
        library: &'l Library,
    ) -> impl Iterator<Item = (Option<usize>, &'l [Defect])> {
        // A broken file in any catalogue may be why a key is unknown.
        let lacks_schema = self
            .findings
            .iter()
            .any(|found| matches!(found.rule.class(), Class::UnknownSid | Class::UnknownModule));
        // A catalogue with nothing in it is never used, and would never be heard of.
        let concerns = move |other: &&Catalogue| {
            lacks_schema || other.index == self.catalogue.index || other.modules.is_empty()
        };
        let concerned = library
            .catalogues()
            .iter()
            .filter(concerns)
            .map(|other| (Some(other.index), &other.defects[..]));
        std::iter::once((None, library.defects())).chain(concerned)
    }

    /// The indexes of the elements whose value is bytes.
    pub fn binary_elements(&self) -> impl Iterator<Item = usize> {
        self.binaries.iter().map(|index| *index as usize)
    }

    /// For an element with an unknown SID: that of its key, or else the one in its value.
    pub fn unknown_sid(&self, index: usize) -> Option<u64> {
        match (self.elements[index].schema, &self.elements[index].value) {
            (None, _) => self.sid(index),
            (_, Value::Integer(sid)) => (*sid).try_into().ok(),
            (_, Value::Identifier(identifier)) => self.identifier(*identifier).number,
            _ => None,
        }
    }
}

/// How many keys an identifier needs to name one instance of `node` within its parent.
pub(crate) fn own_key_count(node: Node<'_>) -> usize {
    match node.kind {
        Kind::List => node.keys().len().max(1),
        Kind::LeafList => 1,
        _ => 0,
    }
}

/// How many keys the lists above `node` need.
pub(crate) fn outer_key_count(node: Node<'_>) -> usize {
    node.ancestry().skip(1).map(own_key_count).sum()
}
