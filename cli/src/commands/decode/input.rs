//! Reads a payload as people have it: binary, hex in the layouts of logs and dumps, base64, or JSON.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use dissector::limits::PAYLOAD_BYTES;
use line_logs::marks::{self, plain_text};
use serde::de::IgnoredAny;

use super::hex;
use super::messages::{self, Traffic};
use crate::input::{Kind, START_BYTES, data_file, has_magic_number, json_file, log_file};

/// Enough for the largest payload in the wordiest dump.
const MOST_BYTES: usize = 8 * PAYLOAD_BYTES;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Encoding {
    Binary,
    Hex,
    Base64,
    Json,
}

pub enum Input {
    Payload(Vec<u8>),
    /// With their CoAP headers, and perhaps their MUP1 frames.
    Messages(Traffic),
    /// A large file of JSON, with several messages.
    Json(Box<dyn Iterator<Item = Result<json_file::Message>>>),
}

/// What is in `file`, or on standard input if that is `-` or absent.
pub fn read(file: Option<&Path>, encoding: Option<Encoding>) -> Result<Input> {
    data_file::open(file)
        .map_err(Into::into)
        .and_then(|source| read_from(source, file, encoding))
        .with_context(|| data_file::name(file))
}

/// A large log or file of messages is read as a stream. Anything else is one payload, and is read whole.
/// `source` is what is in `file`.
pub fn read_from(
    source: Box<dyn Read>,
    file: Option<&Path>,
    encoding: Option<Encoding>,
) -> Result<Input> {
    let (start, source) = data_file::peek(source, START_BYTES)?;
    let is_large = start.len() == START_BYTES;
    let regular_file = file.filter(|path| data_file::is_regular(path));
    if is_large && encoding.is_none() && starts_as_log(&start) {
        let log = log_file::open(log_file::source_of(regular_file, source)?)?;
        return Ok(Input::Messages(Traffic::Streamed(log.packets)));
    }
    // A log may start with noise, or have its first frame late.
    if let Some(path) = regular_file
        && encoding.is_none()
        && is_too_large_for_payload(&start, path.metadata()?.len())
        && let Some(log) = line_logs::open(File::open(path)?)?.filter(|log| log.sound_frames() > 1)
    {
        return Ok(Input::Messages(Traffic::Streamed(log.packets)));
    }
    let may_be_json = matches!(encoding, None | Some(Encoding::Json));
    if is_large && may_be_json && json_file::as_json(&start).is_some() {
        let mut messages = json_file::Messages::of(source)?.peekable();
        let first = messages.next().context("it is empty")??;
        if messages.peek().is_none() {
            return recognise(first.bytes, encoding);
        }
        return Ok(Input::Json(Box::new(
            [Ok(first)].into_iter().chain(messages),
        )));
    }
    let mut bytes = Vec::new();
    source.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    recognise(bytes, encoding)
}

/// One frame may be a string in a payload, or in the hex of one.
fn starts_as_log(start: &[u8]) -> bool {
    !starts_as_payload(start) && matches!(Kind::of_start(start), Kind::Log { sound_frames: 2.. })
}

fn is_too_large_for_payload(start: &[u8], length: u64) -> bool {
    let most = if starts_as_payload(start) {
        PAYLOAD_BYTES
    } else {
        MOST_BYTES
    };
    length > most as u64 && json_file::as_json(start).is_none() && !has_magic_number(start)
}

