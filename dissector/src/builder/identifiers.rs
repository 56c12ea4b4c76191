//! Instance-identifiers: a SID and keys (RFC 9254 section 6.13.1, draft-vilimek-yang-cbor-inst-id).

use std::ops::Range;

use sid_db::{Item, Kind, Node};

use super::member::Member;
use super::state::Builder;
use crate::document::{
    Identifier, Key, KeySlot, for_each_key_slot, outer_key_count, own_key_count,
};
use crate::finding::Rule;
use crate::format::Format;
use crate::options::Direction;
use crate::typing::{Fault, Typed, unknown_sid};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// The value of a leaf.
    Value,
    /// A member of an identifier sequence, or the key of an instance.
    Key,
}

/// An identifier that has been added to the document.
pub struct ReadIdentifier<'a> {
    pub index: u32,
    /// The first fault in the identifier.
    pub fault: Option<Fault<'a>>,
}

impl<'a> From<ReadIdentifier<'a>> for Typed<'a> {
    fn from(read: ReadIdentifier<'a>) -> Self {
        Self {
            value: Value::Identifier(read.index),
            fault: read.fault,
        }
    }
}

impl<'a> Builder<'a> {
    /// Adds the identifier of a SID or YID. `next_key` reads the next key by the type of the given
    /// leaf, and returns `None` after the last key.
    pub fn number_identifier(
        &mut self,
        number: u64,
        usage: Usage,
        mut next_key: impl FnMut(&mut Self, Option<Node<'a>>) -> Option<Typed<'a>>,
    ) -> ReadIdentifier<'a> {
        let first_key = self.key_stack.len();
        let (node, mut fault) = match self.identified_node(number) {
            Ok(node) => (Some(node), None),
            // No node has the SID 0 (RFC 9595 section 3). Devices send it in an error that is about no node.
            Err(_) if number == 0 && usage == Usage::Value => (None, None),
            Err(fault) => (None, Some(fault)),
        };
        if let Some(node) = node
            && has_known_lists(node)
        {
            for_each_key_slot(node, &mut |slot| {
                let Some(key) = next_key(self, slot.leaf) else {
                    return;
                };
                if fault.is_none() {
                    fault = self.key_fault(slot, &key);
                }
                self.key_stack.push(key.value);
            });
        }
        while let Some(extra) = next_key(self, None) {
            self.key_stack.push(extra.value);
        }
        if let Some(node) = node
            && fault.is_none()
        {
            fault = self.check_key_count(node, self.key_stack.len() - first_key, usage);
        }
        let identifier = Identifier {
            node,
            number: Some(number),
            ..Identifier::default()
        };
        self.add_identifier(identifier, first_key, fault)
    }

