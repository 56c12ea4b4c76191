//! A message that carries a block, with all that may show which transfer it belongs to.

use std::sync::Arc;
use std::time::Duration;

use super::code::Code;
use super::message::{Block, Message};
use super::pairing::digest;
use crate::format::Format;

/// What the requests of one transfer have in common. Each part is `None` where it is not known.
#[derive(Clone, Debug, Default)]
pub struct Operation {
    pub method: Option<Code>,
    pub target: Option<u32>,
    /// A digest of the Request-Tag options.
    pub request_tag: Option<u64>,
    pub format: Option<Format>,
}

impl Operation {
    pub fn agrees_with(&self, other: &Self) -> bool {
        agree(&self.method, &other.method)
            && agree(&self.target, &other.target)
            && agree(&self.request_tag, &other.request_tag)
            && agree(&self.format, &other.format)
    }

    pub fn learn_from(&mut self, other: &Self) {
        self.method = self.method.or(other.method);
        self.target = self.target.or(other.target);
        self.request_tag = self.request_tag.or(other.request_tag);
    }
}

/// What tells apart the transfers of one operation. Each mark is `None` where a message has none.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub token: Option<u64>,
    pub etag: Option<u64>,
    /// The identifiers in the request, if it is a FETCH that carries them.
    pub request_identifiers: Option<Arc<[u8]>>,
}

impl Marks {
    pub fn of(message: &Message<'_>, request_identifiers: Option<Arc<[u8]>>) -> Self {
        let has_token = !message.token.is_empty();
        // In a request, an ETag is a condition and no mark.
        let etag = if message.code.is_request() {
            None
        } else {
            message.etag
        };
        Self {
            token: has_token.then(|| digest(message.token)),
            etag: etag.map(digest),
            request_identifiers,
        }
    }

    pub fn count_shared_with(&self, other: &Self) -> usize {
        usize::from(both_equal(&self.token, &other.token))
            + usize::from(both_equal(&self.etag, &other.etag))
            + usize::from(both_equal(
                &self.request_identifiers,
                &other.request_identifiers,
            ))
    }

    /// A client may take a new token for each block, so only the latest counts.
    pub fn learn_from(&mut self, other: &Self) {
        self.token = other.token;
        self.etag = self.etag.or(other.etag);
        if self.request_identifiers.is_none() {
            self.request_identifiers
                .clone_from(&other.request_identifiers);
        }
    }
}

pub struct Piece<'a> {
    pub block: Block,
    pub message: &'a Message<'a>,
    pub frame: u32,
    /// The index of the message's record.
    pub record: u32,
    pub time: Duration,
    /// The frame of the block's request, if it was captured. For a notification, this is the block's own frame.
    pub asked_in: Option<u32>,
    /// A frame which shows that a similar transfer has begun with a block that was not captured.
    pub unseen_start_in: Option<u32>,
    /// The frame in which the client last began an operation, if that was before it asked for this block.
    pub latest_start_in: Option<u32>,
    pub is_notification: bool,
    /// Whether a newer notification has come before this block.
    pub is_overtaken: bool,
    pub operation: Operation,
    pub marks: Marks,
}

impl Piece<'_> {
    pub fn is_first(&self) -> bool {
        self.block.number == 0
    }

    /// Where the block ends in the whole payload, counting the bytes that the capture lacks.
    pub fn end(&self) -> usize {
        let length = self.message.payload.len() + self.message.missing;
        self.block.offset().saturating_add(length)
    }
}

/// True unless both are known and differ.
pub fn agree<T: PartialEq>(ours: &Option<T>, theirs: &Option<T>) -> bool {
    ours.is_none() || theirs.is_none() || ours == theirs
}

pub fn both_equal<T: PartialEq>(ours: &Option<T>, theirs: &Option<T>) -> bool {
    ours.is_some() && ours == theirs
}
