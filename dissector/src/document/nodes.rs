//! The document, and the ways from one of its elements to another.

use std::iter::successors;

use sid_db::{Catalogue, Kind, Node};

use super::edits::Edit;
use super::element::{Element, Form, Identifier, Key};
use super::list_keys::{outer_key_count, own_key_count};
use super::markup::Markup;
use crate::finding::{Finding, Rule};
use crate::format::{Encoding, Format};
use crate::value::Value;

/// A decoded payload: one flat list of elements, which every view reads.
#[derive(Debug)]
pub struct Document<'a> {
    /// The bytes that the ranges of elements and findings count in.
    pub payload: &'a [u8],
    /// The format that the payload was read as.
    pub format: Format,
    /// How the payload is written.
    pub encoding: Encoding,
    /// The catalogue that the payload was read with.
    pub catalogue: &'a Catalogue,
    /// Whether a catalogue knows the payload's first key. If none does, `catalogue` is merely the first one.
    pub is_recognised: bool,
    /// The elements in wire order, each before its children.
    pub elements: Vec<Element<'a>>,
    /// The findings in the order of their elements. Findings about the whole payload come last.
    pub findings: Vec<Finding>,
    /// Whether the whole payload was decoded.
    pub is_complete: bool,
    pub(crate) identifiers: Vec<Identifier<'a>>,
    pub(crate) key_values: Vec<Value<'a>>,
    pub(crate) binaries: Vec<u32>,
    /// Each extension of a voucher: the index of its element, and its module. In ascending order.
    pub(crate) extensions: Vec<(u32, &'a str)>,
    pub(crate) edits: Vec<Edit>,
    pub(crate) markup: Markup,
    /// A node whose name rests on a built-in SID from a draft, if the payload has one.
    pub(crate) named_by_draft: Option<Node<'a>>,
}

/// The name of the map that RESTCONF puts around a whole datastore.
pub const RESTCONF_DATA: &str = "ietf-restconf:data";

/// Whether an outermost name names a map around a whole datastore. Older servers leave out the
/// module, and NSO has a name of its own for a device's configuration.
pub fn wraps_datastore(name: &str) -> bool {
    matches!(name, RESTCONF_DATA | "data" | "tailf-ncs:config")
}

/// The text before the module in the name of a voucher's extension.
pub const EXTENSION_PREFIX: &str = "extension:";

impl<'a> Document<'a> {
    /// The indexes of the elements directly beneath `parent`, or of the top-level ones.
    pub fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> + Clone {
        let first = parent.map_or(0, |parent| parent + 1);
        let end = match parent {
            Some(parent) => self.elements[parent].subtree_end(),
            None => self.elements.len(),
        };
        let within = move |index: usize| (index < end).then_some(index);
        successors(within(first), move |index| {
            within(self.elements[*index].subtree_end())
        })
    }

    /// The top-level elements, looking through the module maps of a YID payload.
    pub fn roots(&self) -> impl Iterator<Item = usize> + Clone {
        let first_from = |start: usize| {
            (start..self.elements.len()).find(|index| self.elements[*index].form != Form::Module)
        };
        successors(first_from(0), move |index| {
            first_from(self.elements[*index].subtree_end())
        })
    }

    /// The element above this one, unless that is only a YID payload's module map.
    pub fn enclosing(&self, index: usize) -> Option<usize> {
        let parent = self.elements[index].parent()?;
        (self.elements[parent].form != Form::Module).then_some(parent)
    }

    /// Whether an element's path starts afresh, and not from its parent's path.
    pub(crate) fn starts_path(&self, index: usize) -> bool {
        let element = &self.elements[index];
        // Scripts rely on the paths of CBOR with no model going through its envelope.
        let is_placed = element.schema.is_some()
            || element.locating_identifier().is_some()
            || self.encoding != Encoding::Cbor;
        (element.is_carried && is_placed) || self.enclosing(index).is_none()
    }

