//! A payload outside any followed exchange: an HTTP body, a file, or a whole datagram.

use super::coap;
use crate::finding::{FindingKind, Group, Severity};
use crate::format::{Encoding, Format};
use crate::message::{Bytes, Device, Effect, Message, MessageFinding, Payload, Sighting};
use crate::options::Direction;
use crate::printable::printable;
use crate::settings::Settings;

/// A payload belongs to an exchange that the caller could not follow.
pub const UNFOLLOWED: FindingKind = FindingKind {
    field: "yangcbor.unfollowed",
    severity: Severity::Warning,
    group: Group::Sequence,
    summary: "The exchange is not followed",
    casts_doubt: true,
};

/// Decode As has given a whole CoAP message to the dissector for bare payloads.
pub const WRONG_DECODE_AS: FindingKind = FindingKind {
    field: "yangcbor.wrong_decode_as",
    severity: Severity::Warning,
    group: Group::Protocol,
    summary: "This is CoAP, and no bare payload",
    casts_doubt: true,
};

/// A payload that comes without a carrier.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Alone<'a> {
    /// The bytes that were captured.
    pub bytes: &'a [u8],
    /// How many more bytes there were on the wire.
    pub missing: usize,
    /// The payload's format, or `None` to infer it.
    pub format: Option<Format>,
    /// The payload's encoding. `None` means CBOR if `format` is given, and is inferred otherwise.
    pub encoding: Option<Encoding>,
    /// The name of the sender, for a payload that has no addresses.
    pub sender: Option<&'a str>,
    /// The payload's direction. The sender is the device unless this is a request. A response counts as a read.
    pub direction: Direction,
    /// Whether the payload belongs to an exchange that should have been followed.
    pub is_unfollowed: bool,
}

impl<'a> Alone<'a> {
    /// A whole payload of which nothing else is known.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            missing: 0,
            format: None,
            encoding: None,
            sender: None,
            direction: Direction::Unknown,
            is_unfollowed: false,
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
        let encoding = match (self.encoding, self.format) {
            (Some(encoding), _) => encoding,
            (None, Some(_)) => Encoding::Cbor,
            (None, None) => Encoding::infer(self.bytes),
        };
        let format = match (encoding, self.format) {
            (Encoding::Json, Some(format)) if self.bytes.trim_ascii_start().starts_with(b"[") => {
                format
            }
            (Encoding::Json | Encoding::Xml, _) => Format::DATA,
            (_, Some(format)) => format,
            (_, None) => Format::infer(self.bytes, settings.library()),
        };
        let payload = Payload {
            encoding,
            ..Payload::new(Bytes::InFrame(self.bytes), self.missing, format, effect)
        };
        let mut device = Device::from(device.without_port());
        device.host = self.sender.map(|name| printable(name, 80).into());
        let mut message = Message::new(device, client, self.direction);
        message.payload = Some(payload);
        if self.is_unfollowed {
            let advice = "This payload is read without its exchange, which travels in an unusual \
                way. To follow that, turn on the preference yangcbor.search_all_frames";
            let finding = MessageFinding::in_carrier(&UNFOLLOWED, 0..0, advice.into());
            message.findings.push(finding);
        }
        if self.format.is_none() && sighting.source.port != 0 && coap::is_usual_datagram(self.bytes)
        {
            let advice = "This is a CoAP message, and YANG-CBOR is for bare payloads. In Decode As, \
                choose CoAP for this port; in tshark, that is -d udp.port==PORT,coap";
            let finding = MessageFinding::in_carrier(&WRONG_DECODE_AS, 0..0, advice.into());
            message.findings.push(finding);
        }
        message
    }
}