fn recognise(mut bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<Input> {
    if bytes.len() <= MOST_BYTES {
        match interpret(&bytes, encoding) {
            Ok(Cow::Owned(interpreted)) => bytes = interpreted,
            Ok(Cow::Borrowed(part)) => _ = bytes.drain(..bytes.len() - part.len()),
            // A log of several messages is not one run of hex.
            Err(_)
                if encoding.is_none()
                    && !has_magic_number(&bytes)
                    && let Some(log) = line_logs::read(&bytes) =>
            {
                return Ok(Input::Messages(Traffic::Held(messages::of_log(log))));
            }
            Err(error) => return Err(error),
        }
    }
    if let Some(sent) = messages::recognise(&bytes) {
        return Ok(Input::Messages(Traffic::Held(sent)));
    }
    ensure!(!bytes.is_empty(), "it is empty");
    // A file of JSON may have any number of payloads.
    ensure!(
        bytes.len() <= PAYLOAD_BYTES
            || (bytes.len() <= MOST_BYTES && json_file::as_json(&bytes).is_some()),
        "it passes the limit of {} MiB for a payload",
        PAYLOAD_BYTES >> 20
    );
    Ok(Input::Payload(bytes))
}

/// Returns the bytes that a text stands for. If they are borrowed, they are the end of `bytes`.
fn interpret(bytes: &[u8], encoding: Option<Encoding>) -> Result<Cow<'_, [u8]>> {
    let decoded = match encoding {
        Some(Encoding::Binary) => return Ok(bytes.into()),
        Some(Encoding::Json) => return Ok(json_file::as_json(bytes).unwrap_or(bytes.into())),
        Some(Encoding::Hex) => hex::parse(&plain_text(bytes)),
        Some(Encoding::Base64) => base64(&plain_text(bytes)).context("it is not base64"),
        None if let Some(json) = json_file::as_json(bytes) => {
            return Ok(hex_in_record(&json).map_or(json, Cow::Owned));
        }
        None => {
            ensure!(
                !has_magic_number(bytes),
                "it is a capture; use `yangcbor export` or tshark"
            );
            if !is_text(bytes) {
                return Ok(bytes.into());
            }
            let text = plain_text(bytes);
            hex::parse(&text).or_else(|error| {
                base64(&text).ok_or_else(|| match json_file::why_not(&text) {
                    Some(cause) => anyhow!(cause),
                    None => error.context("it is text, but neither base64 nor hex"),
                })
            })
        }
    };
    decoded.map(Cow::Owned)
}

/// The payload in a log's record, such as `{"payload": "a119…"}`. YANG's JSON has a module's name.
fn hex_in_record(json: &[u8]) -> Option<Vec<u8>> {
    let record: BTreeMap<String, IgnoredAny> = serde_json::from_slice(json).ok()?;
    if record.keys().any(|name| name.contains(':')) {
        return None;
    }
    let payload = hex::parse(&plain_text(json)).ok()?;
    starts_as_payload(&payload).then_some(payload)
}

/// A payload starts with a map, an array, a tag, a SID or a path, and so is never plain text.
fn is_text(bytes: &[u8]) -> bool {
    if starts_as_payload(bytes) {
        return false;
    }
    let text = sid_db::characters(bytes);
    let has_colours = text.contains("\u{1b}[");
    // A terminal's title ends with the bell.
    let is_from_terminal = |c: char| has_colours && matches!(c, '\u{1b}' | '\u{7}');
    let is_usual = |c: char| c.is_whitespace() || is_from_terminal(c);
    // Any bytes are text in Windows-1252, so that proves nothing.
    let starts_as_text =
        text.starts_with(|c: char| c.is_ascii() || is_usual(c)) || str::from_utf8(bytes).is_ok();
    starts_as_text && text.chars().all(|c| !c.is_control() || is_usual(c))
}

/// Whether the first bytes are the head of a CBOR array or map, or of a text that is a path.
fn starts_as_payload(bytes: &[u8]) -> bool {
    const ARRAY_OR_MAP: std::ops::RangeInclusive<u8> = 0x80..=0xbf;
    const SHORT_TEXT: std::ops::RangeInclusive<u8> = 0x61..=0x77;
    const TEXT_WITH_LENGTH_BYTE: u8 = 0x78;
    match bytes {
        [head, ..] if ARRAY_OR_MAP.contains(head) => true,
        [head, b'/', ..] if SHORT_TEXT.contains(head) => true,
        [TEXT_WITH_LENGTH_BYTE, _, b'/', ..] => true,
        _ => false,
    }
}

/// Either alphabet, with or without padding, line breaks and a mail's quoting.
fn base64(text: &str) -> Option<Vec<u8>> {
    // Spaces inside a line stay, and fail: they mean a hex dump with a slip in it.
    let joined: String = text
        .lines()
        .map(|line| marks::without_quoting(line).trim_matches('"'))
        .collect();
    if is_nearly_hex(&joined) {
        return None;
    }
    let standard = joined.replace('-', "+").replace('_', "/");
    BASE64_STANDARD_NO_PAD
        .decode(standard.trim_end_matches('='))
        .ok()
}

/// Whether fewer than one character in eight is foreign to hex. In base64, two in three are.
fn is_nearly_hex(text: &str) -> bool {
    let foreign = text
        .bytes()
        .filter(|byte| !byte.is_ascii_hexdigit() && *byte != b'-');
    foreign.count() * 8 < text.len()
}