    /// The element that has this element's key: the array for an entry, and otherwise the element itself.
    #[inline]
    pub(crate) fn key_holder(&self, index: usize) -> usize {
        let element = &self.elements[index];
        if element.is_in_array() {
            element.parent as usize
        } else {
            index
        }
    }

    /// The module whose nodes an element holds, if it is a voucher's extension.
    pub(crate) fn extension_module(&self, index: usize) -> Option<&'a str> {
        let place = self
            .extensions
            .binary_search_by_key(&index, |(element, _)| *element as usize);
        Some(self.extensions[place.ok()?].1)
    }

    /// The module that the members of an element are in, unless their names give another module.
    pub(crate) fn module_within(&self, index: usize) -> Option<&'a str> {
        match self.elements.get(index)?.schema {
            Some(node) => Some(&node.data().module),
            None => self.extension_module(index),
        }
    }

    /// The identifier at an index that an element or a value gives.
    pub fn identifier(&self, index: u32) -> &Identifier<'a> {
        &self.identifiers[index as usize]
    }

    /// An identifier's keys and positions, from the outermost list inwards.
    pub fn keys_of(&self, identifier: &Identifier<'a>) -> &[Value<'a>] {
        &self.key_values[identifier.keys.start as usize..identifier.keys.end as usize]
    }

    /// All the keys that an element's locating identifier gives.
    pub(crate) fn located_keys(&self, index: usize) -> &[Value<'a>] {
        match self.elements[index].locating_identifier() {
            Some(identifier) => self.keys_of(self.identifier(identifier)),
            None => &[],
        }
    }

    /// The keys by which an identifier picks this very entry out of its list; often none.
    pub(crate) fn own_located_keys(&self, index: usize) -> &[Value<'a>] {
        let keys = self.located_keys(self.key_holder(index));
        match self.elements[index].schema {
            Some(node) if !keys.is_empty() && own_key_count(node) > 0 => {
                keys.get(outer_key_count(node)..).unwrap_or_default()
            }
            _ => &[],
        }
    }

    /// The child of a map that is an instance of `node`.
    #[inline]
    pub fn child_for(&self, parent: usize, node: Node<'_>) -> Option<&Element<'a>> {
        let subtree = &self.elements[..self.elements[parent].subtree_end()];
        let mut index = parent + 1;
        while let Some(child) = subtree.get(index) {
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
            (Key::Identifier, _) if !self.format.uses_yids() => element
                .locating_identifier()
                .and_then(|identifier| self.identifier(identifier).number),
            (Key::None, Some(array)) if element.is_in_array() => self.sid(array),
            _ => None,
        };
        sent.or_else(|| element.schema?.sid)
    }

    /// The unknown SID of an element: the SID of its key if that has no node, and otherwise the SID
    /// in its value.
    pub fn unknown_sid(&self, index: usize) -> Option<u64> {
        let element = &self.elements[index];
        match (element.schema, &element.value) {
            (None, _) => self.sid(index),
            (_, Value::Integer(sid)) => (*sid).try_into().ok(),
            (_, Value::Identifier(identifier)) => self.identifier(*identifier).number,
            _ => None,
        }
    }

    /// The name of an element's type, or of its kind of node.
    pub fn type_name(&self, index: usize) -> Option<&'a str> {
        let node = self.elements[index].schema?.data();
        match &node.ty {
            Some(ty) => Some(ty.name()),
            None if node.kind == Kind::Unknown => None,
            None => Some(node.kind.keyword()),
        }
    }

    /// The indexes of the elements whose value is bytes.
    #[doc(hidden)]
    pub fn binary_elements(&self) -> impl Iterator<Item = usize> {
        self.binaries.iter().map(|index| *index as usize)
    }

    pub(crate) fn has_finding(&self, rule: Rule) -> bool {
        self.findings.iter().any(|finding| finding.rule == rule)
    }
}
