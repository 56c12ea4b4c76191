//! What the vendor's client prints with `-s info` or `-s debug`.
//!
//! The client prints a sent frame twice, first as CoAP saw it and then whole, and a received frame only as
//! CoAP saw it.

mod coap;

use std::io;
use std::sync::LazyLock;

use regex::Regex;

use crate::clock::Clock;
use crate::line_numbers::LineNumbers;
use crate::marks::{self, pattern};
use crate::packet::Direction;
use crate::quoted;
use crate::text::Lines;
use crate::transcript::{Entries, Entry, Transcript};

static TRAFFIC: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?-i: CoAP:\x20 (?<way> TX | RX ) :\x20 (?<coap> (?: CON | NON | ACK | RST ) \x20 \[ | ERROR )
               | \b (?<label> TX-MUP1 | CON | TRACE | ANNOUNCE ) :\x20 (?<string> " )
               | (?<dropped> ERROR:\x20 MUP1: ) )"#,
    )
});

/// Whether a line makes it worth trying to read its log as one of the client's.
pub fn may_have(line: &str) -> bool {
    line.contains("CoAP: ") || line.contains("TX-MUP1: ")
}

/// Reads a log of the client. `None` for any other text.
pub fn read(lines: &mut Lines<'_>, most_in_memory: usize) -> io::Result<Option<Transcript>> {
    let mut entries = Entries::new(most_in_memory);
    let mut unused_lines = LineNumbers::default();
    let mut clock = Clock::default();
    let mut is_of_client = false;
    // The entry of a sent message, which the next line should give whole.
    let mut awaiting_frame: Option<Entry> = None;
    let mut lines = lines.peekable();
    while let Some((line, content)) = lines.next() {
        let content = marks::without_quoting(&content);
        let Some(found) = TRAFFIC.captures(content) else {
            if !content.is_empty() {
                unused_lines.add(line);
            }
            continue;
        };
        if let Some((time, _)) = marks::split_time(content) {
            clock.set(time.text);
        }
        let label = found.name("way").or(found.name("label"));
        let label = label.map_or("", |label| label.as_str());
        let start = found.name("coap").or(found.name("string"));
        let mut value = start
            .map_or("", |start| &content[start.start()..])
            .to_owned();
        is_of_client |= matches!(label, "TX" | "RX" | "TX-MUP1");
        let bytes = match label {
            "TX" | "RX" => {
                // A terminal has wrapped the payload.
                while value.contains("PAYLOAD=")
                    && let Some((_, more)) = lines.next_if(|(_, next)| is_only_hex(next))
                {
                    value.push_str(marks::without_quoting(&more));
                }
                let letter = if label == "TX" { b'c' } else { b'C' };
                coap::rebuild(&value).map(|message| unchecked_frame(letter, &message))
            }
            "TRACE" => quoted::unescape(&value).map(|text| unchecked_frame(b'T', &text)),
            "ANNOUNCE" => quoted::unescape(&value).map(|text| unchecked_frame(b'A', &text)),
            // Without a string, the client has dropped a frame and not shown it.
            _ => quoted::unescape(&value),
        };
        if let Some(awaiting) = awaiting_frame.take() {
            let is_its_frame = label == "TX-MUP1";
            if !is_its_frame {
                entries.push(&awaiting)?;
            } else if !bytes.as_deref().is_some_and(is_sound_frame) {
                entries.push(&awaiting)?;
                unused_lines.add(line);
                continue;
            }
        }
        let direction = match label {
            "TX" | "TX-MUP1" => Direction::ToDevice,
            _ => Direction::FromDevice,
        };
        let entry = Entry {
            line,
            time: clock.now,
            direction: Some(direction),
            origin: 0,
            bytes,
        };
        if label == "TX" {
            awaiting_frame = Some(entry);
        } else {
            entries.push(&entry)?;
        }
    }
    if let Some(awaiting) = awaiting_frame {
        entries.push(&awaiting)?;
    }
    Ok(is_of_client.then_some(Transcript {
        entries,
        unused_lines,
        times: clock.times,
    }))
}

fn is_only_hex(line: &str) -> bool {
    let line = marks::without_quoting(line);
    !line.is_empty() && line.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_sound_frame(bytes: &[u8]) -> bool {
    let stretches = dissector::carrier::mup1::Deframer::default().feed(bytes, 0);
    matches!(&stretches[..], [(_, only)] if only.sound_frame().is_some())
}

/// Builds a frame with the checksum `0000`, since the log does not have the real checksum.
fn unchecked_frame(letter: u8, data: &[u8]) -> Vec<u8> {
    let mut frame = vec![b'>', letter];
    for byte in data {
        match byte {
            b'>' | b'<' | b'\\' => frame.extend([b'\\', *byte]),
            0x00 => frame.extend(br"\0"),
            0xff => frame.extend(br"\F"),
            _ => frame.push(*byte),
        }
    }
    if data.len().is_multiple_of(2) {
        frame.push(b'<');
    }
    frame.extend(b"<0000");
    frame
}
