//! A message's payload, and what it means for the device's known values.

use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::format::{Encoding, Format};
use crate::options::Cut;

/// Bytes that lie in the frame, or that a carrier has joined from several frames.
#[derive(Clone, Debug)]
pub enum Bytes<'a> {
    /// Bytes that are a part of the unit.
    InFrame(&'a [u8]),
    /// Bytes that are not in the unit in one piece.
    Joined(Arc<[u8]>),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::InFrame(bytes) => bytes,
            Self::Joined(bytes) => bytes,
        }
    }
}

/// What a payload does to a device's known values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing: the payload asks a question, reports an error, or is out of date.
    None,
    /// The device shows what it has.
    Read,
    /// A write that leaves alone what it does not mention.
    Merge,
    /// A write in which each top-level node takes the place of what was there.
    Replace,
    /// A write that replaces each top-level node, except that a list at the top only gains the entries that are sent.
    Create,
    /// A write that takes the place of the whole datastore.
    ReplaceAll,
}

impl Effect {
    /// Whether the payload asks the device to store something.
    pub fn is_write(self) -> bool {
        !matches!(self, Self::None | Self::Read)
    }
}

/// What became of a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// The device answered with success.
    Accepted,
    /// The device answered with an error, and so changed nothing.
    Refused,
    /// No answer was seen.
    Unanswered,
    /// A report could not wait for an answer: too much came in between, or Wireshark began afresh.
    Unknown,
}

impl Outcome {
    /// The outcome's name in lower case, as rows have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Refused => "refused",
            Self::Unanswered => "unanswered",
            Self::Unknown => "unknown",
        }
    }
}

/// The YANG data in a message.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Payload<'a> {
    /// The whole payload, or the part before a cut.
    pub bytes: Bytes<'a>,
    /// The format to read the payload as.
    pub format: Format,
    /// How the payload is written.
    pub encoding: Encoding,
    /// Why the payload ends early, if it does.
    pub cut: Option<Cut>,
    /// What the payload does to the device's known values. A write takes effect once it is accepted.
    pub effect: Effect,
    /// The identifiers in the payload of the request that this payload answers.
    pub request_identifiers: Option<Arc<[u8]>>,
    /// Whether this is only the start of a payload, and a later message has all of it.
    pub is_superseded: bool,
    /// The frame that asked for the payload, or for its first block. The values are no older than that frame.
    pub(crate) asked_in: Option<u32>,
    /// The earlier frames whose payloads are known to be newer than this one.
    pub(crate) newer_frames: Vec<u32>,
}

impl<'a> Payload<'a> {
    /// A payload that answers no request. The capture lacks `missing` bytes at its end.
    pub(crate) fn new(bytes: Bytes<'a>, missing: usize, format: Format, effect: Effect) -> Self {
        Self {
            bytes,
            format,
            encoding: Encoding::Cbor,
            cut: (missing > 0).then_some(Cut::Snapshot),
            effect,
            request_identifiers: None,
            is_superseded: false,
            asked_in: None,
            newer_frames: Vec::new(),
        }
    }

    /// Whether the payload is cut off at a missing block or segment.
    pub fn has_gap(&self) -> bool {
        self.cut == Some(Cut::Gap)
    }

    /// The frame after which other messages may have shown something newer, if that is known.
    pub(crate) fn under_way_since(&self) -> Option<u32> {
        let before_newer = self
            .newer_frames
            .first()
            .map(|frame| frame.saturating_sub(1));
        self.asked_in.or(before_newer)
    }
}

/// The payload of a request, kept until its answer comes.
#[derive(Clone, Debug)]
pub enum Written {
    /// The request has no payload, as a DELETE has none.
    Nothing,
    Whole(Format, Arc<[u8]>),
    /// The capture has only the start of the payload.
    Start {
        format: Format,
        bytes: Arc<[u8]>,
        /// How many more bytes the payload has, if that is known.
        missing: Option<usize>,
    },
    /// The payload is in a format that is not read, or the capture has none of it.
    Unreadable,
}
