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
    /// Whose data it is about.
    pub device: Device,
    /// The other end.
    pub client: Endpoint,
    /// Which of the two sent it.
    pub direction: Direction,
    /// The request's method or the like, on a request and its responses alike.
    pub operation: Option<&'static str>,
    /// The request's URI, on a request and its responses alike.
    pub resource: Option<Arc<Resource>>,
    /// What the request means. Only this, and neither `operation` nor `resource`, decides anything.
    pub(crate) meaning: Request,
    /// A response's code.
    pub status: Option<Status>,
    /// A response's request.
    pub request: Option<RequestLink>,
    /// The frame of the request that began its exchange, if the carrier knows an earlier one than `request`.
    pub(crate) began_in: Option<u32>,
    /// Its YANG data. Of a transfer in parts, only the message that ends it has that.
    pub payload: Option<Payload<'a>>,
    /// For a request that writes: what became of it, as far as that is known.
    pub outcome: Option<Outcome>,
    /// True once for each operation, however many parts and repeats it takes.
    pub begins_operation: bool,
    /// Whether the client has subscribed to the resource.
    pub is_subscribed: bool,
    /// Whether the device sent it of its own accord.
    pub is_notification: bool,
    /// Whether it carries or asks for a part of a transfer, and does not complete that.
    pub is_part: bool,
    /// Whether it was seen before, and so is not to be counted.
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
    /// Its frame.
    pub frame: u32,
    /// How much earlier it was.
    pub elapsed: Duration,
}

/// The code of a response. It is displayed with its name, as `2.05 Content`.
#[derive(Clone, Debug)]
pub struct Status {
    pub(crate) digits: [u8; 4],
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
}

impl Status {
    /// As `2.05`, or as `200`.
    pub fn code(&self) -> &str {
        str::from_utf8(self.digits.trim_ascii_end()).unwrap_or_default()
    }

    /// As `Content`.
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
        write!(f, "{} {}", self.code(), self.name)
    }
}
