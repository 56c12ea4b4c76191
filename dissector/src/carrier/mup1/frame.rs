//! What a line carries: frames, and console text between them.

use std::sync::Arc;

use super::check::Check;

/// Each type letter with its name. A frame with a lower-case letter goes to the device.
pub const FRAME_TYPES: &[(u8, &str)] = &[
    (b'A', "Announcement"),
    (b'C', "CoAP"),
    (b'D', "DTLS"),
    (b'P', "Ping"),
    (b'S', "System"),
    (b'T', "Trace"),
    (b'a', "Announcement"),
    (b'c', "CoAP"),
    (b'd', "DTLS"),
    (b'p', "Ping"),
    (b's', "System"),
    (b't', "Trace"),
];

/// Looks a letter up in [`FRAME_TYPES`].
pub fn type_name(letter: u8) -> Option<&'static str> {
    let (_, name) = FRAME_TYPES.iter().find(|(known, _)| *known == letter)?;
    Some(name)
}

/// A frame that has its end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WholeFrame {
    /// The frame's type, which is one of [`FRAME_TYPES`].
    pub letter: u8,
    /// The frame's data, unescaped.
    pub data: Arc<[u8]>,
    /// The result of checking the frame against its digits.
    pub check: Check,
    /// The capture frame that this frame's `>` is in.
    pub began_in: u32,
}

impl WholeFrame {
    /// Whether the frame's type is one that a client sends.
    pub fn is_to_device(&self) -> bool {
        self.letter.is_ascii_lowercase()
    }

    /// Whether the data is a CoAP message. This is false for a damaged frame, which the device drops.
    pub fn carries_coap(&self) -> bool {
        self.letter.eq_ignore_ascii_case(&b'C') && !self.check.has_failed()
    }

    /// Whether the data is DTLS records. This is false for a damaged frame, which the device drops.
    pub fn carries_dtls(&self) -> bool {
        self.letter.eq_ignore_ascii_case(&b'D') && !self.check.has_failed()
    }

    /// Whether the data is text for people: an announcement, a trace, or a ping's reply.
    pub fn carries_text(&self) -> bool {
        matches!(self.letter, b'A' | b'a' | b'T' | b't' | b'P')
    }
}

/// What some bytes of a line are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stretch {
    /// Text between frames.
    Console,
    /// A frame, or the end of one.
    Frame(WholeFrame),
    /// The start or the middle of a frame that a later segment ends.
    Partial,
    /// A frame with a backslash before this byte.
    BadEscape(u8),
    /// A frame that breaks off; the text says how.
    Broken(&'static str),
    /// A frame that is dropped at a limit; the text says which limit.
    Limit(String),
}

impl Stretch {
    /// The frame, if this stretch is a frame whose check has not failed.
    pub fn sound_frame(&self) -> Option<&WholeFrame> {
        match self {
            Self::Frame(frame) if !frame.check.has_failed() => Some(frame),
            _ => None,
        }
    }

    /// Whether this is a frame that its receiver would drop.
    pub fn is_damaged(&self) -> bool {
        match self {
            Self::Console | Self::Partial => false,
            Self::Frame(frame) => frame.check.has_failed(),
            Self::BadEscape(_) | Self::Broken(_) | Self::Limit(_) => true,
        }
    }
}
