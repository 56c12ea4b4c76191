//! Reads a payload as people have it: binary, hex in the layouts of logs and dumps, base64, JSON or YAML.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use dissector::Encoding;
use dissector::limits::PAYLOAD_BYTES;
use line_logs::marks::{self, plain_text};
use serde::de::IgnoredAny;
use sid_db::Library;

use super::kind::starts_as_payload;
use super::messages::{self, Messages};
use super::source::MOST_BYTES;
use super::traffic::{self, Traffic};
use super::{Input, Kind, Syntax, log_file, pasted};

/// How the user says that an input is written.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Notation {
    Binary,
    Hex,
    Base64,
    Json,
    Yaml,
    Xml,
}

/// What an input has, other than a capture.
pub enum Content {
    Payload(Vec<u8>),
    /// Payloads with their CoAP headers, and perhaps their MUP1 frames.
    Traffic(Traffic),
    /// One or more payloads in JSON, YAML or XML.
    Messages(Messages),
}

/// Reads an input of the given kind. A large log and a file of JSON messages are read as streams.
/// Anything else is read whole.
pub fn read(input: Input, kind: Kind, library: &Library) -> Result<Content> {
    match kind {
        Kind::Capture => bail!("it is a capture; use `yangcbor export` or tshark"),
        Kind::NetconfLog(form) => {
            return messages::of_netconf_log(input, form).map(Content::Messages);
        }
        Kind::Messages(syntax) => return record_or(messages::read(input, syntax, library)?),
        // A single frame may be a string in a payload, or in the hex of a payload.
        Kind::Log {
            has_several_frames: true,
        } if input.is_large() && !starts_as_payload(input.start()) => {
            let log = log_file::open(input)?;
            return Ok(Content::Traffic(Traffic::Streamed(log.packets)));
        }
        Kind::Log { .. } | Kind::Other => {}
    }
    if let Some(log) = log_with_late_frames(&input)? {
        return Ok(Content::Traffic(Traffic::Streamed(log.packets)));
    }
    let bytes = input.into_bytes()?;
    let interpreted = match interpret(&bytes) {
        Ok(Cow::Owned(interpreted)) => interpreted,
        Ok(Cow::Borrowed(_)) => bytes,
        // A log of several messages is not one run of hex.
        Err(error) => {
            let log = line_logs::read(&bytes).ok_or(error)?;
            return Ok(Content::Traffic(traffic::of_log(log)));
        }
    };
    traffic_or_payload(interpreted)
}

/// Reads an input in the notation that the user has named.
pub fn read_as(input: Input, notation: Notation, library: &Library) -> Result<Content> {
    let syntax = match notation {
        Notation::Binary => return traffic_or_payload(input.into_bytes()?),
        Notation::Hex => {
            return traffic_or_payload(pasted::parse(&plain_text(&input.into_bytes()?))?);
        }
        Notation::Base64 => {
            let bytes = base64(&plain_text(&input.into_bytes()?));
            return traffic_or_payload(bytes.context("it is not base64")?);
        }
        Notation::Json => match input.kind() {
            Kind::Messages(syntax @ (Syntax::Array | Syntax::Sequence)) => syntax,
            _ => Syntax::Objects,
        },
        Notation::Yaml => Syntax::Yaml,
        Notation::Xml => Syntax::Xml,
    };
    messages::read(input, syntax, library).map(Content::Messages)
}

/// Returns the payload in a log's record, if that is all that `messages` has.
fn record_or(mut messages: Messages) -> Result<Content> {
    let first = messages.next().transpose()?;
    let mut others = messages.peekable();
    if let Some(payload) = first.as_ref().and_then(|one| hex_in_record(&one.bytes))
        && others.peek().is_none()
    {
        return traffic_or_payload(payload);
    }
    let all = first.map(Ok).into_iter().chain(others);
    Ok(Content::Messages(Box::new(all)))
}

/// Searches all of a file that is too large for a payload. A log may start with noise, or have its
/// first frame late.
fn log_with_late_frames(input: &Input) -> Result<Option<log_file::OpenLog>> {
    let most = if starts_as_payload(input.start()) {
        PAYLOAD_BYTES
    } else {
        MOST_BYTES
    };
    match input.plain_file() {
        Some(path) if path.metadata()?.len() > most as u64 => {
            Ok(line_logs::open(File::open(path)?)?.filter(|log| log.sound_frames() > 1))
        }
        _ => Ok(None),
    }
}

fn traffic_or_payload(bytes: Vec<u8>) -> Result<Content> {
    if let Some(traffic) = traffic::recognise(&bytes) {
        return Ok(Content::Traffic(traffic));
    }
    ensure!(!bytes.is_empty(), "it is empty");
    ensure!(
        bytes.len() <= PAYLOAD_BYTES,
        "it passes the limit of {} MiB for a payload",
        PAYLOAD_BYTES >> 20
    );
    Ok(Content::Payload(bytes))
}

/// Returns the bytes that hex or base64 stands for, or else `bytes` themselves if they are binary.
fn interpret(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !is_text(bytes) {
        return Ok(bytes.into());
    }
    let text = plain_text(bytes);
    // Each record of a log in JSON has its own time and direction.
    if Encoding::infer(text.as_bytes()) == Encoding::Json {
        let payload = hex_in_record(text.as_bytes());
        return Ok(payload.context("it is JSON with no payload in hex")?.into());
    }
    let decoded = pasted::parse(&text).or_else(|error| {
        base64(&text).ok_or_else(|| match first_line_of_json(&text) {
            Some(line) => anyhow!("JSON starts on line {line}; remove the text around it"),
            None => error.context("it is text, but neither base64, hex, JSON nor YAML"),
        })
    });
    decoded.map(Cow::Owned)
}

fn first_line_of_json(text: &str) -> Option<usize> {
    let starts_object = |line: &str| line.trim_end() == "{" || line.starts_with("{\"");
    Some(1 + text.lines().position(starts_object)?)
}

/// The payload in a log's record, such as `{"payload": "a119…"}`. YANG data is no such record,
/// because its outermost names have a module.
fn hex_in_record(json: &[u8]) -> Option<Vec<u8>> {
    let record: BTreeMap<String, IgnoredAny> = serde_json::from_slice(json).ok()?;
    if record.keys().any(|name| name.contains(':')) {
        return None;
    }
    let payload = pasted::parse(&plain_text(json)).ok()?;
    starts_as_payload(&payload).then_some(payload)
}

/// Whether `bytes` are plain text. A payload never is, because it starts with a map, an array, a
/// tag, a SID or a path.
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

/// Reads base64 in either alphabet, with or without padding, line breaks and a mail's quoting.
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
