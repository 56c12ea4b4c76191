//! JSON that is also safe on a terminal.

use std::io::{self, Write};
use std::time::Duration;

use chrono::{DateTime, SecondsFormat};
use serde::Serialize;
use serde_json::ser::{CharEscape, CompactFormatter, Formatter, Serializer};

use crate::printable::is_unsafe;

/// Writes `value` as one line. Characters that could act on a terminal are escaped too.
pub fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut *out, Safe))?;
    out.write_all(b"\n")
}

/// Appends `value` as JSON, with the escapes of [`write_line`].
pub fn push_value(out: &mut Vec<u8>, value: &impl Serialize) {
    // Writing a report's types to a vector cannot fail.
    let _ = value.serialize(&mut Serializer::with_formatter(out, Safe));
}

/// Appends a text as a JSON string. Nearly all texts need no escape, which is quick to see.
pub fn push_text(out: &mut Vec<u8>, text: &str) {
    let needs_escape = |byte: u8| !(b' '..=b'~').contains(&byte) | (byte == b'"') | (byte == b'\\');
    // With no early exit, the compiler looks at many bytes at once.
    if text
        .bytes()
        .fold(false, |any, byte| any | needs_escape(byte))
    {
        return push_value(out, &text);
    }
    out.push(b'"');
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
}

/// Appends `start`, and then a text or `null`.
#[inline]
pub fn push_member(out: &mut Vec<u8>, start: &str, text: Option<&str>) {
    out.extend_from_slice(start.as_bytes());
    match text {
        Some(text) => push_text(out, text),
        None => out.extend_from_slice(b"null"),
    }
}

/// Writes a time since 1970 in RFC 3339. Zero stands for a time that is not known, and gives empty text.
pub fn rfc3339(time: Duration) -> String {
    if time.is_zero() {
        return String::new();
    }
    let time = DateTime::from_timestamp(time.as_secs() as i64, time.subsec_nanos());
    time.unwrap_or_default()
        .to_rfc3339_opts(SecondsFormat::Micros, true)
}

struct Safe;

impl Formatter for Safe {
    #[inline]
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        const DELETE: u8 = 0x7f;
        if text.bytes().fold(0, u8::max) < DELETE {
            return out.write_all(text.as_bytes());
        }
        for character in text.chars() {
            if is_unsafe(character) {
                write!(out, "\\u{:04x}", u32::from(character))?;
            } else {
                write!(out, "{character}")?;
            }
        }
        Ok(())
    }

    /// As in a document's JSON, only a newline and a tab have short escapes.
    fn write_char_escape<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        let escape = match escape {
            CharEscape::Backspace => CharEscape::AsciiControl(0x08),
            CharEscape::FormFeed => CharEscape::AsciiControl(0x0c),
            CharEscape::CarriageReturn => CharEscape::AsciiControl(b'\r'),
            other => other,
        };
        CompactFormatter.write_char_escape(out, escape)
    }
}
