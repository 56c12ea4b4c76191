//! The finding for a reply that should have YANG data, and is in a form that is not read.

use crate::finding::{FindingKind, Group, Severity};
use crate::message::MessageFinding;

/// A reply or an event stream is skipped.
pub const UNREAD: FindingKind = FindingKind {
    field: "yangcbor.unread",
    severity: Severity::Note,
    group: Group::Undecoded,
    summary: "A reply is not read",
    casts_doubt: true,
};

/// The finding for a skipped reply. `what` is the start of a sentence, and says what has come in
/// place of YANG data.
pub fn unread(what: &str) -> MessageFinding {
    let message = format!("{what}. It is skipped, so the known values may be out of date");
    MessageFinding::in_carrier(&UNREAD, 0..0, message).told_apart_by_message()
}
