//! Reads the key of a member: a delta, an absolute SID, a name or an instance-identifier.

use sid_db::Node;

use super::state::CborReader;
use super::values::identifier;
use crate::builder::{EnclosingMap, KeySite, Member, SentNumber, Usage};
use crate::cbor::tags;
use crate::cbor::{Atom, Stop};

impl<'a> CborReader<'a> {
    #[inline(never)]
    pub fn key(&mut self, map: &EnclosingMap<'a>, depth: usize) -> Result<Member<'a>, Stop> {
        let start = self.cursor.offset;
        self.item_start = start;
        let key = self.cursor.atom(depth)?;
        let site = KeySite {
            map,
            bytes: start..self.cursor.offset,
        };
        if let Some(number) = sent_number(&key) {
            return Ok(self.builder.number_key(&site, number));
        }
        let Atom::Text(name) = key else {
            return Ok(self.builder.invalid_key(&site));
        };
        let at_value = self.cursor;
        Ok(self.builder.name_key(&site, &name, &|builder, member| {
            let mut trial = Self::new(at_value, builder);
            // A value that breaks off is judged by what came before the break.
            let _ = trial.element_with(member, depth, Self::value);
            (trial.builder, trial.cursor.offset - at_value.offset)
        }))
    }

    /// Reads an identifier that keys or lists an element.
    pub fn identifier_key(&mut self, depth: usize) -> Result<Member<'a>, Stop> {
        let start = self.cursor.offset;
        self.item_start = start;
        let encoded = self.cursor.skip(depth)?;
        let read = identifier(&mut self.builder, encoded, Usage::Key, depth);
        Ok(self
            .builder
            .identified_member(read, start..self.cursor.offset))
    }

    /// The node of the key that comes next in an operation's map.
    pub fn peek_parameter(&self, operation: &EnclosingMap<'a>) -> Option<Node<'a>> {
        let mut ahead = self.cursor;
        match ahead.atom(0).ok()? {
            Atom::Text(name) => self.builder.parameter_named(operation.node?, &name),
            key => {
                let number = sent_number(&key)?.within(operation);
                self.builder.any_node_numbered(number.try_into().ok()?)
            }
        }
    }
}

pub fn sent_number(key: &Atom<'_>) -> Option<SentNumber> {
    match key {
        Atom::Integer(delta) => Some(SentNumber::Delta(*delta)),
        Atom::Tagged(tags::ABSOLUTE_SID, content) => match Atom::of(content) {
            Atom::Integer(sid @ 0..) => Some(SentNumber::Absolute(sid)),
            _ => None,
        },
        _ => None,
    }
}
