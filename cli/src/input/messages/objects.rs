//! Parts a text of JSON objects into its messages, and holds only one at a time.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use anyhow::Result;
use serde::de::IgnoredAny;

use super::{Message, Position, check_length};

/// The messages of a text, in UTF-8.
///
/// Unless all of the text is one value, each line that starts with a brace starts a message. So a
/// broken message costs no other. After a message of one line, the brace may be indented.
pub struct Objects {
    source: Box<dyn BufRead>,
    /// The most bytes that a message may have.
    limit: usize,
    /// The message whose end is still to come.
    open: Message,
    lines_read: u32,
    may_be_indented: bool,
}

impl Objects {
    pub fn of(source: Box<dyn BufRead>, limit: usize) -> Result<Self> {
        let mut source = Recorded {
            source,
            bytes: Vec::new(),
        };
        // With several messages, the parser fails at the start of the second.
        let limited = source.by_ref().take(limit as u64 + 1);
        let is_one_value = match serde_json::from_reader::<_, IgnoredAny>(BufReader::new(limited)) {
            Err(error) if error.is_io() => return Err(io::Error::from(error).into()),
            parsed => parsed.is_ok(),
        };
        check_length(&source.bytes, limit)?;
        let (whole, unparted) = if is_one_value {
            (source.bytes, Vec::new())
        } else {
            (Vec::new(), source.bytes)
        };
        Ok(Self {
            source: Box::new(Cursor::new(unparted).chain(source.source)),
            limit,
            open: Message::new(Position::Line(1), whole),
            lines_read: 0,
            may_be_indented: true,
        })
    }

    /// Reads up to the end of the open message, which may be only white space.
    fn read_message(&mut self) -> Result<Option<Message>> {
        loop {
            let mut bytes = Vec::new();
            let mut limited = self.source.by_ref().take(self.limit as u64 + 1);
            let is_at_end = limited.read_until(b'\n', &mut bytes)? == 0;
            if is_at_end && self.open.bytes.is_empty() {
                return Ok(None);
            }
            check_length(&bytes, self.limit)?;
            self.lines_read = self.lines_read.saturating_add(1);
            let content = if self.may_be_indented {
                bytes.trim_ascii_start()
            } else {
                &bytes
            };
            if is_at_end || content.starts_with(b"{") {
                self.may_be_indented = serde_json::from_slice::<IgnoredAny>(&bytes).is_ok();
                let next = Message::new(Position::Line(self.lines_read), bytes);
                return Ok(Some(std::mem::replace(&mut self.open, next)));
            }
            // Before any message, only the very first line may be indented.
            self.may_be_indented &= self.lines_read > 1;
            self.open.bytes.extend(bytes);
            check_length(&self.open.bytes, self.limit)?;
        }
    }
}

impl Iterator for Objects {
    type Item = Result<Message>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let mut message = match self.read_message() {
                Ok(message) => message?,
                Err(error) => return Some(Err(error)),
            };
            let length = message.bytes.trim_ascii_end().len();
            if length > 0 {
                message.bytes.truncate(length);
                return Some(Ok(message));
            }
        }
    }
}

/// Keeps all that is read, because a pipe cannot be read again.
struct Recorded<R> {
    source: R,
    bytes: Vec<u8>,
}

impl<R: Read> Read for Recorded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        self.bytes.extend(&buffer[..length]);
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_split(text: &'static str, expected: &[(u32, &str)]) {
        let all: Vec<_> = Objects::of(Box::new(text.as_bytes()), 1000)
            .unwrap()
            .map(Result::unwrap)
            .collect();
        let texts = all
            .iter()
            .map(|one| (one.position.number(), str::from_utf8(&one.bytes).unwrap()));
        assert_eq!(texts.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_broken_line_costs_no_other() {
        assert_split(
            "\n{\"a\":1}\r\n\n{\"b\":[\n{\"c\":3}",
            &[(2, "{\"a\":1}"), (4, "{\"b\":["), (5, "{\"c\":3}")],
        );
    }

    #[test]
    fn a_message_may_have_many_lines() {
        let unindented = "{\"a\":[\n{\"b\":1},\n{\"b\":2}]}";
        assert_split(unindented, &[(1, unindented)]);
        assert_split(
            "{\n \"a\": 1\n}\n{\n \"a\": 2\n}\n",
            &[(1, "{\n \"a\": 1\n}"), (4, "{\n \"a\": 2\n}")],
        );
    }

    #[test]
    fn a_line_may_be_indented() {
        assert_split(
            " {\"a\":1}\n\t{\"b\":2}\n{\"c\":[\n {}]}",
            &[
                (1, " {\"a\":1}"),
                (2, "\t{\"b\":2}"),
                (3, "{\"c\":[\n {}]}"),
            ],
        );
    }
}
