//! The COSE_Sign1 envelope around a voucher (RFC 9052 section 4.2).

use std::ops::Range;

use crate::cbor::{Cursor, Header, major};

pub const SIGN1_TAG: u64 = 18;

/// Where the signed content lies in a COSE_Sign1.
#[derive(Clone, Debug)]
pub struct Signed {
    /// Where the array starts, after any tag.
    pub array_start: usize,
    /// The range of the signed content. It ends beyond the envelope if the envelope is cut short.
    pub content: Range<usize>,
    /// Whether a byte string wraps the content, as it should. Some senders put the map there unwrapped.
    pub is_byte_string: bool,
}

impl Signed {
    /// Finds the content, if `envelope` starts as a COSE_Sign1 does, with or without its tag.
    pub fn find(envelope: &[u8]) -> Option<Self> {
        // Every binary leaf is tested, and this check spares nearly all of them the rest.
        if !matches!(major::of(envelope)?, major::TAG | major::ARRAY) {
            return None;
        }
        let mut cursor = Cursor::new(envelope);
        if cursor.head().ok()? != Header::Tag(SIGN1_TAG) {
            cursor.offset = 0;
        }
        let array_start = cursor.offset;
        if !matches!(cursor.head().ok()?, Header::Array(Some(4) | None)) {
            return None;
        }
        let protected_header = major::of(cursor.skip(1).ok()?)?;
        let unprotected_header = major::of(cursor.skip(1).ok()?)?;
        if protected_header != major::BYTES || unprotected_header != major::MAP {
            return None;
        }
        let mut after_head = cursor;
        match after_head.head().ok()? {
            Header::Bytes(Some(length)) => Some(Self {
                array_start,
                content: after_head.offset..after_head.offset.saturating_add(length),
                is_byte_string: true,
            }),
            Header::Map(_) => {
                let start = cursor.offset;
                let end = cursor
                    .skip(1)
                    .map_or(envelope.len(), |map| start + map.len());
                Some(Self {
                    array_start,
                    content: start..end,
                    is_byte_string: false,
                })
            }
            _ => None,
        }
    }
}
