//! CBOR items as they are, with no schema.

use std::fmt::{self, Write};

use super::Printable;
use crate::cbor::{self, Atom, Header, Reader};

/// The kind of the item that `encoded` starts with.
pub fn describe_head(encoded: &[u8]) -> String {
    let kind = match Reader::new(encoded).head() {
        Ok(Header::Positive(_)) => "an unsigned integer",
        Ok(Header::Negative(_)) => "a negative integer",
        Ok(Header::Bytes(_)) => "a byte string",
        Ok(Header::Text(_)) => "text",
        Ok(Header::Array(_)) => "an array",
        Ok(Header::Map(_)) => "a map",
        Ok(Header::Float(_)) => "a float",
        Ok(Header::Simple(20 | 21)) => "a boolean",
        Ok(Header::Simple(_)) => "a simple value",
        Ok(Header::Tag(tag)) => return format!("tag {tag}"),
        Ok(Header::Break) | Err(_) => "no item",
    };
    kind.into()
}

/// Writes the head that `encoded` starts with, such as `text(5)`, and returns its length.
pub(super) fn write_head(out: &mut impl Write, encoded: &[u8]) -> usize {
    let mut reader = Reader::new(encoded);
    let (kind, argument) = match reader.head() {
        Ok(Header::Positive(number)) => ("unsigned", Some(number)),
        Ok(Header::Negative(number)) => ("negative", Some(number)),
        Ok(Header::Tag(tag)) => ("tag", Some(tag)),
        Ok(Header::Simple(value)) => ("simple", Some(value.into())),
        Ok(Header::Float(_)) => ("float", Some(reader.offset as u64 * 8 - 8)),
        Ok(Header::Bytes(length)) => ("bytes", length.map(|length| length as u64)),
        Ok(Header::Text(length)) => ("text", length.map(|length| length as u64)),
        Ok(Header::Array(length)) => ("array", length.map(|length| length as u64)),
        Ok(Header::Map(length)) => ("map", length.map(|length| length as u64)),
        Ok(Header::Break) | Err(_) => return 0,
    };
    let mut digits = itoa::Buffer::new();
    let _ = [
        kind,
        "(",
        argument.map_or("*", |number| digits.format(number)),
        ")",
    ]
    .iter()
    .try_for_each(|part| out.write_str(part));
    reader.offset
}

/// The start of a well-formed item in diagnostic notation, for a message.
pub fn diagnostic(encoded: &[u8]) -> String {
    let mut out = String::new();
    let _ = write_diagnostic(&mut Printable::new(&mut out, 80), encoded);
    out
}

/// RFC 8949 section 8.
pub(super) fn write_diagnostic(out: &mut dyn Write, encoded: &[u8]) -> fmt::Result {
    match Atom::of(encoded) {
        Atom::Integer(number) => write!(out, "{number}"),
        Atom::Text(text) => write!(out, "\"{text}\""),
        Atom::Bytes(bytes) | Atom::BadText(bytes) => {
            out.write_str("h'")?;
            bytes
                .iter()
                .try_for_each(|byte| write!(out, "{byte:02x}"))?;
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
        Atom::Array => write_items(out, encoded, ["[", ", ", ", ", "]"]),
        Atom::Map => write_items(out, encoded, ["{", ": ", ", ", "}"]),
        Atom::Simple(23) => out.write_str("undefined"),
        Atom::Simple(value) => write!(out, "simple({value})"),
    }
}

fn write_items(
    out: &mut dyn Write,
    encoded: &[u8],
    [open, odd, even, close]: [&str; 4],
) -> fmt::Result {
    out.write_str(open)?;
    for (separator, item) in std::iter::once("")
        .chain([odd, even].into_iter().cycle())
        .zip(cbor::items(encoded))
    {
        out.write_str(separator)?;
        write_diagnostic(out, item)?;
    }
    out.write_str(close)
}
