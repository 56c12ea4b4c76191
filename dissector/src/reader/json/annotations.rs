//! Reads the members `@` and `@name`, which hold annotations (RFC 7952 section 5.2).
//!
//! Annotations are not schema nodes, so their elements have none. A value has a type where a catalogue
//! defines its annotation.

use super::state::JsonReader;
use super::values::leaf_value;
use crate::builder::{EnclosingMap, OpenElement};
use crate::document::Form;
use crate::finding::Rule;
use crate::json::{Name, Start, Stop};
use crate::printable::quoted;

impl<'a> JsonReader<'a> {
    #[cold]
    pub fn annotations(
        &mut self,
        map: &EnclosingMap<'a>,
        name: &Name<'a>,
        depth: usize,
    ) -> Result<(), Stop> {
        let member = map.unresolved_member(name.start);
        self.element_with(member, depth, |reader, element| {
            // A leaf-list has an object, or else `null`, for each of its entries.
            if reader.cursor.peek()? == Start::Array && name.text != "@" {
                reader.entries_with(element, Self::annotations_of_entry)?;
                return Ok(());
            }
            reader.annotation_object(element)
        })
    }

    fn annotations_of_entry(&mut self, entry: OpenElement) -> Result<(), Stop> {
        match self.cursor.peek()? {
            Start::Null => self.opaque(entry),
            _ => self.annotation_object(entry),
        }
    }

    fn annotation_object(&mut self, element: OpenElement) -> Result<(), Stop> {
        if self.cursor.peek()? != Start::Object {
            let start = self.cursor.offset();
            self.opaque(element)?;
            self.builder
                .report_on(Rule::WrongShape, element.index, |document| {
                    let name = document.short_name(element.index);
                    let found = document.describe_item_at(start);
                    format!("{name}: found {found}, expected an object of annotations")
                });
            return Ok(());
        }
        self.nested(element, Form::Map, |reader| {
            let mut is_first = true;
            while let Some(name) = reader.cursor.next_name(is_first)? {
                is_first = false;
                reader.annotation(element, &name)?;
            }
            Ok(())
        })
    }

    fn annotation(&mut self, object: OpenElement, name: &Name<'a>) -> Result<(), Stop> {
        let index = self.builder.next_index();
        let member = object.as_map(None).unresolved_member(name.start);
        let definition = self.builder.typing().annotation(&name.text);
        self.element_with(member, object.depth + 1, |reader, element| {
            if definition.is_none() {
                return reader.opaque(element);
            }
            let start = reader.cursor.offset();
            let atom = reader.cursor.atom(element.depth)?;
            let encoded = reader.cursor.since(start);
            let typed = leaf_value(&mut reader.builder, definition, &atom, encoded);
            reader
                .builder
                .close_leaf(element.index, typed, reader.cursor.offset());
            Ok(())
        })?;
        if !name.text.contains(':') {
            self.builder.report_on(Rule::Qualification, index, |_| {
                let found = quoted(&name.text);
                format!("Found the annotation {found}, expected module:name")
            });
        }
        Ok(())
    }
}
