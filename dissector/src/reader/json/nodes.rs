//! Reads objects and arrays: containers, lists, anydata and operations (RFC 7951 section 5).

use sid_db::{Kind, Node};

use super::state::JsonReader;
use super::values::{leaf_value, plain_value};
use crate::builder::{EnclosingMap, KeySite, Layout, Member, OpenElement, Shape};
use crate::document::{Form, Key};
use crate::json::{Name, Start, Stop};
use crate::value::Value;

impl<'a> JsonReader<'a> {
    /// Reads an object. Its members lie `depth` deep.
    pub fn members(&mut self, map: &EnclosingMap<'a>, depth: usize) -> Result<(), Stop> {
        let mut tally = self.builder.begin_tally();
        let quick_parent = self.builder.named_parent(map);
        let mut place = 0;
        while let Some(name) = self.cursor.next_name(place == 0)? {
            place += 1;
            if let Some(parent) = quick_parent
                && let Some(child) = self.quick_child(parent, place, &name.text)
            {
                let member = map.member(Key::Name, Some(child), name.start);
                tally.count(member.schema);
                self.quick_member(member, map, depth)?;
                continue;
            }
            if name.text.starts_with('@') {
                tally.count(None);
                self.annotations(map, &name, depth)?;
                continue;
            }
            let mut member = self.key(map, &name, depth);
            tally.count(member.schema);
            if map.is_top {
                self.builder.locate_top_member(map, &mut member);
            }
            let index = self.builder.next_index();
            let result = self.element_with(member, depth, Self::value);
            self.builder.check_usable(index, member.schema, map.node);
            result?;
            if map.is_top {
                self.builder.check_keys_match_identifier(index);
            }
        }
        self.builder.check_map(map, &tally, self.cursor.offset());
        Ok(())
    }

    #[inline]
    fn key(&mut self, map: &EnclosingMap<'a>, name: &Name<'a>, depth: usize) -> Member<'a> {
        if map.is_outermost()
            && self.builder.options().takes_paths_as_names
            && name.text.starts_with('/')
        {
            return self.path_key(name);
        }
        let at_value = &self.cursor;
        let site = KeySite {
            map,
            bytes: name.start..at_value.offset(),
        };
        self.builder
            .name_key(&site, &name.text, &|builder, member| {
                let mut trial = Self::new(at_value.clone(), builder);
                // A value that breaks off is judged by what came before the break.
                let _ = trial.element_with(member, depth, Self::value);
                (trial.builder, trial.cursor.offset() - at_value.offset())
            })
    }

    /// Reads the value of an open element, whatever it is.
    pub fn value(&mut self, element: OpenElement) -> Result<(), Stop> {
        let shape = match self.cursor.peek()? {
            Start::Object => Shape::Map,
            Start::Array if self.is_at_empty_leaf(element) => Shape::Scalar,
            Start::Array => Shape::Array,
            Start::Null => Shape::Null,
            Start::Other => Shape::Scalar,
        };
        let layout = self.builder.layout(element.index, shape);
        self.value_as(element, layout, shape)
    }

    /// Whether `[null]` comes next as one value, and not as the array of a list or a leaf-list.
    fn is_at_empty_leaf(&self, element: OpenElement) -> bool {
        let element = &self.builder.document().elements[element.index];
        let is_one_value = match element.kind() {
            Kind::Leaf | Kind::Unknown => true,
            Kind::LeafList => element.is_in_array(),
            _ => false,
        };
        is_one_value && self.cursor.is_at_empty_value()
    }

    fn value_as(
        &mut self,
        element: OpenElement,
        layout: Layout<'a>,
        shape: Shape,
    ) -> Result<(), Stop> {
        let depth = element.depth + 1;
        match layout {
            Layout::Leaf => self.leaf(element),
            Layout::Members(node) => self.nested(element, Form::Map, |reader| {
                reader.members(&element.as_map(node), depth)
            }),
            Layout::TopMembers(form) => self.nested(element, form, |reader| {
                reader.members(&element.as_top_map(), depth)
            }),
            Layout::Entries => {
                let schema = self.builder.document().elements[element.index].schema;
                let count = self.entries_with(element, Self::value)?;
                self.builder.check_array(element.index, schema, count);
                Ok(())
            }
            Layout::Absent => {
                self.cursor.atom(element.depth)?;
                self.builder
                    .close_with(element.index, Value::Null, self.cursor.offset());
                Ok(())
            }
            Layout::Opaque => self.opaque(element),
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

    #[inline]
    fn leaf(&mut self, element: OpenElement) -> Result<(), Stop> {
        let start = self.cursor.offset();
        let atom = self.cursor.atom(element.depth)?;
        let node = self.builder.document().elements[element.index].schema;
        let encoded = self.cursor.since(start);
        let typed = leaf_value(&mut self.builder, node.map(Node::data), &atom, encoded);
        self.builder
            .close_leaf(element.index, typed, self.cursor.offset());
        Ok(())
    }

    /// Keeps a value whole, with no types.
    pub fn opaque(&mut self, element: OpenElement) -> Result<(), Stop> {
        let start = self.cursor.offset();
        let atom = self.cursor.atom(element.depth)?;
        let value = plain_value(&atom, self.cursor.since(start));
        self.builder
            .close_with(element.index, value, self.cursor.offset());
        Ok(())
    }

    /// Reads the object of an RPC or an action.
    fn parameters(&mut self, element: OpenElement, operation: Node<'a>) -> Result<(), Stop> {
        let start = self.cursor.offset();
        let depth = element.depth + 1;
        let map = element.as_operation_map(operation);
        let first = match self.cursor.clone().next_name(true) {
            Ok(Some(name)) => self.builder.parameter_named(operation, &name.text),
            _ => None,
        };
        self.nested(element, Form::Map, |reader| {
            let Some(implied) = reader.builder.open_parameters(&map, first, start)? else {
                return reader.members(&map, depth);
            };
            let result = reader.members(&implied, depth);
            reader
                .builder
                .close_nested(implied.element as usize, reader.cursor.offset());
            result
        })
    }
}
