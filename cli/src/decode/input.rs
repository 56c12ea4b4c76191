//! Reads a payload as people have it: binary, hex in the layouts of logs and dumps, or base64.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use dissector::limits::PAYLOAD_BYTES;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Encoding {
    Binary,
    Hex,
    Base64,
}

pub fn read(file: Option<&Path>, encoding: Option<Encoding>) -> Result<Vec<u8>> {
    /// Enough for the largest payload in the wordiest dump.
    const MOST: u64 = 8 * PAYLOAD_BYTES as u64;
    let file = file.filter(|file| *file != Path::new("-"));
    let read = || {
        let source: Box<dyn Read> =
            if let Some(file) = file { Box::new(File::open(file)?) } else { Box::new(io::stdin()) };
        let mut bytes = Vec::new();
        source.take(MOST + 1).read_to_end(&mut bytes)?;
        let payload = if bytes.len() as u64 > MOST { bytes } else { interpret(bytes, encoding)? };
        ensure!(!payload.is_empty(), "it is empty");
        ensure!(
            payload.len() <= PAYLOAD_BYTES,
            "it passes the limit of {} MiB for a payload",
            PAYLOAD_BYTES >> 20
        );
        Ok(payload)
    };
    read().with_context(|| file.map_or("standard input".into(), |file| file.display().to_string()))
}

