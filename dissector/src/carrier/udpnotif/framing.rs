//! Finds the messages in a DTLS record, where each follows its length in digits and a space.

use std::ops::Range;

use super::header::{FIXED_HEADER, stated_length};

/// The digits before a message, and the message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Framed {
    /// The range of the digits, without the space.
    pub digits: Range<usize>,
    /// The range of the message. A record's last message includes any bytes after it, so that its
    /// length is found to be wrong.
    pub message: Range<usize>,
}

/// Finds a record's messages. There are none unless `record` starts with a length that its first
/// header states too.
pub fn framed_messages(record: &[u8]) -> Vec<Framed> {
    let mut all: Vec<Framed> = Vec::new();
    let mut start = 0;
    while let Some(framed) = framed_at(record, start) {
        start = framed.message.end;
        all.push(framed);
    }
    if let Some(last) = all.last_mut() {
        last.message.end = record.len();
    }
    all
}

fn framed_at(record: &[u8], start: usize) -> Option<Framed> {
    const LONGEST: usize = "65535 ".len();
    let rest = record.get(start..)?;
    if !rest.first()?.is_ascii_digit() {
        return None;
    }
    let digits = rest.iter().take(LONGEST).position(|byte| *byte == b' ')?;
    let length: usize = str::from_utf8(&rest[..digits]).ok()?.parse().ok()?;
    let header: &[u8; FIXED_HEADER] = rest[digits + 1..].first_chunk()?;
    let message_start = start + digits + 1;
    (stated_length(header) == length).then_some(Framed {
        digits: start..start + digits,
        message: message_start..message_start + length,
    })
}
