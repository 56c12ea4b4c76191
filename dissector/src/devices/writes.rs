//! What an accepted write does to the known values, also where the capture does not show all of it.

use sid_db::Kind;

use super::datastores::Named;
use super::{doubts, findings, prune, walk};
use crate::document::{Document, Form};
use crate::finding::Rule;
use crate::format::Format;
use crate::message::{Effect, MessageFinding, Write, Written};
use crate::options::DecodeOptions;
use crate::value::Value;

const EMPTY_MAP: &[u8] = b"\xa0";
const NULL: &[u8] = b"\xf6";
const NOT_WHOLE: &str = "that could not be read whole";

/// Applies a write that is accepted in `frame`. The options need no format.
pub fn apply(
    datastore: &mut Named,
    write: &Write,
    options: DecodeOptions<'_>,
    frame: u32,
) -> Option<MessageFinding> {
    let padded;
    let document = match &write.written {
        Written::Whole(format, bytes) => Ok(Document::decode(
            bytes,
            &DecodeOptions {
                format: *format,
                ..options
            },
        )),
        Written::Start(format, start, missing) => {
            padded = [start, &vec![0; *missing][..]].concat();
            let document = Document::decode(
                &padded,
                &DecodeOptions {
                    format: *format,
                    ..options
                },
            );
            without_cut_value(document, start.len()).ok_or(NOT_WHOLE)
        }
        Written::Unreadable => Err(NOT_WHOLE),
        Written::Nothing if write.effect == Effect::ReplaceAll => {
            Ok(Document::decode(EMPTY_MAP, &options))
        }
        Written::Nothing => Ok(deletion_of_uri(options)?),
    };
    if document.as_ref().is_ok_and(doubts::is_message) {
        return None;
    }
    datastore.values.begin(write.request_frame);
    let finding = match document.and_then(trustworthy) {
        Ok(document) => {
            walk::write(&mut datastore.values, &document, write.effect);
            match write.written {
                Written::Start(..) => Some(unknown(NOT_WHOLE, "its last value is not known")),
                _ => doubts::overlap_of_write(datastore, write),
            }
        }
        Err(cause) => Some(forget(datastore, cause, options)),
    };
    datastore.note_write(write.request_frame, frame);
    finding
}

/// A `null` for the node in the URI; `None` if that names none.
fn deletion_of_uri(options: DecodeOptions<'_>) -> Option<Document<'_>> {
    let options = DecodeOptions {
        format: Format::Instances,
        ..options
    };
    (!options.request_identifiers.is_empty()).then(|| Document::decode(NULL, &options))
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
    last.value = Value::Null;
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
    } else {
        Ok(write)
    }
}

/// A stale value is worse than none, so all goes that the write may have changed.
fn forget(datastore: &mut Named, cause: &str, options: DecodeOptions<'_>) -> MessageFinding {
    if let Some(deletion) = deletion_of_uri(options) {
        walk::write(&mut datastore.values, &deletion, Effect::Replace);
        return unknown(cause, "the node in its URI is no longer known");
    }
    prune::remove_configuration(&mut datastore.values, options.library);
    unknown(cause, "its configuration is no longer known")
}

fn unknown(cause: &str, consequence: &str) -> MessageFinding {
    let message = format!("The device has accepted a write {cause}, so {consequence}");
    MessageFinding::in_carrier(&findings::UNKNOWN_WRITE, 0..0, message)
}
