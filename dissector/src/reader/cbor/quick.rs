//! The quick paths, all of them. `CborReader::members` enters them if the options allow it.
//!
//! Nearly every key is a short delta to a child, and nearly every value a container, a list, or a
//! small number that its type allows. These functions read just those cases, inlined into one loop,
//! and leave all else to the general code. A property test checks that both give the same result.

use sid_db::{Base, IntegerKind, Kind, Node, NodeId};

use super::state::CborReader;
use crate::builder::{EnclosingMap, Member, OpenElement};
use crate::cbor::{Cursor, Stop, major};
use crate::document::Form;
use crate::typing::integer_value;
use crate::value::Value;

impl<'a> CborReader<'a> {
    /// The quick form of [`Self::members`], for a map beneath the top.
    #[inline(never)]
    pub fn quick_members(
        &mut self,
        map: &EnclosingMap<'a>,
        mut left: Option<usize>,
        depth: usize,
    ) -> Result<(), Stop> {
        let parent = self.builder.numbered_parent(map);
        let mut tally = self.builder.begin_tally();
        while self.cursor.has_next(&mut left)? {
            if let Some(member) = self.short_delta(map, parent) {
                tally.count(member.schema);
                if !self.small_leaf(member, map) {
                    self.quick_member(member, map, depth)?;
                }
            } else {
                tally.count(self.member_with_other_key(map, depth)?);
            }
        }
        self.builder.check_map(map, &tally, self.cursor.offset);
        Ok(())
    }

    #[inline(always)]
    fn short_delta(
        &mut self,
        map: &EnclosingMap<'a>,
        parent: Option<NodeId>,
    ) -> Option<Member<'a>> {
        let parent = parent?;
        let mut ahead = self.cursor;
        let number = map.delta_base.checked_add_signed(ahead.short_integer()?)?;
        let member = self
            .builder
            .numbered_child(map, parent, number, self.cursor.offset)?;
        self.cursor.offset = ahead.offset;
        Some(member)
    }

    /// Adds a leaf in one step, if its value is small and valid. Otherwise it reads nothing.
    #[inline(always)]
    fn small_leaf(&mut self, member: Member<'a>, map: &EnclosingMap<'a>) -> bool {
        let Some(node) = member.schema.filter(|node| node.kind == Kind::Leaf) else {
            return false;
        };
        let mut ahead = self.cursor;
        let Some(value) = small_valid_value(&mut ahead, node) else {
            return false;
        };
        let bytes = self.cursor.offset..ahead.offset;
        let builder = &mut self.builder;
        let added = match value {
            Small::Integer(kind, number) => {
                builder.add_with(member, || integer_value(kind, number.into()), bytes)
            }
            Small::Enum(number, name) => {
                builder.add_with(member, || Value::Enum { number, name }, bytes)
            }
            Small::Bool(value) => builder.add_with(member, || Value::Bool(value), bytes),
        };
        let Ok(index) = added else {
            return false;
        };
        self.item_start = self.cursor.offset;
        self.cursor.offset = ahead.offset;
        self.builder.check_usable(index, member.schema, map.node);
        true
    }

    /// Reads a member whose key is not a short delta to a child, and returns its node.
    #[inline(never)]
    fn member_with_other_key(
        &mut self,
        map: &EnclosingMap<'a>,
        depth: usize,
    ) -> Result<Option<Node<'a>>, Stop> {
        let member = self.key(map, depth)?;
        self.quick_member(member, map, depth)?;
        Ok(member.schema)
    }

    #[inline(always)]
    fn quick_member(
        &mut self,
        member: Member<'a>,
        map: &EnclosingMap<'a>,
        depth: usize,
    ) -> Result<(), Stop> {
        self.member_with(
            member,
            map.node,
            depth,
            #[inline(always)]
            |reader, element| {
                let Some(node) = member.schema else {
                    return reader.value(element);
                };
                match (node.kind, reader.cursor.peek_major()) {
                    (Kind::Leaf, _) => reader.other_leaf(element),
                    (Kind::Container, Ok(major::MAP)) => reader.quick_map(element, node),
                    (Kind::List, Ok(major::ARRAY)) => reader.quick_entries(element, node),
                    (Kind::LeafList, Ok(major::ARRAY)) => reader.quick_entries(element, node),
                    _ => reader.value(element),
                }
            },
        )
    }

    #[inline(always)]
    fn quick_map(&mut self, element: OpenElement, node: Node<'a>) -> Result<(), Stop> {
        self.nested(element, Form::Map, |reader, length| {
            reader.quick_members(&element.as_map(Some(node)), length, element.depth + 1)
        })
    }

    #[inline(never)]
    fn quick_entries(&mut self, array: OpenElement, node: Node<'a>) -> Result<(), Stop> {
        self.entries_with(array, |reader, entry| {
            match (node.kind, reader.cursor.peek_major()) {
                (Kind::LeafList, _) => reader.quick_leaf(entry, node),
                (_, Ok(major::MAP)) => reader.quick_map(entry, node),
                _ => reader.value(entry),
            }
        })
    }

    #[inline(always)]
    fn quick_leaf(&mut self, element: OpenElement, node: Node<'a>) -> Result<(), Stop> {
        let mut ahead = self.cursor;
        if let Some(value) = small_valid_value(&mut ahead, node) {
            self.cursor.offset = ahead.offset;
            let mut close = |value| self.builder.close_with(element.index, value, ahead.offset);
            match value {
                Small::Integer(kind, number) => close(integer_value(kind, number.into())),
                Small::Enum(number, name) => close(Value::Enum { number, name }),
                Small::Bool(value) => close(Value::Bool(value)),
            }
            return Ok(());
        }
        self.other_leaf(element)
    }

    #[inline(always)]
    fn other_leaf(&mut self, element: OpenElement) -> Result<(), Stop> {
        match self.cursor.peek_major()? {
            // These items may be the wrong shape, or stand for an absent node.
            major::MAP | major::ARRAY | major::SIMPLE => self.value(element),
            major::TAG if self.is_annotated(element) => self.annotated(element),
            _ => self.leaf(element),
        }
    }
}

/// A value that stays in registers. A `Value` is put together on the stack, and reading that back stalls the processor.
#[derive(Clone, Copy)]
enum Small<'a> {
    Integer(IntegerKind, i64),
    Enum(i64, &'a str),
    Bool(bool),
}

/// Reads a short integer, an enum or a boolean, if that is what comes and `node` allows it.
#[inline(always)]
fn small_valid_value<'a>(cursor: &mut Cursor<'a>, node: Node<'a>) -> Option<Small<'a>> {
    let node = node.data();
    if let Some(range) = &node.usual_range {
        let number = cursor.short_integer()?;
        let is_valid = (range.low..=range.high).contains(&number);
        return is_valid.then_some(Small::Integer(range.kind, number));
    }
    match &node.ty.as_ref()?.base {
        Base::Enumeration(symbols) => {
            let number = cursor.short_integer()?;
            let name = symbols.name(number)?;
            Some(Small::Enum(number, name))
        }
        Base::Boolean => cursor.boolean().map(Small::Bool),
        _ => None,
    }
}
