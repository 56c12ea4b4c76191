//! Reads maps and arrays in any form: containers, lists, anydata and operations (RFC 9254 section 4).

use sid_db::Node;

use super::item::Item;
use super::state::CborReader;
use super::values::leaf_value;
use crate::builder::{EnclosingMap, Layout, Member, OpenElement, Shape};
use crate::cbor::{Atom, Stop, major, simple};
use crate::document::{Form, Key};
use crate::format::Format;
use crate::value::Value;

impl<'a> CborReader<'a> {
    /// Reads the members of a map whose head has been read. The members lie `depth` deep.
    pub fn members(
        &mut self,
        map: &EnclosingMap<'a>,
        mut left: Option<usize>,
        depth: usize,
    ) -> Result<(), Stop> {
        if self.builder.options().takes_quick_paths && !map.is_top {
            return self.quick_members(map, left, depth);
        }
        let mut tally = self.builder.begin_tally();
        while self.cursor.has_next(&mut left)? {
            let mut member = self.key(map, depth)?;
            tally.count(member.schema);
            if map.is_outermost() && self.is_yid_module(member.key) {
                self.yid_module(member, depth)?;
                continue;
            }
            if map.is_top {
                self.builder.locate_top_member(map, &mut member);
            }
            let index = self.builder.next_index();
            self.member_with(member, map.node, depth, Self::value)?;
            self.builder.check_keys_match_identifier(index);
        }
        self.builder.check_map(map, &tally, self.cursor.offset);
        Ok(())
    }

    /// Reads the value of an open element, whatever it is.
    #[inline(never)]
    pub fn value(&mut self, element: OpenElement) -> Result<(), Stop> {
        if self.cursor.peek_major()? == major::TAG && self.is_annotated(element) {
            return self.annotated(element);
        }
        self.bare_value(element)
    }

    /// Reads a value that has no annotations around it.
    #[inline(always)]
    pub fn bare_value(&mut self, element: OpenElement) -> Result<(), Stop> {
        let shape = match self.cursor.peek_major()? {
            major::MAP => Shape::Map,
            major::ARRAY => Shape::Array,
            _ if self.cursor.is_at_simple(simple::NULL) => Shape::Null,
            _ if self.cursor.is_at_simple(simple::UNDEFINED) => Shape::Undefined,
            _ => Shape::Scalar,
        };
        let layout = self.builder.layout(element.index, shape);
        self.value_as(element, layout, shape)
    }

    fn value_as(
        &mut self,
        element: OpenElement,
        layout: Layout<'a>,
        shape: Shape,
    ) -> Result<(), Stop> {
        match layout {
            Layout::Leaf => self.leaf(element),
            Layout::Members(node) => self.nested(element, Form::Map, |reader, length| {
                reader.members(&element.as_map(node), length, element.depth + 1)
            }),
            Layout::TopMembers(form) => self.nested(element, form, |reader, length| {
                reader.members(&element.as_top_map(), length, element.depth + 1)
            }),
            Layout::Entries => self.entries_with(element, Self::value),
            Layout::Absent => {
                self.cursor.skip(element.depth)?;
                self.builder
                    .close_with(element.index, Value::Null, self.cursor.offset);
                Ok(())
            }
            Layout::Opaque => {
                let encoded = self.cursor.skip(element.depth)?;
                let value = Value::plain(Atom::of(encoded), encoded);
                self.builder
                    .close_with(element.index, value, self.cursor.offset);
                Ok(())
            }
            Layout::Parameters(operation) => self.parameters(element, operation),
            Layout::Misshapen(node) => {
                let untyped = self.builder.begin_misshapen(element.index, node, shape);
                let result = self.value_as(element.beneath_fault(), untyped, shape);
                self.builder
                    .end_misshapen(element.index, node, result.is_ok());
                result
            }
        }
    }

    #[inline(never)]
    pub fn leaf(&mut self, element: OpenElement) -> Result<(), Stop> {
        let start = self.cursor.offset;
        let atom = self.cursor.atom(element.depth)?;
        let item = Item {
            atom: &atom,
            encoded: self.cursor.since(start),
            leaf: self.builder.document().elements[element.index]
                .schema
                .map(Node::data),
            depth: element.depth,
        };
        let typed = leaf_value(&mut self.builder, item);
        self.builder
            .close_leaf(element.index, typed, self.cursor.offset);
        Ok(())
    }

    /// Reads the map of an RPC or an action.
    fn parameters(&mut self, element: OpenElement, operation: Node<'a>) -> Result<(), Stop> {
        let start = self.cursor.offset;
        let depth = element.depth + 1;
        let map = element.as_operation_map(operation);
        self.nested(element, Form::Map, |reader, length| {
            let first = match length {
                Some(0) => None,
                _ => reader.peek_parameter(&map),
            };
            let Some(implied) = reader.builder.open_parameters(&map, first, start)? else {
                return reader.members(&map, length, depth);
            };
            reader.item_start = reader.cursor.offset;
            let result = reader.members(&implied, length, depth);
            reader
                .builder
                .close_nested(implied.element as usize, reader.cursor.offset);
            result
        })
    }

    /// Whether a key names a module. In a FETCH request every outermost key does, even an unknown one.
    fn is_yid_module(&self, key: Key) -> bool {
        let Key::Yid(yid) = key else {
            return false;
        };
        self.builder.is_module_yid(yid) || self.builder.options().format == Format::YidIdentifiers
    }

    /// Reads `{module: {nodes}}`, or in a FETCH request `{module: local ids}` (YID draft, sections 4 and 6.3).
    fn yid_module(&mut self, member: Member<'a>, depth: usize) -> Result<(), Stop> {
        let member = Member {
            schema: None,
            ..member
        };
        self.element_with(member, depth, |reader, module| {
            let inside = module.as_top_map();
            match reader.cursor.peek_major()? {
                major::MAP => reader.nested(module, Form::Module, |reader, length| {
                    reader.members(&inside, length, depth + 1)
                }),
                major::ARRAY => reader.nested(module, Form::Module, |reader, mut left| {
                    while reader.cursor.has_next(&mut left)? {
                        reader.local_id(&inside, depth + 1)?;
                    }
                    Ok(())
                }),
                _ => {
                    reader.builder.nest(module.index, Form::Module);
                    let result = reader.local_id(&inside, depth);
                    reader
                        .builder
                        .close_nested(module.index, reader.cursor.offset);
                    result
                }
            }
        })
    }

    fn local_id(&mut self, module: &EnclosingMap<'a>, depth: usize) -> Result<(), Stop> {
        let member = self.key(module, depth)?;
        self.item_start = self.cursor.offset;
        Ok(self.builder.add_listed(member, self.cursor.offset)?)
    }
}
