//! Where a payload does not show for certain what the device has, and the findings that say so.

use sid_db::Role;

use super::datastores::Named;
use super::findings;
use super::hidden::may_hide_nodes;
use crate::datastore::{Walked, has_unclear_edit};
use crate::document::{Document, Element, Key};
use crate::finding::Rule;
use crate::format::Format;
use crate::message::{Content, Extent, Message, MessageFinding, Reach};
use crate::options::Audience;
use crate::value::Value;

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

/// The finding for a read that has just been taken in, if it may have news of values that it has left alone.
pub fn unclear_read(
    datastore: &Named,
    document: &Document<'_>,
    walked: &Walked,
) -> Option<MessageFinding> {
    let message = if walked.has_unknown_order {
        "An edit puts an entry beside one that is not known, so the order of its list may be another"
    } else if walked.has_unclear_selection {
        "An edit replaces a node, and it is not known which nodes in that the subscription selects. \
         The values that other messages have shown there stay as they were known"
    } else if walked.has_keyless_entry && !document.has_finding(Rule::MissingKey) {
        "The reply leaves out list keys, so the values in those entries are not recorded"
    } else if may_hide_news(datastore, document) {
        "A fault in this payload may hide nodes, so the values that it lacks stay as they were known"
    } else {
        return None;
    };
    Some(MessageFinding::on_payload(
        &findings::UNCLEAR_READ,
        message.into(),
    ))
}

fn may_hide_news(datastore: &Named, document: &Document<'_>) -> bool {
    let mut kinds = document.findings.iter().map(|one| one.rule.class().kind());
    let is_said_already = kinds.any(|kind| kind.casts_doubt);
    !is_said_already
        && !datastore.values.is_all_mentioned()
        && (may_hide_nodes(document) || has_unclear_edit(document))
}

/// Some servers cut off the values at the last level that `depth` allows, and send them as empty text.
pub fn cut_values(extent: Extent, document: &Document<'_>) -> Option<MessageFinding> {
    let is_empty =
        |element: &Element<'_>| matches!(&element.value, Value::Text(text) if text.is_empty());
    if extent.reach != Reach::Levels || !document.elements.iter().any(is_empty) {
        return None;
    }
    let message = "This reply to a request with depth has an empty text, which may be a value that is cut off, so it is not recorded";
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
    let extent = message.meaning.extent();
    let is_mended_later = extent.is_binding() && extent.content != Content::State;
    if is_mended_later || !(message.is_notification || message.is_subscribed) {
        return None;
    }
    datastore.first_write_accepted_after(deleted_in)?;
    Some(overlap(deleted_in))
}

/// A read that showed something else must be older than the write. Only another write may be newer.
pub fn overlap_of_write(datastore: &Named, request_frame: u32) -> Option<MessageFinding> {
    let clash = datastore.values.clash?;
    // A read may have shown some of the write's new entries, and so have put those first.
    if clash.appended_after > request_frame {
        return Some(overlap(clash.appended_after));
    }
    let other = datastore.first_write_accepted_after(request_frame)?;
    (clash.contradicted >= other).then(|| overlap(clash.contradicted))
}

fn overlap(other_frame: u32) -> MessageFinding {
    let message = format!(
        "This was under way together with frame {other_frame}. It is taken for the newer, but may be the older"
    );
    MessageFinding::in_carrier(&findings::OVERLAP, 0..0, message)
}

/// The finding for a payload whose names rest on built-in SIDs from a draft, if they do.
pub fn draft_sids(document: &Document<'_>, audience: Audience) -> Option<MessageFinding> {
    let message = format!(
        "The names of {} rest on built-in SIDs from a draft, and the device may number it otherwise. \
         To be sure, put its .sid files in a folder {}",
        document.named_by_draft?.module,
        audience.schema_location()
    );
    Some(MessageFinding::on_payload(&findings::DRAFT_SID, message))
}
