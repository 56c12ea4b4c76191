//! Cuts one direction of a session into messages (RFC 6242 section 4).
//!
//! Each message shows its own framing, because a chunk starts with `#` and XML never does. So a
//! capture need not have the `hello`.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::recognise::may_start_message;
use crate::limits;

const END_OF_MESSAGE: &[u8] = b"]]>]]>";
const END_OF_CHUNKS: &[u8] = b"\n##\n";

/// What some bytes of a stream have turned out to complete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Framed {
    /// A message that lies in one piece, in the bytes that were fed last.
    Within(Range<usize>),
    /// A message that was joined from several parts.
    Joined(Arc<[u8]>),
    /// The framing is broken at this offset, and all up to the next message is skipped.
    Broken(usize),
    /// The stream is first seen inside a message, which is skipped.
    StartsInside,
    /// A message passes the limit for a payload, and is skipped.
    TooLarge,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Unseen,
    Between,
    /// In a message that ends with [`END_OF_MESSAGE`].
    Delimited,
    /// After the `#` of a chunk, with the size that its digits have given so far.
    Header(u32),
    /// In a chunk that has this many more bytes.
    Chunk(u32),
    AfterChunk,
    /// In a message whose start is lost.
    Skipping,
}

/// The message in progress in one direction of a session.
#[derive(Debug, Default)]
pub struct Deframer {
    state: State,
    /// The message so far. While skipping, it has only the bytes that may start a delimiter.
    message: Vec<u8>,
}

impl Deframer {
    /// How many bytes of an unfinished message are held.
    pub fn size(&self) -> usize {
        self.message.len()
    }

    /// Whether a message has begun and not ended.
    pub fn is_inside_message(&self) -> bool {
        !matches!(self.state, State::Unseen | State::Between | State::Skipping)
    }

    /// Drops the message in progress, because the next bytes do not continue it.
    pub fn skip(&mut self) {
        self.state = State::Skipping;
        self.message = Vec::new();
    }

