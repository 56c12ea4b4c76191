//! Reads the key of a member: a delta, an absolute SID, a name or an instance-identifier.

use sid_db::Node;

use super::state::CborReader;
use super::tags;
use super::values::identifier;
use crate::builder::{EnclosingMap, KeySite, Member, Usage};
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
        if let Some(number) = absolute_number(&key, map) {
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
                let number = absolute_number(&key, operation)?;
                self.builder.any_node_numbered(number.try_into().ok()?)
            }
        }
    }
}

/// The SID or YID that a key stands for, if it is a number.
fn absolute_number(key: &Atom<'_>, map: &EnclosingMap<'_>) -> Option<i128> {
    match key {
        Atom::Integer(delta) => Some(delta + i128::from(map.delta_base)),
        Atom::Tagged(tags::ABSOLUTE_SID, content) => match Atom::of(content) {
            Atom::Integer(sid @ 0..) => Some(sid),
            _ => None,
        },
        _ => None,
    }
}
