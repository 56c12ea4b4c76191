//! A payload that its sender has encoded twice, so that the data is inside a byte string.

use crate::cbor::tags;
use crate::cbor::{Cursor, Header};

/// Where the data starts, if the payload is one byte string that holds what may be YANG data.
#[inline]
pub fn start_of_wrapped(payload: &[u8]) -> Option<usize> {
    let mut cursor = Cursor::new(payload);
    let mut head = cursor.head().ok()?;
    if let Header::Tag(tags::ENCODED_ITEM | tags::ENCODED_SEQUENCE) = head {
        head = cursor.head().ok()?;
    }
    let start = cursor.offset;
    if head != Header::Bytes(Some(payload.len() - start)) {
        return None;
    }
    // Most single bytes are a well-formed item, and no SID is that small.
    if !matches!(
        cursor.peek_head().ok()?,
        Header::Map(_) | Header::Array(_) | Header::Positive(24..)
    ) {
        return None;
    }
    while !cursor.is_at_end() {
        cursor.skip(0).ok()?;
    }
    Some(start)
}
