//! What goes into a capture.

use std::time::Duration;

use dissector::carrier::mup1::WholeFrame;

/// Which way some bytes went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From a client.
    ToDevice,
    /// To a client.
    FromDevice,
}

/// One packet of a capture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Of its last byte, since 1970. Zero if that is not known.
    pub time: Duration,
    /// `None` if it is not known.
    pub direction: Option<Direction>,
    /// What it has.
    pub content: Content,
}

/// What a packet has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// As they were on the line.
    Bytes(Vec<u8>),
    /// Bytes are missing here; the text says why.
    Gap(String),
}

impl Direction {
    /// The way that a frame of its type goes.
    pub(crate) fn of(frame: &WholeFrame) -> Self {
        if frame.is_to_device() {
            Self::ToDevice
        } else {
            Self::FromDevice
        }
    }
}
