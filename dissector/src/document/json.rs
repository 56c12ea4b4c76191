//! A document as RFC 7951 JSON, with members in wire order.

use std::fmt::{self, Write};

use super::element::{Form, Key};
use super::nodes::Document;
use crate::cbor::{self, Atom};
use crate::format::{Encoding, Format};
use crate::json;
use crate::printable::is_unsafe;
use crate::value::Value;

/// Appends to the inside of a JSON string.
struct Escaped<'s>(&'s mut String);

impl Write for Escaped<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if text
            .bytes()
            .all(|byte| (b' '..=b'~').contains(&byte) && byte != b'"' && byte != b'\\')
        {
            self.0.push_str(text);
            return Ok(());
        }
        for c in text.chars() {
            match c {
                '"' | '\\' => self.0.extend(['\\', c]),
                '\n' => self.0.push_str("\\n"),
                '\t' => self.0.push_str("\\t"),
                // Escape more than JSON demands, because the text is printed on terminals.
                _ if is_unsafe(c) => write!(self.0, "\\u{:04x}", u32::from(c))?,
                _ => self.0.push(c),
            }
        }
        Ok(())
    }
}

#[inline]
fn push_string(out: &mut String, content: impl FnOnce(&mut Escaped<'_>) -> fmt::Result) {
    out.push('"');
    // Writing to a string cannot fail.
    let _ = content(&mut Escaped(out));
    out.push('"');
}

/// Appends `text` as a JSON string that is also safe on a terminal.
pub fn push_json_string(out: &mut String, text: &str) {
    push_string(out, |inside| inside.write_str(text));
}

#[inline]
fn push_joined<T>(
    out: &mut String,
    [open, close]: [char; 2],
    items: impl Iterator<Item = T>,
    mut push: impl FnMut(&mut String, T),
) {
    out.push(open);
    for (position, item) in items.enumerate() {
        if position > 0 {
            out.push(',');
        }
        push(out, item);
    }
    out.push(close);
}

/// Appends well-formed JSON without its white space, and with its strings safe on a terminal.
fn push_compact(out: &mut String, mut json: &[u8]) {
    while let Some((first, rest)) = json.split_first() {
        if *first != b'"' {
            if !first.is_ascii_whitespace() {
                out.push(char::from(*first));
            }
            json = rest;
            continue;
        }
        let mut cursor = json::Cursor::new(json);
        match cursor.atom(0) {
            Ok(json::Atom::Text(text)) => push_json_string(out, &text),
            Ok(json::Atom::BadText(text)) => push_json_string(out, &text),
            _ => return,
        }
        json = &json[cursor.offset()..];
    }
}

const OBJECT: [char; 2] = ['{', '}'];
const ARRAY: [char; 2] = ['[', ']'];

impl<'a> Document<'a> {
    /// The whole payload as one line of JSON, or `None` if the payload is malformed or incomplete.
    pub fn json(&self) -> Option<String> {
        self.is_complete.then(|| self.partial_json())
    }

    /// The JSON of as much of the payload as was decoded.
    pub fn partial_json(&self) -> String {
        let mut out = String::with_capacity(self.elements.len() * 24);
        let is_unkeyed = |index: usize| matches!(self.elements[index].key, Key::None);
        match (self.format, self.roots().next()) {
            (Format::Identifiers | Format::YidIdentifiers | Format::Instances, _) => {
                push_joined(&mut out, ARRAY, self.roots(), |out, index| {
                    self.push_listed(out, index)
                });
            }
            (Format::Data(_), _)
                if self
                    .elements
                    .first()
                    .is_some_and(|first| first.form == Form::Module) =>
            {
                push_joined(&mut out, OBJECT, self.children(None), |out, index| {
                    self.push_member(out, index)
                });
            }
            (_, Some(stray)) if is_unkeyed(stray) => self.push_json(&mut out, stray),
            _ => push_joined(&mut out, OBJECT, self.roots(), |out, index| {
                self.push_member(out, index)
            }),
        }
        out
    }

    /// Appends one element with its name or its path, as the whole payload's JSON has it.
    pub(crate) fn push_keyed_json(&self, out: &mut String, index: usize) {
        let is_sequence = self.format == Format::Instances || self.format.lists_identifiers();
        if is_sequence && self.enclosing(index).is_none() {
            self.push_listed(out, index);
        } else {
            self.push_member(out, index);
        }
    }

    /// Appends a member of a sequence: a path, or `{path: value}`.
    fn push_listed(&self, out: &mut String, index: usize) {
        let element = &self.elements[index];
        let path = element.locating_identifier().map_or_else(
            || self.path(index),
            |identifier| self.identifier_path(identifier),
        );
        match (element.form, &element.key) {
            (Form::Identifier, _) => push_json_string(out, &path),
            (_, Key::None) => self.push_json(out, index),
            _ => {
                out.push('{');
                push_json_string(out, &path);
                out.push(':');
                self.push_json(out, index);
                out.push('}');
            }
        }
    }

    fn push_member(&self, out: &mut String, index: usize) {
        if self.elements[index].schema.is_some() {
            // The names in a catalogue are identifiers, which need no escapes.
            out.push('"');
            let _ = self.write_name(out, index);
            out.push('"');
        } else {
            push_string(out, |inside| self.write_name(inside, index));
        }
        out.push(':');
        self.push_json(out, index);
    }

    /// Appends the JSON of one element's value.
    pub fn push_json(&self, out: &mut String, index: usize) {
        let children = self.children(Some(index));
        match self.elements[index].form {
            Form::Map | Form::Module => push_joined(out, OBJECT, children, |out, child| {
                self.push_member(out, child)
            }),
            Form::Array => push_joined(out, ARRAY, children, |out, child| {
                self.push_json(out, child)
            }),
            Form::Value | Form::Identifier => self.push_value(out, &self.elements[index].value),
        }
    }

    pub(crate) fn push_value(&self, out: &mut String, value: &Value<'a>) {
        match value {
            Value::None | Value::Null => out.push_str("null"),
            Value::Empty => out.push_str("[null]"),
            Value::Float(number) if !number.is_finite() => out.push_str("null"),
            Value::Bool(_) | Value::Integer(_) | Value::Float(_) => self.push_text(out, value),
            Value::Raw(encoded) => match self.encoding {
                Encoding::Cbor => self.push_plain(out, encoded),
                Encoding::Json | Encoding::Xml => push_compact(out, encoded),
            },
            _ => push_string(out, |inside| self.write_text(inside, value)),
        }
    }

    /// Appends untyped CBOR as JSON (RFC 8949 section 6.1): tags are dropped, and keys that are not
    /// text become text.
    fn push_plain(&self, out: &mut String, encoded: &'a [u8]) {
        let mut items = cbor::items(encoded);
        match Atom::of(encoded) {
            Atom::Tagged(_, content) => self.push_plain(out, content),
            Atom::Array => push_joined(out, ARRAY, items, |out, item| self.push_plain(out, item)),
            Atom::Map => {
                push_joined(
                    out,
                    OBJECT,
                    std::iter::from_fn(|| items.next().zip(items.next())),
                    |out, (key, value)| {
                        push_string(out, |inside| {
                            self.write_text(inside, &Value::plain(Atom::of(key), key))
                        });
                        out.push(':');
                        self.push_plain(out, value);
                    },
                );
            }
            Atom::Simple(_) => out.push_str("null"),
            scalar => self.push_value(out, &Value::plain(scalar, encoded)),
        }
    }
}
