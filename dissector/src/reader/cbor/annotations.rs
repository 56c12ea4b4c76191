//! Reads `109([annotations, value])` (draft-ietf-core-yang-metadata).
//!
//! The document gets the members `@` and `@name` that JSON has for the same data (RFC 7952), so that
//! nothing after the readers depends on the encoding.

use sid_db::NodeData;

use super::item::Item;
use super::keys::sent_number;
use super::state::{AnnotatedEntry, CborReader};
use super::values::leaf_value;
use crate::builder::{EnclosingMap, Member, OpenElement};
use crate::cbor::{Atom, Cursor, Header, Stop, major};
use crate::document::{Form, Key};
use crate::finding::Rule;
use crate::printable::quoted;
use crate::typing::unknown_sid;
use crate::value::Value;

impl<'a> CborReader<'a> {
    /// Whether the value of `element`, which starts with a tag, has annotations.
    pub fn is_annotated(&self, element: OpenElement) -> bool {
        let document = self.builder.document();
        let mut ahead = self.cursor;
        let Ok(Header::Tag(tag)) = ahead.head() else {
            return false;
        };
        let element = &document.elements[element.index];
        document.catalogue.metadata_tag() == Some(tag)
            // JSON has no place for the annotations of an item in an array that no model describes.
            && (element.schema.is_some() || element.key != Key::None)
            && matches!(ahead.head(), Ok(Header::Array(Some(2) | None)))
            && matches!(ahead.peek_major(), Ok(major::MAP))
    }

    /// Reads a value for which [`Self::is_annotated`] holds.
    #[cold]
    pub fn annotated(&mut self, element: OpenElement) -> Result<(), Stop> {
        self.cursor.head()?;
        let mut left = self.cursor.length()?;
        self.cursor.has_next(&mut left)?;
        let annotations = self.cursor;
        self.cursor.skip(element.depth + 1)?;
        self.cursor.has_next(&mut left)?;
        self.builder
            .move_value_start(element.index, self.cursor.offset);
        self.bare_value(element)?;
        let mut has_more = false;
        while self.cursor.has_next(&mut left)? {
            has_more = true;
            self.cursor.skip(element.depth + 1)?;
        }
        if has_more {
            self.misshapen(
                element.index,
                "more items in the tag, expected annotations and a value",
            );
        }
        self.place_annotations(element, annotations)
    }

    fn place_annotations(
        &mut self,
        element: OpenElement,
        annotations: Cursor<'a>,
    ) -> Result<(), Stop> {
        let read = &self.builder.document().elements[element.index];
        if read.form == Form::Map {
            self.builder.name_next("@");
            let member = element.as_map(None).unresolved_member(annotations.offset);
            self.annotation_map(member, element, annotations)?;
            self.builder.close_nested(element.index, self.cursor.offset);
            return Ok(());
        }
        if read.is_in_array()
            && let Some(array) = read.parent()
        {
            let position = read.position;
            self.annotated_entries.push(AnnotatedEntry {
                array,
                position,
                annotations,
            });
            return Ok(());
        }
        if read.form == Form::Array {
            self.misshapen(
                element.index,
                "annotations on the whole array, expected them on its entries",
            );
        }
        let member = self.member_beside(element.index, annotations.offset);
        self.annotation_map(member, element, annotations)
    }

    /// Adds `@name` after a leaf-list that has `count` entries, if any of them has annotations.
    #[cold]
    pub fn annotate_entries(&mut self, list: OpenElement, count: u32) -> Result<(), Stop> {
        let own = self
            .annotated_entries
            .extract_if(.., |entry| entry.array == list.index);
        let mut own = own.collect::<Vec<_>>().into_iter().peekable();
        if own.peek().is_none() {
            return Ok(());
        }
        let bytes = self.builder.document().elements[list.index].value_bytes();
        let member = self.member_beside(list.index, bytes.start);
        let array = self.builder.open(member, bytes.start, list.depth)?;
        self.builder.nest(array.index, Form::Array);
        let result = (1..=count).try_for_each(|position| {
            let Some(entry) = own.next_if(|entry| entry.position == position) else {
                let member = array.entry(None, position, bytes.start);
                self.builder
                    .add(member, Value::Null, bytes.start..bytes.start)?;
                return Ok(());
            };
            let member = array.entry(None, position, entry.annotations.offset);
            self.annotation_map(member, list, entry.annotations)
        });
        self.builder.close_nested(array.index, bytes.end);
        result
    }

