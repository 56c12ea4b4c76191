//! Reads a text one line at a time, in whichever encoding a terminal has saved it.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::marks;

/// How much is read at once where no line feed comes.
const CHUNK_BYTES: usize = 1 << 20;

/// Turns UTF-16 into UTF-8, and drops a byte order mark. All other bytes pass as they are.
pub fn without_utf_16<'s>(mut source: impl Read + 's) -> io::Result<Box<dyn BufRead + 's>> {
    let mut start = Vec::new();
    source.by_ref().take(2).read_to_end(&mut start)?;
    let unmarked = match start[..] {
        [0, 1..=255] => Some(UTF_16BE),
        [1..=255, 0] => Some(UTF_16LE),
        _ => None,
    };
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(unmarked)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(Cursor::new(start).chain(source));
    Ok(Box::new(BufReader::with_capacity(64 << 10, decoded)))
}

/// The lines of a text as [`marks::plain_text`] has them, each with its number from 1.
///
/// A failure to read ends the lines, and [`Lines::finish`] returns it.
pub struct Lines<'s> {
    source: Box<dyn BufRead + 's>,
    /// The start of the next line, where that was read with the line before.
    rest: Vec<u8>,
    ready: VecDeque<(usize, String)>,
    number: usize,
    error: Option<io::Error>,
}

impl<'s> Lines<'s> {
    pub fn new(source: impl Read + 's) -> io::Result<Self> {
        Ok(Self {
            source: without_utf_16(source)?,
            rest: Vec::new(),
            ready: VecDeque::new(),
            number: 1,
            error: None,
        })
    }

    pub fn finish(self) -> io::Result<()> {
        self.error.map_or(Ok(()), Err)
    }

    /// Reads up to the next line feed. A line of text is held whole, however long it is. But where
    /// carriage returns alone part the lines, or the bytes are binary, reading stops earlier.
    fn read_bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.rest);
        loop {
            let start = bytes.len();
            let mut chunk = self.source.by_ref().take(CHUNK_BYTES as u64);
            let is_at_end = chunk.read_until(b'\n', &mut bytes)? < CHUNK_BYTES;
            let is_binary = |byte: &u8| matches!(byte, 1..=6);
            if is_at_end || bytes.ends_with(b"\n") || bytes[start..].iter().any(is_binary) {
                return Ok(bytes);
            }
            let is_line_break = |pair: &[u8]| pair[0] != b'\r' && pair[1] == b'\r';
            if let Some(place) = bytes[start..].windows(2).rposition(is_line_break) {
                self.rest = bytes.split_off(start + place + 1);
                return Ok(bytes);
            }
        }
    }

    fn read_more(&mut self) -> io::Result<()> {
        let bytes = self.read_bytes()?;
        if bytes.is_empty() {
            return Ok(());
        }
        marks::for_each_plain_line(&characters(&bytes), |line| {
            self.ready.push_back((self.number, line.into()));
            self.number += 1;
        });
        // The text after the last line break is the start of the next line.
        self.number -= 1;
        if bytes.ends_with(b"\n") {
            self.ready.pop_back();
        }
        Ok(())
    }
}

impl Iterator for Lines<'_> {
    type Item = (usize, String);

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() && self.error.is_none() {
            self.error = self.read_more().err();
        }
        self.ready.pop_front()
    }
}

fn characters(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Vec<(usize, String)> {
        Lines::new(bytes).unwrap().collect()
    }

    #[test]
    fn every_line_break_and_encoding_gives_the_same_lines() {
        let expected = [(1, "a\u{b5}".into()), (2, String::new()), (3, "b".into())];
        let utf_16: Vec<_> = "a\u{b5}\n\nb"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for text in [
            &b"a\xc2\xb5\n\nb\n"[..],
            b"\xef\xbb\xbfa\xc2\xb5\r\n\r\r\nb",
            b"a\xb5\r\rb",
            &utf_16,
            &[b"\xff\xfe", &utf_16[..]].concat(),
        ] {
            assert_eq!(lines(text), expected, "{text:02x?}");
        }
    }

    #[test]
    fn a_long_line_of_text_stays_whole() {
        let line = r"\x3e".repeat(CHUNK_BYTES);
        assert_eq!(
            lines(format!("{line}\nlast").as_bytes()),
            [(1, line), (2, "last".into())]
        );
    }

    #[test]
    fn other_text_without_line_feeds_is_not_held_whole() {
        let returns = "3e 70 \r".repeat(CHUNK_BYTES / 2);
        for text in [&returns, &"\x01>".repeat(2 * CHUNK_BYTES)] {
            let mut lines = Lines::new(text.as_bytes()).unwrap();
            assert!(lines.read_bytes().unwrap().len() <= CHUNK_BYTES);
        }
        let mut filled = lines(returns.as_bytes());
        filled.retain(|(_, line)| !line.is_empty());
        assert!(
            filled
                .into_iter()
                .eq((1..=CHUNK_BYTES / 2).map(|number| (number, "3e 70 ".into())))
        );
    }
}
