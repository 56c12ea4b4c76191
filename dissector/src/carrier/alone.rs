//! A payload that is in no exchange that is followed: an HTTP body, a file, a whole datagram.

use crate::format::Format;
use crate::message::{Bytes, Effect, Message, Payload, Sighting};
use crate::options::Direction;
use crate::settings::Settings;

/// A payload by itself.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Alone<'a> {
    /// Those that were captured.
    pub bytes: &'a [u8],
    /// How many more there were on the wire.
    pub missing: usize,
    /// `None` to infer it.
    pub format: Option<Format>,
    /// Unless it is a request, its sender is the device. A response counts as a read.
    pub direction: Direction,
}

impl<'a> Alone<'a> {
    /// A whole payload of which nothing else is known.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            missing: 0,
            format: None,
            direction: Direction::Unknown,
        }
    }

    pub(super) fn message(&self, sighting: &Sighting, settings: &Settings) -> Message<'a> {
        let (device, client) = match self.direction {
            Direction::Request => (sighting.destination, sighting.source),
            _ => (sighting.source, sighting.destination),
        };
        let effect = match self.direction {
            Direction::Response => Effect::Read,
            _ => Effect::None,
        };
        let format = self
            .format
            .unwrap_or_else(|| Format::infer(self.bytes, settings.library()));
        Message {
            payload: Some(Payload::new(
                Bytes::InFrame(self.bytes),
                self.missing,
                format,
                effect,
            )),
            ..Message::new(device.without_port().into(), client, self.direction)
        }
    }
}