    /// Adds a placeholder for an item that cannot be an identifier. `shown` is displayed as its path.
    pub fn invalid_identifier(&mut self, shown: String, message: String) -> ReadIdentifier<'a> {
        let identifier = Identifier {
            text: Some(shown.into()),
            ..Identifier::default()
        };
        let fault = Fault::message(Rule::WrongType, message);
        self.add_identifier(identifier, self.key_stack.len(), Some(fault))
    }

    /// Adds an identifier, whose keys are the values on the stack from `first_key` on.
    pub(super) fn add_identifier(
        &mut self,
        mut identifier: Identifier<'a>,
        first_key: usize,
        fault: Option<Fault<'a>>,
    ) -> ReadIdentifier<'a> {
        let document = &mut self.document;
        let start = document.key_values.len() as u32;
        document
            .key_values
            .extend(self.key_stack.drain(first_key..));
        identifier.keys = start..document.key_values.len() as u32;
        let index = document.identifiers.len() as u32;
        document.identifiers.push(identifier);
        ReadIdentifier { index, fault }
    }

    /// The member that an identifier names. `bytes` is where the identifier lies in the payload.
    pub fn identified_member(
        &mut self,
        read: ReadIdentifier<'a>,
        bytes: Range<usize>,
    ) -> Member<'a> {
        let start = bytes.start;
        if let Some(fault) = read.fault {
            self.report(fault.rule, Some(self.next_index()), bytes, |_| {
                fault.expected.to_string()
            });
        }
        self.member_located_by(read.index, start)
    }

    pub(super) fn member_located_by(&mut self, index: u32, start: usize) -> Member<'a> {
        let Identifier { node, number, .. } = *self.document.identifier(index);
        self.evidence.keys += usize::from(number.is_some());
        if let (Some(node), Some(_), false) = (node, number, self.options.format.uses_yids()) {
            self.record_draft_sid(node);
        }
        Member {
            key: Key::Identifier,
            schema: node,
            delta_base: number.unwrap_or(0),
            locating_identifier: index,
            is_beneath_fault: node.is_none(),
            ..Member::unkeyed(start)
        }
    }

    fn identified_node(&self, number: u64) -> Result<Node<'a>, Fault<'a>> {
        if let Some(node) = self.numbering.node(number)
            && !node.kind.is_transparent()
        {
            return Ok(node);
        }
        match self.options.library.item(self.document.catalogue, number) {
            Some(Item::Node(node)) if !node.kind.is_transparent() => Ok(node),
            Some(other) => {
                let message = format!("SID {number} is the {other}, expected a data node");
                Err(Fault::message(Rule::BadIdentifier, message))
            }
            None => Err(Fault::message(
                Rule::UnknownSid,
                unknown_sid(number, self.typing()),
            )),
        }
    }

    /// A key's fault, with the name of its list.
    pub(super) fn key_fault(&self, slot: KeySlot<'a>, key: &Typed<'a>) -> Option<Fault<'a>> {
        let list = &slot.list.name;
        let found = || self.document.cite(&key.value);
        if let Some(leaf) = slot.leaf {
            let fault = key.fault.as_ref()?;
            let message = format!("Key {} of {list}: {}", leaf.name, fault.about(found()));
            return Some(Fault::message(fault.rule, message));
        }
        let rule = match key.value {
            Value::Integer(1..) => return None,
            Value::Integer(0) => Rule::BadIdentifier,
            _ => Rule::WrongType,
        };
        let message = format!(
            "Position in {list}: found {}, expected an integer from 1",
            found()
        );
        Some(Fault::message(rule, message))
    }

    pub(super) fn check_key_count(
        &self,
        node: Node<'a>,
        count: usize,
        usage: Usage,
    ) -> Option<Fault<'a>> {
        let for_list = outer_key_count(node);
        let for_entry = for_list + own_key_count(node);
        let may_omit_keys = usage == Usage::Key
            && self.options.direction != Direction::Request
            && self.options.format != Format::Identifiers;
        let fits = count == for_list || count == for_entry || (count < for_list && may_omit_keys);
        if fits || node.ancestry().any(|above| above.kind == Kind::Unknown) {
            return None;
        }
        let mut lists = Vec::new();
        for_each_key_slot(node, &mut |slot| lists.push(slot.list));
        // The list whose key is the first one missing, or else the innermost.
        let list = lists.get(count).or(lists.last()).unwrap_or(&node);
        let needed = if count < for_list {
            for_list
        } else {
            for_entry
        };
        let amount = if count < needed { "few" } else { "many" };
        let message = format!(
            "Too {amount} keys for {}: found {count}, expected {needed} to reach {}",
            list.name, node.name
        );
        Some(Fault::message(Rule::IdentifierKeys, message))
    }
}

/// Whether every list above `node` is known. A node that only a `.sid` file names may be a list,
/// and then the keys cannot be assigned to their lists.
fn has_known_lists(node: Node<'_>) -> bool {
    node.ancestry()
        .all(|above| above.kind != Kind::Unknown || above.ty.is_some())
}
