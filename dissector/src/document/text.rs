//! Values and names as the text that RFC 7951 has for them.

use std::fmt::{self, Write};

use base64::display::Base64Display;
use base64::prelude::BASE64_STANDARD;
use sid_db::{Node, Symbols};

use super::element::Key;
use super::nodes::{Document, EXTENSION_PREFIX};
use crate::cbor::write_diagnostic;
use crate::format::Encoding;
use crate::printable::Printable;
use crate::standin::Content;
use crate::value::{Value, for_each_bit, write_decimal};

impl<'a> Document<'a> {
    /// Writes a value as its JSON has it, without quotes or escapes.
    #[inline]
    pub fn write_text(&self, out: &mut impl Write, value: &Value<'a>) -> fmt::Result {
        match value {
            Value::None | Value::Empty => Ok(()),
            Value::Null => out.write_str("null"),
            Value::Bool(true) => out.write_str("true"),
            Value::Bool(false) => out.write_str("false"),
            Value::Integer(number) | Value::Integer64(number) => match i64::try_from(*number) {
                Ok(small) => out.write_str(itoa::Buffer::new().format(small)),
                Err(_) => write!(out, "{number}"),
            },
            Value::Decimal { mantissa, exponent } => write_decimal(out, *mantissa, *exponent),
            Value::Float(number) => write!(out, "{number:?}"),
            Value::Text(text) => out.write_str(text),
            Value::Bytes(bytes) => write!(out, "{}", Base64Display::new(bytes, &BASE64_STANDARD)),
            Value::Enum { name, .. } => out.write_str(name),
            Value::Bits { symbols, encoded } => write_bits(out, symbols, encoded),
            Value::Identity(identity) => {
                out.write_str(&identity.module)?;
                out.write_str(":")?;
                out.write_str(&identity.name)
            }
            Value::Identifier(index) => out.write_str(&self.identifier_path(*index)),
            Value::StandIn { meaning, content } => match Content::read(*meaning, content) {
                Ok(content) => write!(out, "{content}"),
                Err(_) => Ok(()),
            },
            Value::Raw(encoded) if self.encoding == Encoding::Cbor => {
                write_diagnostic(out, encoded)
            }
            Value::Raw(_) => {
                let mut json = String::new();
                self.push_value(&mut json, value);
                out.write_str(&json)
            }
        }
    }

    /// Appends what [`Self::write_text`] writes.
    #[inline]
    pub(crate) fn push_text(&self, out: &mut String, value: &Value<'a>) {
        // Writing to a string cannot fail.
        let _ = self.write_text(out, value);
    }

    /// A value as text: see [`Self::write_text`].
    pub fn text(&self, value: &Value<'a>) -> String {
        let mut text = String::new();
        self.push_text(&mut text, value);
        text
    }

    /// A value for a message: short, escaped, and in quotes if it is text.
    pub(crate) fn cite(&self, value: &Value<'a>) -> String {
        let quote = match value {
            Value::Bytes(bytes) => return format!("({} bytes)", bytes.len()),
            Value::Text(_) | Value::Bits { .. } => "\"",
            _ => "",
        };
        let mut text = String::with_capacity(72) + quote;
        // An error only means that the text is full.
        let _ = self.write_text(&mut Printable::new(&mut text, 60), value);
        text + quote
    }

    /// Writes an element's name as a JSON member has it: with its module where the module changes.
    #[inline]
    pub fn write_name(&self, out: &mut impl Write, index: usize) -> fmt::Result {
        let element = &self.elements[index];
        let parent = self.enclosing(index);
        match (element.schema, &element.key, parent) {
            (_, Key::None, Some(array)) if element.is_in_array() => self.write_name(out, array),
            (Some(node), ..) => {
                if parent.is_none_or(|parent| self.changes_module(node, parent)) {
                    out.write_str(&node.module)?;
                    out.write_str(":")?;
                }
                out.write_str(&node.name)
            }
            (_, Key::Sid(_), _) if let Some(module) = self.extension_module(index) => {
                write!(out, "{EXTENSION_PREFIX}{module}")
            }
            (_, Key::Sid(number) | Key::Yid(number), _) => write!(out, "{number}"),
            (_, Key::Name, _) => out.write_str(&self.sent_name(index)),
            (_, Key::Invalid, _) => self.write_invalid_key(out, index),
            (_, Key::Identifier, _) => match element.locating_identifier() {
                Some(identifier) => out.write_str(&self.identifier_path(identifier)),
                None => Ok(()),
            },
            (_, Key::None, _) => Ok(()),
        }
    }

    #[inline]
    fn changes_module(&self, node: Node<'a>, parent: usize) -> bool {
        match self.elements[parent].schema {
            // The catalogue has compared the modules of a node and its parent already.
            Some(above) if node.parent() == Some(above) => node.qualified,
            _ => self.module_within(parent) != Some(&node.module),
        }
    }

    /// An element's name without its module, for a message.
    pub fn short_name(&self, index: usize) -> String {
        let mut name = String::new();
        self.push_short_name(&mut name, index);
        name
    }

    pub(crate) fn push_short_name(&self, out: &mut String, index: usize) {
        let mut out = Printable::new(out, 80);
        // An error only means that the text is full.
        let _ = match self.elements[index].schema {
            Some(node) => out.write_str(&node.name),
            None => self.write_name(&mut out, index),
        };
    }
}

/// Writes the names of the bits that are set. A bit without a name is written as its position.
fn write_bits(out: &mut impl Write, symbols: &Symbols, encoded: &[u8]) -> fmt::Result {
    let mut separator = "";
    for_each_bit(encoded, |position| {
        out.write_str(separator)?;
        separator = " ";
        match symbols.name(position) {
            Some(name) => out.write_str(name),
            None => write!(out, "{position}"),
        }
    })
}
