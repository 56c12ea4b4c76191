//! Reads a payload as people have it: binary, hex in the layouts of logs and dumps, base64, or JSON.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use dissector::limits::PAYLOAD_BYTES;
use line_logs::marks::{self, plain_text};
use serde::de::IgnoredAny;

use super::hex;
use super::messages::{self, Sent};
use crate::captures::has_magic_number;
use crate::json_file;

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
    Messages(Vec<Sent>),
}

/// What is in `file`, or on standard input if that is `-` or absent.
pub fn read(file: Option<&Path>, encoding: Option<Encoding>) -> Result<Input> {
    match file {
        Some(path) if path != Path::new("-") => File::open(path)
            .map_err(Into::into)
            .and_then(|file| read_from(file, encoding))
            .with_context(|| path.display().to_string()),
        _ => read_from(io::stdin(), encoding).context("standard input"),
    }
}

pub fn read_from(source: impl Read, encoding: Option<Encoding>) -> Result<Input> {
    /// Enough for the largest payload in the wordiest dump.
    const MOST: usize = 8 * PAYLOAD_BYTES;
    let mut bytes = Vec::new();
    source.take(MOST as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() <= MOST {
        match interpret(bytes.clone(), encoding) {
            Ok(interpreted) => bytes = interpreted,
            // A log of several messages is not one run of hex.
            Err(_)
                if encoding.is_none()
                    && !has_magic_number(&bytes)
                    && let Some(log) = line_logs::read(&bytes) =>
            {
                return Ok(Input::Messages(messages::of_log(log)));
            }
            Err(error) => return Err(error),
        }
    }
    if let Some(sent) = messages::recognise(&bytes) {
        return Ok(Input::Messages(sent));
    }
    ensure!(!bytes.is_empty(), "it is empty");
    // A file of JSON may have any number of payloads.
    ensure!(
        bytes.len() <= PAYLOAD_BYTES
            || (bytes.len() <= MOST && json_file::as_json(&bytes).is_some()),
        "it passes the limit of {} MiB for a payload",
        PAYLOAD_BYTES >> 20
    );
    Ok(Input::Payload(bytes))
}

fn interpret(bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<Vec<u8>> {
    match encoding {
        Some(Encoding::Binary) => Ok(bytes),
        Some(Encoding::Hex) => hex::parse(&plain_text(&bytes)),
        Some(Encoding::Base64) => base64(&plain_text(&bytes)).context("it is not base64"),
        Some(Encoding::Json) => Ok(json_file::as_json(&bytes)
            .unwrap_or(Cow::Borrowed(&bytes))
            .into_owned()),
        None if let Some(json) = json_file::as_json(&bytes) => {
            Ok(hex_in_record(&json).unwrap_or_else(|| json.into_owned()))
        }
        None => {
            ensure!(
                !has_magic_number(&bytes),
                "it is a capture; use `yangcbor export` or tshark"
            );
            if !is_text(&bytes) {
                return Ok(bytes);
            }
            let text = plain_text(&bytes);
            hex::parse(&text).or_else(|error| {
                base64(&text).ok_or_else(|| match json_file::why_not(&text) {
                    Some(cause) => anyhow!(cause),
                    None => error.context("it is text, but neither base64 nor hex"),
                })
            })
        }
    }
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
