//! The message itself.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::device::Device;
use super::finding::MessageFinding;
use super::payload::{Outcome, Payload};
use super::request::{Extent, Intent, Request};
use super::resource::Resource;
use crate::endpoint::Endpoint;
use crate::finding::FindingKind;
use crate::options::Direction;

/// What a carrier has found in one unit, in the terms that all carriers share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message<'a> {
    /// The device whose data the message is about.
    pub device: Device,
    /// The end that is not the device.
    pub client: Endpoint,
    /// Whether the client or the device sent the message.
    pub direction: Direction,
    /// The request's method, or `notification`. A request and its responses have the same one.
    pub operation: Option<&'static str>,
    /// The request's URI. A request and its responses have the same one.
    pub resource: Option<Arc<Resource>>,
    /// What the request means. Decisions rest on this field, and never on `operation` or `resource`.
    pub(crate) meaning: Request,
    /// A response's code.
    pub status: Option<Status>,
    /// The request that a response answers.
    pub request: Option<RequestLink>,
    /// The frame of the request that began the exchange, if the carrier knows an earlier one than `request`.
    pub(crate) began_in: Option<u32>,
    /// For the response that ends an operation of several exchanges, the time since its first request.
    pub(crate) since_beginning: Option<Duration>,
    /// The message's YANG data. In a transfer of several parts, only the message that ends it has the payload.
    pub payload: Option<Payload<'a>>,
    /// What became of the write, if this message is a request that writes and its outcome is known.
    pub outcome: Option<Outcome>,
    /// Whether this message begins an operation. That is true of one message, however many parts
    /// and repeats follow.
    pub begins_operation: bool,
    /// Whether the client has subscribed to the resource.
    pub is_subscribed: bool,
    /// Whether the device sent the message of its own accord.
    pub is_notification: bool,
    /// Whether the message carries or asks for a part of a transfer, and does not complete the transfer.
    pub is_part: bool,
    /// Whether the message was seen before, and so is not to be counted.
    pub is_repeat: bool,
    /// Tells the publishers in one device apart; 0 where the carrier does not.
    pub(crate) publisher: u32,
    /// The carrier's findings, until they join the others in a [`Described`](crate::Described).
    pub(crate) findings: Vec<MessageFinding>,
}

impl Message<'_> {
    /// A message with no payload, that belongs to no exchange.
    pub(crate) fn new(device: Device, client: Endpoint, direction: Direction) -> Self {
        Self {
            device,
            client,
            direction,
            operation: None,
            resource: None,
            meaning: Request::new(Intent::Read(Extent::PART)),
            status: None,
            request: None,
            began_in: None,
            since_beginning: None,
            payload: None,
            outcome: None,
            begins_operation: false,
            is_subscribed: false,
            is_notification: false,
            is_part: false,
            is_repeat: false,
            publisher: 0,
            findings: Vec::new(),
        }
    }
}

/// Where the request of a response is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RequestLink {
    /// The request's frame.
    pub frame: u32,
    /// The time from the request to the response.
    pub elapsed: Duration,
}

/// The code of a response. It is displayed with its name, as `2.05 Content`.
#[derive(Clone, Debug)]
pub struct Status {
    /// The code, padded with spaces.
    pub(crate) digits: [u8; 5],
    pub(crate) name: &'static str,
    pub(crate) refusal: Option<Refusal>,
}

/// What a carrier knows of an error response. Its payload may say more.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub kind: &'static FindingKind,
    /// The length of the unit, which the finding covers.
    pub length: usize,
    /// A payload that is plain text, made printable.
    pub diagnostic: Option<String>,
    /// False if the code refuses the request for its sender, its size or its way, whatever it says.
    pub is_for_content: bool,
}

impl Status {
    /// The code's digits, such as `2.05` or `200`. NETCONF has `ok` and `error` in their place.
    pub fn code(&self) -> &str {
        str::from_utf8(self.digits.trim_ascii_end()).unwrap_or_default()
    }

    /// The code's name, such as `Content`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the request was refused.
    pub fn is_error(&self) -> bool {
        self.refusal.is_some()
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = if self.name.is_empty() { "" } else { " " };
        write!(f, "{}{space}{}", self.code(), self.name)
    }
}
