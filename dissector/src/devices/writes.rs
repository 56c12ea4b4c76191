//! What an accepted write does to the known values, also where the capture does not show all of it.

use sid_db::Kind;

use super::datastore::ROOT;
use super::datastores::{Datastores, Named};
use super::hidden::may_hide_nodes;
use super::notes::Notes;
use super::patch::has_unclear_edit;
use super::{doubts, findings, prune, walk};
use crate::document::{Document, Form, outer_key_count};
use crate::finding::Rule;
use crate::format::Encoding;
use crate::limits;
use crate::message::{Effect, MessageFinding, Resource, Write, Written};
use crate::options::DecodeOptions;
use crate::value::Value;

const EMPTY_MAP: &[u8] = b"\xa0";
const NOT_WHOLE: &str = "that could not be read whole";

/// Applies a write to `resource` that is accepted in `frame`. The options need no format.
pub fn apply(
    datastores: &mut Datastores,
    resource: Option<&Resource>,
    write: &Write,
    options: DecodeOptions<'_>,
    frame: u32,
) -> Notes {
    let mut notes = Notes::default();
    let mut padded = Vec::new();
    let document = decode(write, options, &mut padded);
    let is_call = |body: &Document<'_>| doubts::is_message(body) && body.edit_list().is_none();
    if document.as_ref().is_ok_and(is_call) {
        return notes;
    }
    let datastore = datastores.of(resource, false);
    datastore.begin_write(write.request_frame);
    let finding = match document.and_then(trustworthy) {
        Ok(document) => {
            walk::write(
                &mut datastore.values,
                &document,
                write.effect,
                matches!(write.written, Written::Whole(..)),
                options.library,
            );
            if matches!(write.written, Written::Whole(..) | Written::Nothing) {
                notes.take_gone(&mut datastore.values, options.library);
            }
            match write.written {
                Written::Start { .. } => Some(unknown(NOT_WHOLE, "its last value is not known")),
                _ if resource.is_some_and(moves_entry) => Some(unknown(
                    "with the parameter insert",
                    "the order of its list may be another",
                )),
                _ => doubts::overlap_of_write(datastore, write),
            }
        }
        Err(cause) => Some(forget(datastore, cause, options)),
    };
    datastore.end_write(write.request_frame, frame);
    notes.findings.extend(finding);
    notes
}

/// RFC 8040 section 4.8.5. A new entry is taken to come last.
fn moves_entry(resource: &Resource) -> bool {
    resource
        .parameter("insert")
        .is_some_and(|place| place != "last")
}

/// What a write says, or why that is not known. `padded` is room for the bytes of one that is cut.
fn decode<'a>(
    write: &'a Write,
    mut options: DecodeOptions<'a>,
    padded: &'a mut Vec<u8>,
) -> Result<Document<'a>, &'static str> {
    match &write.written {
        Written::Whole(format, bytes) => {
            options.format = *format;
            Ok(Document::decode(bytes, &options))
        }
        Written::Start {
            format,
            bytes,
            missing: Some(missing @ ..=limits::PAYLOAD_BYTES),
        } => {
            options.format = *format;
            padded.extend_from_slice(bytes);
            padded.resize(bytes.len() + missing, 0);
            without_cut_value(Document::decode(padded, &options), bytes.len()).ok_or(NOT_WHOLE)
        }
        Written::Start { .. } | Written::Unreadable => Err(NOT_WHOLE),
        Written::Nothing if write.effect == Effect::ReplaceAll => {
            options.encoding = Encoding::Cbor;
            Ok(Document::decode(EMPTY_MAP, &options))
        }
        Written::Nothing => {
            Document::of_absent_target(&options).ok_or("whose query is not understood")
        }
    }
}

/// `padded` has zeros for what the capture lacks from `cut` on. If those all lie in the value of
/// its last leaf, then all else is known, and that value is to be forgotten.
fn without_cut_value(mut padded: Document<'_>, cut: usize) -> Option<Document<'_>> {
    let last = padded.elements.last_mut()?;
    let is_plain_leaf = last
        .schema
        .is_some_and(|node| node.kind == Kind::Leaf && !node.is_key);
    let value = last.value_bytes();
    let holds_cut = value.start < cut && cut < value.end && value.end == padded.payload.len();
    if !is_plain_leaf || last.form != Form::Value || !holds_cut {
        return None;
    }
    last.value = Value::None;
    Some(padded)
}

/// An error says why the write does not show what it has changed.
fn trustworthy(write: Document<'_>) -> Result<Document<'_>, &'static str> {
    if !write.is_complete {
        Err(NOT_WHOLE)
    } else if write.has_finding(Rule::SchemaMismatch) {
        Err("that does not fit the catalogue")
    } else if write
        .roots()
        .any(|root| write.contradicted_key(root).is_some())
    {
        Err("whose keys contradict its path")
    } else if write.has_finding(Rule::MissingKey)
        || write.roots().any(|root| lacks_keys(&write, root))
    {
        Err("that lacks list keys")
    } else if has_unclear_edit(&write) {
        Err("with an edit that is not understood")
    } else if may_hide_nodes(&write) {
        Err("with a fault that may hide nodes")
    } else {
        Ok(write)
    }
}

fn lacks_keys(write: &Document<'_>, root: usize) -> bool {
    let node = write.elements[root].schema;
    node.is_some_and(|node| write.located_keys(root).len() < outer_key_count(node))
}

/// A stale value is worse than none, so all goes that the write may have changed.
fn forget(datastore: &mut Named, cause: &str, options: DecodeOptions<'_>) -> MessageFinding {
    if let Some(deletion) = Document::of_absent_target(&options) {
        walk::write(
            &mut datastore.values,
            &deletion,
            Effect::Replace,
            false,
            options.library,
        );
        return unknown(cause, "the node in its URI is no longer known");
    }
    prune::remove_replaced(&mut datastore.values, ROOT, options.library);
    unknown(cause, "its configuration is no longer known")
}

fn unknown(cause: &str, consequence: &str) -> MessageFinding {
    let message = format!("The device has accepted a write {cause}, so {consequence}");
    MessageFinding::in_carrier(&findings::UNKNOWN_WRITE, 0..0, message)
}