    /// The member `@name` for the element at `index`.
    fn member_beside(&mut self, index: usize, start: usize) -> Member<'a> {
        let name = self.builder.name_of_annotations(index);
        self.builder.name_next(&name);
        let mut map = EnclosingMap::TOP;
        if let Some(parent) = self.builder.document().elements[index].parent() {
            map.element = parent as u32;
        }
        map.unresolved_member(start)
    }

    /// Adds `member` with the map at `annotations`, whose keys are deltas from the SID of `owner`.
    fn annotation_map(
        &mut self,
        member: Member<'a>,
        owner: OpenElement,
        annotations: Cursor<'a>,
    ) -> Result<(), Stop> {
        let after_value = std::mem::replace(&mut self.cursor, annotations);
        let result = self.element_with(member, owner.depth, |reader, object| {
            let map = EnclosingMap {
                delta_base: owner.delta_base,
                ..object.as_map(None)
            };
            reader.nested(object, Form::Map, |reader, mut left| {
                while reader.cursor.has_next(&mut left)? {
                    reader.annotation(&map, owner.depth + 1)?;
                }
                Ok(())
            })
        });
        self.cursor = after_value;
        result
    }

    fn annotation(&mut self, map: &EnclosingMap<'a>, depth: usize) -> Result<(), Stop> {
        let start = self.cursor.offset;
        let key = self.cursor.atom(depth)?;
        let (key, definition) = self.annotation_key(map, &key, start);
        self.element_with(map.member(key, None, start), depth, |reader, element| {
            let start = reader.cursor.offset;
            let atom = reader.cursor.atom(depth)?;
            let encoded = reader.cursor.since(start);
            let item = Item {
                atom: &atom,
                encoded,
                leaf: definition,
                depth,
            };
            let typed = leaf_value(&mut reader.builder, item);
            reader
                .builder
                .close_leaf(element.index, typed, reader.cursor.offset);
            Ok(())
        })
    }

    /// Resolves the key of the annotation that is opened next, and reports what is wrong with it.
    fn annotation_key(
        &mut self,
        map: &EnclosingMap<'a>,
        key: &Atom<'a>,
        start: usize,
    ) -> (Key, Option<&'a NodeData>) {
        let typing = self.builder.typing();
        let sid = sent_number(key).and_then(|number| number.within(map).try_into().ok());
        let (key, rule, message) = match (key, sid) {
            (Atom::Text(name), _) if name.contains(':') => {
                return (Key::Name, typing.annotation(name));
            }
            (Atom::Text(name), _) => {
                let message = format!(
                    "Found the annotation {}, expected module:name",
                    quoted(name)
                );
                (Key::Name, Rule::Qualification, message)
            }
            (_, Some(sid)) if let Some(definition) = typing.annotation_by_sid(sid) => {
                self.builder
                    .name_next(&format!("{}:{}", definition.module, definition.name));
                return (Key::Name, Some(definition));
            }
            (_, Some(sid)) if let Some(item) = typing.library.item(typing.catalogue, sid) => {
                let message = format!("SID {sid} is {item}, expected an annotation");
                (Key::Sid(sid), Rule::WrongShape, message)
            }
            (_, Some(sid)) => (Key::Sid(sid), Rule::UnknownSid, unknown_sid(sid, typing)),
            (_, None) => {
                let message = "Found another key, expected an annotation's SID or name".into();
                (Key::Invalid, Rule::WrongShape, message)
            }
        };
        let index = self.builder.next_index();
        self.builder
            .report(rule, Some(index), start..self.cursor.offset, |_| message);
        (key, None)
    }

    fn misshapen(&mut self, index: usize, found: &str) {
        self.builder.report_on(Rule::WrongShape, index, |document| {
            format!("{}: found {found}", document.short_name(index))
        });
    }
}