fn interpret(bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<Vec<u8>> {
    const CAPTURES: [&[u8]; 4] =
        [b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4", b"\x4d\x3c\xb2\xa1", b"\x0a\x0d\x0d\x0a"];
    let text = sid_db::characters(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    match encoding {
        Some(Encoding::Binary) => Ok(bytes),
        Some(Encoding::Hex) => hex(&text),
        Some(Encoding::Base64) => base64(&text).context("it is not base64"),
        None => {
            ensure!(
                !CAPTURES.iter().any(|magic| bytes.starts_with(magic)),
                "it is a capture; use `yangcbor export` or tshark"
            );
            // A payload starts with a map, an array, a tag or a SID, and so never with ASCII text.
            let is_text = text.starts_with(|c: char| c.is_ascii_graphic() || c.is_whitespace())
                && !text.contains(|c: char| c.is_control() && !c.is_whitespace())
                && !matches!(bytes[0], 0x80..=0xbf);
            let is_path = matches!(bytes[..], [0x61..=0x77, b'/', ..] | [0x78, _, b'/', ..]);
            if !is_text || is_path {
                return Ok(bytes);
            }
            hex(&text)
                .or_else(|error| base64(&text).ok_or(error.context("it is text, but neither base64 nor hex")))
        }
    }
}

/// Either alphabet, with or without padding and line breaks.
fn base64(text: &str) -> Option<Vec<u8>> {
    // Spaces inside a line mean a hex dump with a slip in it.
    let lines = text.lines().map(|line| line.trim().trim_matches('"'));
    let standard = lines.collect::<String>().replace('-', "+").replace('_', "/");
    let is_nearly_hex =
        standard.bytes().filter(|byte| !byte.is_ascii_hexdigit()).count() * 8 < standard.len();
    BASE64_STANDARD_NO_PAD.decode(standard.trim_end_matches('=')).ok().filter(|_| !is_nearly_hex)
}

fn hex(text: &str) -> Result<Vec<u8>> {
    // A C array's declaration is not part of its bytes.
    let array = text.split_once("= {").and_then(|(_, rest)| rest.split_once('}'));
    let lines: Vec<_> = array.map_or(text, |inside| inside.0).lines().map(str::trim).collect();
    let offsets = Offsets::of(&lines);
    let mut bytes = Vec::new();
    for (number, line) in (1..).zip(lines) {
        let after_offset = offsets.and_then(|offsets| offsets.strip(line, bytes.len()));
        ensure!(
            line.is_empty() || offsets.is_none() || after_offset.is_some(),
            "line {number}: its offset does not follow from the line before"
        );
        let line = after_offset.unwrap_or(line);
        let without_comment = line.split('#').next().and_then(|line| line.split("//").next());
        let after_log_prefix = || line.match_indices(": ").find_map(|(at, _)| line_of_bytes(&line[at + 2..]));
        let found = line_of_bytes(line).or_else(|| line_of_bytes(without_comment?)).or_else(after_log_prefix);
        bytes.extend(found.ok_or_else(|| anyhow!("line {number} is not whole bytes in hex"))?);
    }
    Ok(bytes)
}

/// The column of offsets in a dump: the first one, and their base.
#[derive(Clone, Copy)]
struct Offsets(usize, u32);

impl Offsets {
    fn first_word(line: &str) -> (&str, &str) {
        line.split_once(char::is_whitespace).unwrap_or((line, ""))
    }

    fn value(word: &str, radix: u32) -> Option<usize> {
        usize::from_str_radix(word.trim_end_matches([':', '|']).trim_start_matches("0x"), radix).ok()
    }

    fn of(lines: &[&str]) -> Option<Self> {
        let mut lines = lines.iter().filter(|line| !line.is_empty()).map(|line| Self::first_word(line));
        let (word, rest) = lines.next().filter(|(_, rest)| !rest.is_empty())?;
        let (next, length) = (lines.next().map(|line| line.0), line_of_bytes(rest)?.len());
        [16, 10, 8].into_iter().find_map(|radix| {
            let first = Self::value(word, radix)?;
            let is_marked =
                word.ends_with(':') || (first == 0 && word.len() >= 3 && !word.starts_with("0x00,"));
            let follows = next.map(|next| Self::value(next, radix) == first.checked_add(length));
            (follows.unwrap_or(is_marked) && (is_marked || word.len() >= 4)).then_some(Self(first, radix))
        })
    }

    fn strip(self, line: &str, bytes_before: usize) -> Option<&str> {
        let (word, rest) = Self::first_word(line);
        (Self::value(word, self.1) == self.0.checked_add(bytes_before)).then_some(rest)
    }
}

/// The bytes of one line. A column that repeats them as text is recognised by doing so.
fn line_of_bytes(line: &str) -> Option<Vec<u8>> {
    let is_separator = |c: char| c.is_whitespace() || ",:;-[]{}<>'\"".contains(c);
    let (mut rest, mut bytes) = (line.trim_start_matches("h'").trim_start_matches("b'"), Vec::new());
    while !(bytes.len() <= 32 && repeats_as_text(rest, &bytes)) {
        rest = rest.trim_start_matches(is_separator);
        let prefixed = ["0x", "0X", "\\x"].iter().find_map(|prefix| rest.strip_prefix(prefix));
        let digits = prefixed.unwrap_or(rest);
        let length = digits.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(digits.len());
        match length {
            0 => return rest.is_empty().then_some(bytes),
            1 if prefixed.is_some() => bytes.push(u8::from_str_radix(&digits[..1], 16).ok()?),
            _ if length % 2 == 1 => return None,
            _ => bytes.extend(
                (0..length).step_by(2).filter_map(|at| u8::from_str_radix(&digits[at..at + 2], 16).ok()),
            ),
        }
        rest = &digits[length..];
    }
    Some(bytes)
}

fn repeats_as_text(rest: &str, bytes: &[u8]) -> bool {
    let is_mark = |c: &char| c.is_ascii_graphic() && !"|.<>".contains(*c);
    let is_set_off = rest.starts_with("  ") || rest.trim_start().starts_with(['|', '>']);
    let shown = rest.chars().filter(|c| !c.is_whitespace()).count();
    let has_room = shown >= bytes.iter().filter(|byte| **byte != b' ').count();
    !bytes.is_empty()
        && is_set_off
        && has_room
        && rest.chars().filter(is_mark).eq(bytes.iter().map(|byte| char::from(*byte)).filter(is_mark))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAYLOAD: &[u8] = b"\xa1\x19\x06\xd8\x6fmyhost.examp.ab";

    #[test]
    fn every_way_of_pasting_gives_the_same_bytes() {
        let plain = "a11906d86f6d79686f73742e6578616d702e6162";
        let pairs: Vec<_> = (0..plain.len()).step_by(2).map(|at| &plain[at..at + 2]).collect();
        let (first, last) = (pairs[..16].join(" "), pairs[16..].join(" "));
        for text in [
            plain.into(),
            format!("0x{plain}\r\n"),
            format!("h'{}'", plain.to_uppercase()),
            pairs.join(":"),
            format!("\\x{}", pairs.join("\\x")),
            format!("uint8_t data[20] = {{\n  0x{},\n}};", pairs.join(", 0x").replace("0x06", "0x6")),
            format!("00000000  {first}  |....omyhost.exam|\n00000010  {last}      |p.ab|\n00000014\n"),
            format!("0000   {first}   ....omyhost.exam\n0010   {last}      p.ab"),
            format!("0000000 {first}\n0000020 {last}\n0000024"),
            format!("0x0030: {first}\n0x0040: {last}"),
            "00000000: a119 06d8 6f6d 7968 6f73 742e 6578 616d  ....omyhost.exam\n00000010: 702e 6162      p.ab".into(),
            format!("[00:00:01.250] <dbg> coap: rx: {first}\n{last}"),
            format!("A1 # map(1)\n 19 06D8 # unsigned(1752)\n {} # text", &plain[8..]),
            "oRkG2G9teWhvc3Qu\nZXhhbXAuYWI=\n".into(),
            "oRkG2G9teWhvc3QuZXhhbXAuYWI".into(),
            format!("\u{feff}{plain}"),
        ] {
            assert_eq!(interpret(text.clone().into(), None).unwrap(), PAYLOAD, "{text}");
        }
        let utf16: Vec<_> = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(interpret(utf16, None).unwrap(), PAYLOAD);
        assert_eq!(interpret(PAYLOAD.into(), None).unwrap(), PAYLOAD);
    }

    #[test]
    fn a_slip_is_reported_and_not_guessed_at() {
        for (text, cause) in [
            ("a1 19 0 d8", "line 1 is not whole bytes in hex"),
            ("a11906d8627570a1190g", "line 1 is not whole bytes in hex"),
            ("0000 a1 19\n0002 06 d8\n0008 62", "line 3: its offset does not follow from the line before"),
        ] {
            assert_eq!(interpret(text.into(), None).unwrap_err().root_cause().to_string(), cause);
        }
    }
}
