//! Where a payload does not show for certain what the device has, and the findings that say so.

use sid_db::Role;

use super::datastores::Named;
use super::findings;
use super::hidden::may_hide_nodes;
use super::patch::has_unclear_edit;
use crate::document::{Document, Key};
use crate::finding::Rule;
use crate::format::Format;
use crate::message::{Content, Message, MessageFinding, Write};

/// Whether a payload is a call, an event or a voucher, and so is in no datastore.
pub fn is_message(document: &Document<'_>) -> bool {
    let first = document
        .roots()
        .next()
        .and_then(|root| document.elements[root].schema);
    first.is_some_and(|node| node.role == Role::Message)
        || document.has_envelope()
        || document.format == Format::Voucher
}

/// Whether a read can be trusted to lack only what the device lacks.
pub fn shows_all(document: &Document<'_>) -> bool {
    let is_map = document
        .roots()
        .all(|root| document.elements[root].key != Key::None);
    document.is_complete
        && is_map
        && (document.is_recognised || document.elements.is_empty())
        && !is_message(document)
        && !document.has_finding(Rule::AnswerMismatch)
        && !may_hide_nodes(document)
}

/// For a read that has just been taken in: whether it may hide news of values that it has left alone.
pub fn unclear_read(datastore: &Named, document: &Document<'_>) -> Option<MessageFinding> {
    let mut kinds = document.findings.iter().map(|one| one.rule.class().kind());
    let is_said_already = kinds.any(|kind| kind.casts_doubt);
    if is_said_already || datastore.values.is_all_mentioned() {
        return None;
    }
    if !may_hide_nodes(document) && !has_unclear_edit(document) {
        return None;
    }
    let message = "A fault in this payload may hide nodes, so the values that it lacks stay as they were known";
    Some(MessageFinding::on_payload(
        &findings::UNCLEAR_READ,
        message.into(),
    ))
}

pub fn unclear_null(document: &Document<'_>) -> Option<MessageFinding> {
    let index = document
        .roots()
        .find(|root| document.may_be_empty_value(*root))?;
    let message = format!(
        "{}: found null, which for a leaf of type empty means present as well as absent",
        document.short_name(index)
    );
    Some(MessageFinding {
        bytes: document.elements[index].value_bytes(),
        ..MessageFinding::on_element(&findings::UNCLEAR_NULL, document, index, message)
    })
}

/// A read that contradicts what became known after the frame `since` may be the older of the two.
pub fn overlap_of_read(datastore: &Named, since: u32) -> Option<MessageFinding> {
    let contradicted = datastore.values.clash?.contradicted;
    // The values of a write have the frame of its request.
    let write = datastore.first_write_accepted_after(since);
    let is_rival = contradicted > since || write.is_some_and(|write| contradicted >= write);
    is_rival.then(|| overlap(contradicted))
}

/// Nothing says when a notification was made, so it may be older than the write that has deleted
/// what it shows. A later one mends that only if it is bound to show the configuration.
pub fn overlap_of_notification(datastore: &Named, message: &Message<'_>) -> Option<MessageFinding> {
    let deleted_in = datastore.values.revived?;
    let extent = message.payload.as_ref()?.extent;
    let is_mended_later = extent.is_some_and(|extent| extent.content != Content::State);
    if is_mended_later || !(message.is_notification || message.is_subscribed) {
        return None;
    }
    datastore.first_write_accepted_after(deleted_in)?;
    Some(overlap(deleted_in))
}

/// A read that showed something else must be older than the write. Only another write may be newer.
pub fn overlap_of_write(datastore: &Named, write: &Write) -> Option<MessageFinding> {
    let clash = datastore.values.clash?;
    // Unless the read has shown some of the write's new entries, and so put those first.
    if clash.appended_after > write.request_frame {
        return Some(overlap(clash.appended_after));
    }
    let other = datastore.first_write_accepted_after(write.request_frame)?;
    (clash.contradicted >= other).then(|| overlap(clash.contradicted))
}

fn overlap(other_frame: u32) -> MessageFinding {
    let message = format!(
        "This was under way together with frame {other_frame}. It is taken for the newer, but may be the older"
    );
    MessageFinding::in_carrier(&findings::OVERLAP, 0..0, message)
}
