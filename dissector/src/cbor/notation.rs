//! Items as text, with no schema.

use std::fmt::{self, Write};

use ciborium_ll::{Header, simple};

use super::cursor::{Atom, Cursor, items};
use crate::printable::Printable;

/// The kind of the item that `encoded` starts with.
pub fn describe_head(encoded: &[u8]) -> String {
    let kind = match Cursor::new(encoded).head() {
        Ok(Header::Positive(_)) => "an unsigned integer",
        Ok(Header::Negative(_)) => "a negative integer",
        Ok(Header::Bytes(_)) => "a byte string",
        Ok(Header::Text(_)) => "text",
        Ok(Header::Array(_)) => "an array",
        Ok(Header::Map(_)) => "a map",
        Ok(Header::Float(_)) => "a float",
        Ok(Header::Simple(simple::FALSE | simple::TRUE)) => "a boolean",
        Ok(Header::Simple(_)) => "a simple value",
        Ok(Header::Tag(tag)) => return format!("tag {tag}"),
        Ok(Header::Break) | Err(_) => "no item",
    };
    kind.into()
}

/// Appends the head that `encoded` starts with, such as `text(5)`, and returns its length.
pub fn write_head(out: &mut String, encoded: &[u8]) -> usize {
    let mut cursor = Cursor::new(encoded);
    let widen = |length: Option<usize>| length.map(|length| length as u64);
    let (kind, argument) = match cursor.head() {
        Ok(Header::Positive(number)) => ("unsigned", Some(number)),
        Ok(Header::Negative(number)) => ("negative", Some(number)),
        Ok(Header::Tag(tag)) => ("tag", Some(tag)),
        Ok(Header::Simple(value)) => ("simple", Some(value.into())),
        Ok(Header::Float(_)) => ("float", Some((cursor.offset as u64 - 1) * 8)),
        Ok(Header::Bytes(length)) => ("bytes", widen(length)),
        Ok(Header::Text(length)) => ("text", widen(length)),
        Ok(Header::Array(length)) => ("array", widen(length)),
        Ok(Header::Map(length)) => ("map", widen(length)),
        Ok(Header::Break) | Err(_) => return 0,
    };
    let mut digits = itoa::Buffer::new();
    let argument = argument.map_or("*", |number| digits.format(number));
    out.extend([kind, "(", argument, ")"]);
    cursor.offset
}

/// The start of a well-formed item in diagnostic notation, for a message.
pub fn diagnostic(encoded: &[u8]) -> String {
    let mut out = String::new();
    // An error only means that the text is full.
    let _ = write_diagnostic(&mut Printable::new(&mut out, 80), encoded);
    out
}

/// Writes an item in diagnostic notation (RFC 8949 section 8).
pub fn write_diagnostic(out: &mut dyn Write, encoded: &[u8]) -> fmt::Result {
    match Atom::of(encoded) {
        Atom::Integer(number) => write!(out, "{number}"),
        Atom::Text(text) => write!(out, "\"{text}\""),
        Atom::Bytes(bytes) | Atom::BadText(bytes) => {
            out.write_str("h'")?;
            // Write in parts, because `out` may take only the start of a huge string.
            for part in bytes.chunks(64) {
                out.write_str(&hex::encode(part))?;
            }
            out.write_str("'")
        }
        Atom::Bool(value) => write!(out, "{value}"),
        Atom::Null => out.write_str("null"),
        Atom::Float(number) => write!(out, "{number:?}"),
        Atom::Tagged(tag, content) => {
            write!(out, "{tag}(")?;
            write_diagnostic(out, content)?;
            out.write_str(")")
        }
        Atom::Array => {
            out.write_str("[")?;
            write_items(out, encoded, ", ")?;
            out.write_str("]")
        }
        Atom::Map => {
            out.write_str("{")?;
            write_items(out, encoded, ": ")?;
            out.write_str("}")
        }
        Atom::Simple(simple::UNDEFINED) => out.write_str("undefined"),
        Atom::Simple(value) => write!(out, "simple({value})"),
    }
}

/// Writes the items of an array or a map. `within_pair` comes before every second item, which in a
/// map is a value.
fn write_items(out: &mut dyn Write, encoded: &[u8], within_pair: &str) -> fmt::Result {
    for (position, item) in items(encoded).enumerate() {
        if position % 2 == 1 {
            out.write_str(within_pair)?;
        } else if position > 0 {
            out.write_str(", ")?;
        }
        write_diagnostic(out, item)?;
    }
    Ok(())
}
