//! What a line carries: frames, and console text between them.

use std::sync::Arc;

/// Each type letter with its name. A lower-case one goes to the device.
pub const TYPES: [(u8, &str); 10] = [
    (b'A', "Announcement"),
    (b'C', "CoAP"),
    (b'P', "Ping"),
    (b'S', "System"),
    (b'T', "Trace"),
    (b'a', "Announcement"),
    (b'c', "CoAP"),
    (b'p', "Ping"),
    (b's', "System"),
    (b't', "Trace"),
];

/// Looks a letter up in [`TYPES`].
pub fn type_name(letter: u8) -> Option<&'static str> {
    let (_, name) = TYPES.iter().find(|(known, _)| *known == letter)?;
    Some(name)
}

/// A frame that has its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// One of [`TYPES`].
    pub letter: u8,
    /// Unescaped.
    pub data: Arc<[u8]>,
    /// The one that was sent.
    pub checksum: u16,
    /// The one that its bytes have.
    pub expected_checksum: u16,
    /// The capture frame that its `>` is in.
    pub began_in: u32,
}

impl Frame {
    /// Whether its data is a CoAP message. The device drops a damaged frame, so that is none.
    pub fn carries_coap(&self) -> bool {
        self.letter.eq_ignore_ascii_case(&b'C') && self.checksum == self.expected_checksum
    }

    /// Whether its data is text for people: an announcement or a trace.
    pub fn carries_text(&self) -> bool {
        matches!(self.letter.to_ascii_uppercase(), b'A' | b'T')
    }
}

/// What some bytes of a line are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Text between frames.
    Console,
    /// A frame, or the end of one.
    Frame(Frame),
    /// The start or the middle of a frame that a later segment ends.
    Partial,
    /// A frame with a backslash before this byte.
    BadEscape(u8),
    /// A frame that breaks off; the text says how.
    Broken(&'static str),
    /// A frame that a limit has cost; the text says which.
    Limit(String),
}