    /// Reads the stream's next bytes.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Framed> {
        let mut found = Vec::new();
        let has_start = || may_start_message(bytes);
        match self.state {
            State::Unseen if !has_start() => {
                self.skip();
                found.push(Framed::StartsInside);
            }
            State::Unseen => self.state = State::Between,
            State::Skipping if bytes.contains(&b'<') && has_start() => {
                self.message.clear();
                self.state = State::Between;
            }
            _ => {}
        }
        let mut offset = 0;
        // Where the last part of the message in progress starts in `bytes`.
        let mut last_part = 0..0;
        while offset < bytes.len() {
            let rest = &bytes[offset..];
            let (length, is_complete) = match self.state {
                State::Delimited => {
                    let (length, is_complete) = self.read_up_to(END_OF_MESSAGE, rest);
                    last_part = offset..(offset + length).saturating_sub(END_OF_MESSAGE.len());
                    (length, is_complete)
                }
                State::Chunk(left) => {
                    let length = rest.len().min(left as usize);
                    self.message.extend_from_slice(&rest[..length]);
                    last_part = offset..offset + length;
                    self.state = match left - length as u32 {
                        0 => State::AfterChunk,
                        left => State::Chunk(left),
                    };
                    (length, false)
                }
                State::Skipping => (self.skip_to_end(rest), false),
                _ => self.read_framing(rest[0]).unwrap_or_else(|| {
                    self.skip();
                    found.push(Framed::Broken(offset));
                    (0, false)
                }),
            };
            offset += length;
            if self.message.len() > limits::PAYLOAD_BYTES {
                self.skip();
                found.push(Framed::TooLarge);
            }
            if is_complete {
                found.extend(self.finish(std::mem::take(&mut last_part)));
            }
        }
        found
    }

    fn finish(&mut self, last_part: Range<usize>) -> Option<Framed> {
        self.state = State::Between;
        match std::mem::take(&mut self.message) {
            message if message.is_empty() => None,
            message if message.len() == last_part.len() => Some(Framed::Within(last_part)),
            message => Some(Framed::Joined(message.into())),
        }
    }

    /// Takes one byte between the parts of messages. Returns how many bytes are used, and whether
    /// they complete a message; or `None` if the byte is wrong here.
    fn read_framing(&mut self, byte: u8) -> Option<(usize, bool)> {
        self.state = match (self.state, byte) {
            (State::Header(0), b'#') if !self.message.is_empty() => return Some((1, true)),
            (State::Header(size), b'0'..=b'9') => {
                State::Header(size.checked_mul(10)?.checked_add((byte - b'0').into())?)
            }
            (State::Header(size @ 1..), b'\n') => State::Chunk(size),
            (State::Header(1..), b'\r') | (State::AfterChunk, b'\n' | b'\r') => self.state,
            (State::Between | State::AfterChunk, b'#') => State::Header(0),
            (State::Between, _) if byte.is_ascii_whitespace() => State::Between,
            // The second is the start of a byte order mark.
            (State::Between, b'<' | 0xef) => {
                self.state = State::Delimited;
                return Some((0, false));
            }
            _ => return None,
        };
        Some((1, false))
    }

    /// Adds `bytes` to the message, up to a delimiter that may have begun in earlier bytes. Returns
    /// how many bytes are used, and whether the delimiter was found.
    fn read_up_to(&mut self, delimiter: &[u8], bytes: &[u8]) -> (usize, bool) {
        let before = self.message.len();
        let length = memmem::find(bytes, delimiter).map_or(bytes.len(), |at| at + delimiter.len());
        self.message.extend_from_slice(&bytes[..length]);
        let searched = before.saturating_sub(delimiter.len() - 1);
        let Some(distance) = memmem::find(&self.message[searched..], delimiter) else {
            return (length, false);
        };
        self.message.truncate(searched + distance);
        (searched + distance + delimiter.len() - before, true)
    }

    /// Skips to the end of a message in either framing, and returns how many bytes that takes.
    fn skip_to_end(&mut self, bytes: &[u8]) -> usize {
        for (offset, byte) in bytes.iter().enumerate() {
            if self.message.len() == END_OF_MESSAGE.len() {
                self.message.remove(0);
            }
            self.message.push(*byte);
            if self.message.ends_with(END_OF_MESSAGE) || self.message.ends_with(END_OF_CHUNKS) {
                self.message.clear();
                self.state = State::Between;
                return offset + 1;
            }
        }
        bytes.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The messages in a stream that comes in pieces of `size` bytes. Anything else is in its debug form.
    fn messages(stream: &str, size: usize) -> Vec<String> {
        let mut deframer = Deframer::default();
        let mut all = Vec::new();
        for piece in stream.as_bytes().chunks(size) {
            all.extend(deframer.feed(piece).into_iter().map(|framed| match framed {
                Framed::Within(range) => String::from_utf8_lossy(&piece[range]).into(),
                Framed::Joined(bytes) => String::from_utf8_lossy(&bytes).into(),
                other => format!("{other:?}"),
            }));
        }
        all
    }

    #[test]
    fn the_pieces_may_end_anywhere_in_either_framing() {
        let stream =
            "<hello>]]></hello>]]>]]>\n#3\n<rp\n#7\nc>\n##\n<\n#5\n/rpc>\n##\n\n#6\n<rpc/>\n##\n";
        for size in 1..=stream.len() {
            assert_eq!(
                messages(stream, size),
                ["<hello>]]></hello>", "<rpc>\n##\n</rpc>", "<rpc/>"],
                "{size}"
            );
        }
    }

    #[test]
    fn a_fault_costs_only_its_own_message() {
        let next = "\n##\n\n#6\n<rpc/>\n##\n";
        for (start, fault) in [
            ("\n#5\n<rpc/>", "Broken(9)"),
            ("\n#6\n<rpc/>\n#99999999999\n", "Broken(21)"),
            ("name></rpc>", "StartsInside"),
        ] {
            assert_eq!(messages(&format!("{start}{next}"), 100), [fault, "<rpc/>"]);
        }
    }
}
