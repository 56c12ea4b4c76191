//! How an element was sent. Few views ask, so this is read from the payload again, and not kept.

use std::borrow::Cow;
use std::fmt::{self, Write};

use sid_db::{Base, Type};

use super::element::Key;
use super::nodes::Document;
use crate::cbor::{self, Atom, Cursor, simple};
use crate::format::Encoding;
use crate::json;
use crate::value::Value;

impl<'a> Document<'a> {
    /// The item that an element starts with: its key, if it has one.
    fn encoded_key(&self, index: usize) -> &'a [u8] {
        let start = self.elements[index].start as usize;
        Cursor::at(self.payload, start).skip(0).unwrap_or_default()
    }

    /// The name that keys an element, as it was sent.
    pub(crate) fn sent_name(&self, index: usize) -> Cow<'a, str> {
        let from_key = &self.payload[self.elements[index].start as usize..];
        match self.encoding {
            Encoding::Cbor | Encoding::Xml if let Some(name) = self.given_name(index) => {
                String::from(name).into()
            }
            Encoding::Cbor if let Atom::Text(name) = Atom::of(self.encoded_key(index)) => name,
            Encoding::Json
                if let Ok(json::Atom::Text(name)) = json::Cursor::new(from_key).atom(0) =>
            {
                name
            }
            _ => Cow::Borrowed(""),
        }
    }

    /// The name that the reader has given an element, because the payload has none that JSON could use.
    fn given_name(&self, index: usize) -> Option<&str> {
        let names = &self.markup.names;
        let place = names.binary_search_by_key(&index, |(element, _)| *element as usize);
        Some(&names[place.ok()?].1)
    }

    /// Writes an item that stands where a key should.
    pub(crate) fn write_invalid_key(&self, out: &mut impl Write, index: usize) -> fmt::Result {
        cbor::write_diagnostic(out, self.encoded_key(index))
    }

    /// The kind of the item at an offset, such as "a byte string", for a message.
    pub(crate) fn describe_item_at(&self, offset: usize) -> String {
        match self.encoding {
            Encoding::Cbor => cbor::describe_head(&self.payload[offset..]),
            Encoding::Json => json::describe(&self.payload[offset..]),
            Encoding::Xml => match self.payload[offset..].trim_ascii_start() {
                [b'<', next, ..] if !b"/!?".contains(next) => "elements".into(),
                _ => "the text".into(),
            },
        }
    }

    /// Whether an element that counts as absent may instead be a leaf of type `empty`, which CBOR
    /// also sends as `null`.
    pub(crate) fn may_be_empty_value(&self, index: usize) -> bool {
        let element = &self.elements[index];
        let is_keyed = element.start < element.value_start;
        matches!(element.value, Value::Null)
            && is_keyed
            && self.encoding == Encoding::Cbor
            && element
                .schema
                .is_some_and(|node| node.ty.as_deref().is_some_and(takes_empty))
            && Cursor::at(self.payload, element.value_start as usize).is_at_simple(simple::NULL)
    }

    /// The delta that was sent as an element's key. `None` if the key is no delta, such as a name
    /// or a tagged SID.
    pub fn delta(&self, index: usize) -> Option<i64> {
        match self.elements[index].key {
            Key::Sid(_) | Key::Yid(_)
                if let Atom::Integer(delta) = Atom::of(self.encoded_key(index)) =>
            {
                delta.try_into().ok()
            }
            _ => None,
        }
    }

    /// Appends the CBOR head of an element's value, such as `text(5)`, and returns its length. For
    /// JSON, appends the kind of value, such as `string`.
    #[doc(hidden)]
    pub fn push_head(&self, out: &mut String, index: usize) -> usize {
        let encoded = &self.payload[self.elements[index].value_bytes()];
        match self.encoding {
            Encoding::Cbor => cbor::write_head(out, encoded),
            Encoding::Json => {
                out.push_str(json::kind_of(encoded));
                encoded.len().min(1)
            }
            Encoding::Xml => {
                out.push_str("element");
                0
            }
        }
    }
}

fn takes_empty(ty: &Type) -> bool {
    match &ty.base {
        Base::Union(members) => members.iter().any(|member| takes_empty(member)),
        base => matches!(base, Base::Empty),
    }
}
