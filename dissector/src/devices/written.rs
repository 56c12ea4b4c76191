//! Reads the payload of an accepted write, or says why it does not show what has changed.

use sid_db::Kind;

use super::hidden::may_hide_nodes;
use crate::datastore::has_unclear_edit;
use crate::document::{Document, Form, outer_key_count};
use crate::finding::Rule;
use crate::limits;
use crate::message::Written;
use crate::options::DecodeOptions;
use crate::value::Value;

pub const NOT_WHOLE: &str = "that could not be read whole";

/// Each error here completes "a write …". `padded` is room for the bytes of a payload that is cut.
pub fn decode<'a>(
    written: &'a Written,
    mut options: DecodeOptions<'a>,
    padded: &'a mut Vec<u8>,
) -> Result<Document<'a>, &'static str> {
    match written {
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
        Written::Nothing => Err("that has no payload"),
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
pub fn trustworthy(write: Document<'_>) -> Result<Document<'_>, &'static str> {
    doubt_about(&write).map_or(Ok(write), Err)
}

/// Why a write does not show what it changes, as the end of "a write …".
pub fn doubt_about(write: &Document<'_>) -> Option<&'static str> {
    if !write.is_complete {
        Some(NOT_WHOLE)
    } else if write.has_finding(Rule::SchemaMismatch) {
        Some("that does not fit the catalogue")
    } else if write
        .roots()
        .any(|root| write.contradicted_key(root).is_some())
    {
        Some("whose keys contradict its path")
    } else if write.has_finding(Rule::MissingKey)
        || write.roots().any(|root| lacks_keys(write, root))
    {
        Some("that lacks list keys")
    } else if has_unclear_edit(write) {
        Some("with an edit that is not understood")
    } else if may_hide_nodes(write) {
        Some("with a fault that may hide nodes")
    } else {
        None
    }
}

fn lacks_keys(write: &Document<'_>, root: usize) -> bool {
    let node = write.elements[root].schema;
    node.is_some_and(|node| write.located_keys(root).len() < outer_key_count(node))
}
