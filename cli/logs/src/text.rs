//! Reads a text one line at a time, in whichever encoding a terminal has saved it.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::marks;

/// A longer line is read in parts, so that a file with no line break is not held whole.
const LONGEST_LINE: usize = 4 << 20;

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
    /// The bytes of a long line that were read, and are left for its next part.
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

    /// Reads up to the next line feed. Carriage returns may part that into several lines.
    fn read_more(&mut self) -> io::Result<()> {
        let mut bytes = std::mem::take(&mut self.rest);
        let mut limited = self.source.by_ref().take(LONGEST_LINE as u64);
        let is_cut =
            limited.read_until(b'\n', &mut bytes)? == LONGEST_LINE && !bytes.ends_with(b"\n");
        if is_cut
            && let Some(gap) = bytes
                .iter()
                .rposition(u8::is_ascii_whitespace)
                .filter(|gap| *gap > 0)
        {
            self.rest = bytes.split_off(gap);
        }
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
    fn a_long_line_comes_in_parts_that_cut_no_word() {
        let text = "3e7 ".repeat(LONGEST_LINE / 2) + "\nlast";
        let all = lines(&text.as_bytes()[1..]);
        let (last, parts) = all.split_last().unwrap();
        assert_eq!(*last, (2, "last".into()));
        assert!(parts.len() > 1 && parts.iter().all(|(number, _)| *number == 1));
        let words = parts.iter().flat_map(|(_, part)| part.split_whitespace());
        assert_eq!(
            words.skip(1).filter(|word| *word == "3e7").count(),
            LONGEST_LINE / 2 - 1
        );
    }
}
