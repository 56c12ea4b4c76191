//! What is kept of each exchange, and of each message in it.

use std::sync::Arc;
use std::time::Duration;

use super::code::Code;
use super::meaning;
use super::message::Message;
use super::targets::Targets;
use super::transfers::Arrival;
use crate::cbor::{self, Cursor, major};
use crate::format::Format;
use crate::message::{Outcome, Request, Written};

/// How an exchange is known to be about YANG data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recognition {
    /// Nothing has shown YANG data so far.
    None,
    /// An option of the request, or the user's table, announces YANG data.
    Announced,
    /// The resource has carried YANG data before.
    Assumed,
    /// Only the response, or the transfer that the request continues, has shown YANG data.
    Later,
}

/// A request, and what became of it.
#[derive(Debug)]
pub struct Exchange {
    pub method: Code,
    pub recognition: Recognition,
    /// Whether the request carries or asks for a block other than the first.
    pub is_follow_up: bool,
    pub is_observation: bool,
    pub is_to_group: bool,
    /// Whether more blocks of the request are to come, so that a success is only for this block.
    pub awaits_blocks: bool,
    pub target: u32,
    pub request_frame: u32,
    /// The frame of the request for the first block, or else of this request.
    pub first_frame: u32,
    /// The index of that request's exchange.
    pub first: u32,
    pub request_time: Duration,
    /// The index of the record of the first response.
    pub first_response: Option<u32>,
    /// What became of a write, once it is answered.
    pub outcome: Option<Outcome>,
    pub request_tag: u64,
    /// The format of the request's payload.
    pub format: Option<Format>,
    /// The format that the request asks for in its response.
    pub accepted_format: Option<Format>,
    /// The transfer that the request's payload is a block of.
    pub upload: Option<u32>,
    /// The identifiers that the responses need, or the payload of a write until it is answered.
    pub body: Written,
}

impl Exchange {
    pub fn is_yang(&self) -> bool {
        self.recognition != Recognition::None
    }

    pub fn meaning(&self, targets: &Targets) -> Request {
        meaning::request(self.method, self.format, targets.get(self.target))
    }

    pub fn recognise(&mut self) {
        if !self.is_yang() {
            self.recognition = Recognition::Later;
        }
    }

    /// The request's target, or `None` for a later block that leaves out the path and so takes its transfer's.
    pub fn stated_target(&self, targets: &Targets) -> Option<u32> {
        let has_path = !targets.get(self.target).resource.path.is_empty();
        (has_path || !self.is_follow_up).then_some(self.target)
    }

    /// Whether this may be a request for a later block of what `start` has asked for.
    pub fn may_continue(&self, start: &Self, targets: &Targets) -> bool {
        let identifiers = self.request_identifiers();
        self.method == start.method
            && self
                .stated_target(targets)
                .is_none_or(|target| target == start.target)
            && (identifiers.is_none() || identifiers == start.request_identifiers())
    }

    /// The identifiers that a FETCH asks for, or that a POST calls.
    pub fn request_identifiers(&self) -> Option<Arc<[u8]>> {
        match &self.body {
            Written::Whole(Format::Identifiers, bytes) => Some(bytes.clone()),
            _ => None,
        }
    }

    /// Frees a write's payload. A call's identifiers are kept, because its response may leave out
    /// the keys, as the response to a FETCH does.
    pub fn release_body(&mut self) {
        self.body = match &self.body {
            Written::Whole(Format::Instances, bytes) if self.method == Code::POST => {
                Written::Whole(Format::Identifiers, identifiers_of(bytes))
            }
            _ => Written::Nothing,
        };
    }
}

/// The keys of a sequence of instances, as a sequence of identifiers.
fn identifiers_of(instances: &[u8]) -> Arc<[u8]> {
    let mut identifiers = Vec::new();
    let mut cursor = Cursor::new(instances);
    while let Ok(instance) = cursor.skip(0) {
        if major::of(instance) == Some(major::MAP) {
            identifiers.extend(cbor::items(instance).step_by(2).flatten());
        }
    }
    identifiers.into()
}

/// What is known about one message.
#[derive(Debug)]
pub struct Record {
    pub frame: u32,
    pub flow: u32,
    pub code: Code,
    pub exchange: Option<u32>,
    /// The time from the request to this response.
    pub elapsed: Duration,
    /// The index of the record that this message repeats.
    pub original: Option<u32>,
    pub standing: Standing,
    /// The format of the payload, or of the transfer that the payload is a block of.
    pub format: Option<Format>,
    /// The Content-Format of an answer to a read of YANG data, if it is not a YANG format.
    pub unread_format: Option<u16>,
    /// The block that the message carries or asks for, unless the block is the whole payload.
    pub block: Option<u32>,
    pub has_q_block: bool,
    pub arrival: Option<Box<Arrival>>,
}

impl Record {
    pub fn new(message: &Message<'_>, frame: u32, flow: u32) -> Self {
        let block = match message.block {
            Some(block) if block.number > 0 || block.has_more => Some(block.number),
            None if message.code.is_request() || message.code == Code::CONTINUE => {
                message.later_block
            }
            _ => None,
        };
        Self {
            frame,
            flow,
            code: message.code,
            exchange: None,
            elapsed: Duration::ZERO,
            original: None,
            standing: Standing::Usual,
            format: None,
            unread_format: None,
            block,
            has_q_block: message.has_q_block,
            arrival: None,
        }
    }

    /// Marks this record as a retransmission of `original`, which is the record at `index`.
    pub fn repeat(&mut self, index: u32, original: &Self) {
        self.exchange = original.exchange;
        self.format = original.format;
        self.original = Some(index);
        if original.standing != Standing::Overtaken {
            self.standing = original.standing;
        }
    }
}

/// What sets a message apart from the usual ones of its exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Usual,
    /// A response that is not YANG data, although its resource has given some before.
    Foreign,
    /// A notification that a newer one has overtaken.
    Overtaken,
    /// A device with YANG data confirms a write that is not in the capture.
    ConfirmsUnseenWrite,
}
