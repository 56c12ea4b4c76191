//! Values and names as the text that RFC 7951 has for them.

use std::fmt::{self, Write};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::Printable;
use super::raw::write_diagnostic;
use crate::cbor::Atom;
use crate::standin::Content;
use crate::value::{for_each_bit, write_decimal};
use crate::{Document, Key, Value};

impl<'a> Document<'a> {
    /// Writes a value as its JSON has it, without quotes or escapes.
    #[inline]
    pub fn write_text(&self, out: &mut impl Write, value: &Value<'a>) -> fmt::Result {
        match value {
            Value::None | Value::Empty => Ok(()),
            Value::Null => out.write_str("null"),
            Value::Bool(value) => out.write_str(if *value { "true" } else { "false" }),
            Value::Integer(number) | Value::Integer64(number) => match i64::try_from(*number) {
                Ok(small) => out.write_str(itoa::Buffer::new().format(small)),
                Err(_) => write!(out, "{number}"),
            },
            Value::Decimal { mantissa, exponent } => write_decimal(out, *mantissa, *exponent),
            Value::Float(number) => write!(out, "{number:?}"),
            Value::Text(text) => out.write_str(text),
            Value::Bytes(bytes) => bytes.chunks(48).try_for_each(|chunk| {
                let mut digits = [0; 64];
                let length = BASE64_STANDARD
                    .encode_slice(chunk, &mut digits)
                    .map_err(|_| fmt::Error)?;
                out.write_str(str::from_utf8(&digits[..length]).map_err(|_| fmt::Error)?)
            }),
            Value::Enum { name, .. } => out.write_str(name),
            Value::Bits { symbols, encoded } => {
                let mut separator = "";
                for_each_bit(encoded, |position| {
                    out.write_str(std::mem::replace(&mut separator, " "))?;
                    match symbols.name(position) {
                        Some(name) => out.write_str(name),
                        None => write!(out, "{position}"),
                    }
                })
            }
            Value::Identity(identity) => [&identity.module, ":", &identity.name]
                .iter()
                .try_for_each(|part| out.write_str(part)),
            Value::Identifier(index) => out.write_str(&self.identifier_path(*index)),
            Value::StandIn { meaning, content } => {
                Content::read(*meaning, content).map_or(Ok(()), |read| write!(out, "{read}"))
            }
            Value::Raw(encoded) => write_diagnostic(out, encoded),
        }
    }

    pub fn text(&self, value: &Value<'a>) -> String {
        let mut text = String::new();
        let _ = self.write_text(&mut text, value);
        text
    }

    /// A value for a message.
    pub(crate) fn found(&self, value: &Value<'a>) -> String {
        if let Value::Bytes(bytes) = value {
            return format!("({} bytes)", bytes.len());
        }
        let quote = if matches!(value, Value::Text(_) | Value::Bits { .. }) {
            "\""
        } else {
            ""
        };
        let mut text = String::with_capacity(72) + quote;
        let _ = self.write_text(&mut Printable::new(&mut text, 60), value);
        text + quote
    }

    /// Writes an element's name as a JSON member has it: with its module where that changes.
    #[inline]
    pub fn write_name(&self, out: &mut impl Write, index: usize) -> fmt::Result {
        let element = &self.elements[index];
        let parent = self.enclosing(index);
        match (element.schema, &element.key, parent) {
            (_, Key::None, Some(array)) if element.position > 0 => self.write_name(out, array),
            (Some(node), ..) => {
                let above = parent.and_then(|parent| self.elements[parent].schema);
                let is_plain = above.is_some_and(|above| match node.parent() {
                    Some(parent) if parent == above => !node.qualified,
                    _ => above.module == node.module,
                });
                if !is_plain {
                    out.write_str(&node.module)?;
                    out.write_str(":")?;
                }
                out.write_str(&node.name)
            }
            (_, Key::Sid(number) | Key::Yid(number), _) => write!(out, "{number}"),
            (_, Key::Name, _) => {
                let encoded = self.encoded_key(index);
                self.write_text(out, &Value::plain(Atom::of(encoded), encoded))
            }
            (_, Key::Invalid, _) => write_diagnostic(out, self.encoded_key(index)),
            (_, Key::Identifier, _) => element.anchor().map_or(Ok(()), |anchor| {
                out.write_str(&self.identifier_path(anchor))
            }),
            (_, Key::None, _) => Ok(()),
        }
    }

    /// An element's name without its module, for a message.
    pub fn short_name(&self, index: usize) -> String {
        let mut name = String::new();
        let mut out = Printable::new(&mut name, 80);
        let _ = match self.elements[index].schema {
            Some(node) => out.write_str(&node.name),
            None => self.write_name(&mut out, index),
        };
        name
    }
}
