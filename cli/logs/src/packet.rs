//! What goes into a capture.

use std::time::Duration;

use dissector::carrier::mup1::WholeFrame;

/// Which way some bytes went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From a client to the device.
    ToDevice,
    /// From the device to a client.
    FromDevice,
}

/// One packet of a capture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// The time of the packet's last byte, since 1970. It is zero if the time is not known.
    pub time: Duration,
    /// Which way the bytes went, if that is known.
    pub direction: Option<Direction>,
    /// The packet's bytes, or its gap.
    pub content: Content,
}

/// What a packet has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// Bytes as they were on the line.
    Bytes(Vec<u8>),
    /// Bytes are missing here; the text says why.
    Gap(String),
}

impl Direction {
    /// The direction that a frame's type letter implies.
    pub(crate) fn of(frame: &WholeFrame) -> Self {
        if frame.is_to_device() {
            Self::ToDevice
        } else {
            Self::FromDevice
        }
    }
}
