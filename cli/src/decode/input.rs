//! Reads a payload as people have it: binary, hex in the layouts of logs and dumps, or base64.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use dissector::limits::PAYLOAD_BYTES;

use super::hex;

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
        let source: Box<dyn Read> = if let Some(file) = file {
            Box::new(File::open(file)?)
        } else {
            Box::new(io::stdin())
        };
        let mut bytes = Vec::new();
        source.take(MOST + 1).read_to_end(&mut bytes)?;
        let payload = if bytes.len() as u64 > MOST {
            bytes
        } else {
            interpret(bytes, encoding)?
        };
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
    const CAPTURES: [&[u8]; 4] = [
        b"\xd4\xc3\xb2\xa1",
        b"\xa1\xb2\xc3\xd4",
        b"\x4d\x3c\xb2\xa1",
        b"\x0a\x0d\x0d\x0a",
    ];
    let text = sid_db::characters(&bytes)
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    match encoding {
        Some(Encoding::Binary) => Ok(bytes),
        Some(Encoding::Hex) => hex::parse(&text),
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
            hex::parse(&text).or_else(|error| {
                base64(&text).ok_or(error.context("it is text, but neither base64 nor hex"))
            })
        }
    }
}

/// Either alphabet, with or without padding and line breaks.
fn base64(text: &str) -> Option<Vec<u8>> {
    // Spaces inside a line mean a hex dump with a slip in it.
    let lines = text.lines().map(|line| line.trim().trim_matches('"'));
    let standard = lines
        .collect::<String>()
        .replace('-', "+")
        .replace('_', "/");
    let is_nearly_hex = standard
        .bytes()
        .filter(|byte| !byte.is_ascii_hexdigit())
        .count()
        * 8
        < standard.len();
    BASE64_STANDARD_NO_PAD
        .decode(standard.trim_end_matches('='))
        .ok()
        .filter(|_| !is_nearly_hex)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAYLOAD: &[u8] = b"\xa1\x19\x06\xd8\x6fmyhost.examp.ab";

    #[test]
    fn every_way_of_pasting_gives_the_same_bytes() {
        let plain = "a11906d86f6d79686f73742e6578616d702e6162";
        let pairs: Vec<_> = (0..plain.len())
            .step_by(2)
            .map(|at| &plain[at..at + 2])
            .collect();
        let (first, last) = (pairs[..16].join(" "), pairs[16..].join(" "));
        let words = "a119 06d8 6f6d 7968 6f73 742e 6578 616d";
        for text in [
            plain.into(),
            format!("0x{plain}\r\n"),
            format!("h'{}'", plain.to_uppercase()),
            pairs.join(":"),
            format!("\\x{}", pairs.join("\\x")),
            format!(
                "uint8_t data[20] = {{\n  0x{},\n}};",
                pairs.join(", 0x").replace("0x06", "0x6")
            ),
            format!(
                "00000000  {first}  |....omyhost.exam|\n00000010  {last}      |p.ab|\n00000014\n"
            ),
            format!("0000   {first}   ....omyhost.exam\n0010   {last}      p.ab"),
            format!("0000000 {first}\n0000020 {last}\n0000024"),
            format!("0x0030: {first}\n0x0040: {last}"),
            format!("00000000: {words}  ....omyhost.exam\n00000010: 702e 6162      p.ab"),
            format!("[00:00:01.250] <dbg> coap: rx: {first}\n{last}"),
            format!(
                "A1 # map(1)\n 19 06D8 # unsigned(1752)\n {} # text",
                &plain[8..]
            ),
            "oRkG2G9teWhvc3Qu\nZXhhbXAuYWI=\n".into(),
            "oRkG2G9teWhvc3QuZXhhbXAuYWI".into(),
            format!("\u{feff}{plain}"),
        ] {
            assert_eq!(
                interpret(text.clone().into(), None).unwrap(),
                PAYLOAD,
                "{text}"
            );
        }
        let utf16: Vec<_> = format!("\u{feff}{plain}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        assert_eq!(interpret(utf16, None).unwrap(), PAYLOAD);
        assert_eq!(interpret(PAYLOAD.into(), None).unwrap(), PAYLOAD);
    }

    #[test]
    fn a_slip_is_reported_and_not_guessed_at() {
        for (text, cause) in [
            ("a1 19 0 d8", "line 1 is not whole bytes in hex"),
            ("a11906d8627570a1190g", "line 1 is not whole bytes in hex"),
            (
                "0000 a1 19\n0002 06 d8\n0008 62",
                "line 3: its offset does not follow from the line before",
            ),
        ] {
            assert_eq!(
                interpret(text.into(), None)
                    .unwrap_err()
                    .root_cause()
                    .to_string(),
                cause
            );
        }
    }
}
