//! A file with one payload's data as JSON or YAML.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use dissector::limits::PAYLOAD_BYTES;
use serde::de::IgnoredAny;

use crate::input::yaml::{self, Converted};

/// Text takes several times the room of the largest payload.
const MOST_BYTES: usize = 8 * PAYLOAD_BYTES;

fn named(file: Option<&Path>) -> Option<&Path> {
    file.filter(|path| *path != Path::new("-"))
}

/// For messages.
pub fn name(file: Option<&Path>) -> String {
    named(file).map_or("standard input".into(), |path| path.display().to_string())
}

/// Whether `path` names a file that can be read more than once.
pub fn is_regular(path: &Path) -> bool {
    named(Some(path)).is_some_and(Path::is_file)
}

/// Opens `file`, or standard input if that is `-` or absent.
pub fn open(file: Option<&Path>) -> io::Result<Box<dyn Read>> {
    Ok(match named(file) {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(io::stdin()),
    })
}

/// Returns up to `length` bytes from the start of `source`, and `source` as if they had not been read.
pub fn peek(mut source: Box<dyn Read>, length: usize) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    source
        .by_ref()
        .take(length as u64)
        .read_to_end(&mut start)?;
    // A terminal would wait for a second end of input.
    if start.len() < length {
        source = Box::new(io::empty());
    }
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

/// All that `source` has, up to a limit.
pub fn read(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() <= MOST_BYTES,
        "it passes the limit of {} MiB",
        MOST_BYTES >> 20
    );
    Ok(bytes)
}

/// The text of `bytes`, which may have a byte order mark and be UTF-16. No other fault is mended,
/// because a guess would be sent as a value.
fn text(bytes: &[u8]) -> Result<String> {
    let is_utf_16 = matches!(
        bytes,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, _, ..]
    );
    if !is_utf_16 && let Err(error) = str::from_utf8(bytes) {
        let before = &bytes[..error.valid_up_to()];
        ensure!(
            !before.is_empty(),
            "it is no text; for CBOR, use `yangcbor decode`"
        );
        let line = 1 + before.iter().filter(|byte| **byte == b'\n').count();
        bail!("line {line}: it is not UTF-8");
    }
    Ok(sid_db::characters(bytes).into_owned())
}

/// What starts as JSON does is JSON, with its own errors, unless only YAML can have such a start.
pub fn as_json(bytes: &[u8]) -> Result<Converted> {
    let text = text(bytes)?;
    ensure!(!text.trim().is_empty(), "it is empty");
    if !starts_as_json(&text) {
        return yaml::to_json(&text);
    }
    let values = serde_json::Deserializer::from_str(&text).into_iter::<IgnoredAny>();
    let count = values.take_while(Result::is_ok).count();
    ensure!(
        count < 2,
        "it has {count} payloads, and one is encoded at a time"
    );
    Ok(Converted {
        json: text,
        bare_lines: Vec::new(),
    })
}

pub fn starts_as_json(text: &str) -> bool {
    let inside = text.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, '[' | '{'));
    let has_bracket = text.trim_start().starts_with(['[', '{']);
    has_bracket
        && (inside.is_empty() || inside.starts_with(['"', '}', ']']) || inside.starts_with("null"))
}
