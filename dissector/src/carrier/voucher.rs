//! cBRSKI vouchers: the COSE_Sign1 envelope, and what their binary leaves hold.

use std::ops::Range;

use crate::cbor::{Header, Reader};

const COSE_SIGN1: u64 = 18;

/// Where the signed content lies in a COSE_Sign1 (RFC 9052 section 4.2).
#[derive(Clone, Debug)]
pub struct Signed {
    /// Where the array starts, after any tag.
    pub array_start: usize,
    /// It ends beyond the envelope if that is cut short.
    pub content: Range<usize>,
    /// False for a sender that puts the map there unwrapped.
    pub is_byte_string: bool,
}

impl Signed {
    pub fn find(envelope: &[u8]) -> Option<Self> {
        let mut reader = Reader::new(envelope);
        if reader.head().ok()? != Header::Tag(COSE_SIGN1) {
            reader.offset = 0;
        }
        let array_start = reader.offset;
        let is_sign1 = matches!(reader.head().ok()?, Header::Array(Some(4) | None));
        let headers = [reader.skip(1).ok()?, reader.skip(1).ok()?].map(|header| header[0] >> 5);
        if !is_sign1 || headers != [2, 5] {
            return None;
        }
        let mut inside = reader;
        let (content, is_byte_string) = match inside.head().ok()? {
            Header::Bytes(Some(length)) => {
                (inside.offset..inside.offset.saturating_add(length), true)
            }
            Header::Map(_) => (
                reader.offset..reader.skip(1).map_or(envelope.len(), |_| reader.offset),
                false,
            ),
            _ => return None,
        };
        Some(Self {
            array_start,
            content,
            is_byte_string,
        })
    }
}

/// What a binary value turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Embedded {
    SignedRequest,
    Certificate,
    PublicKey,
}

impl Embedded {
    pub fn recognise(bytes: &[u8]) -> Option<Self> {
        const SEQUENCE: u8 = 0x30;
        const BIT_STRING: u8 = 0x03;
        const OBJECT_IDENTIFIER: u8 = 0x06;
        if let Some(signed) = Signed::find(bytes) {
            return bytes
                .get(signed.content)?
                .first()
                .filter(|first| *first >> 5 == 5)
                .map(|_| Self::SignedRequest);
        }
        let (SEQUENCE, whole, []) = der_item(bytes)? else {
            return None;
        };
        let (SEQUENCE, first, rest) = der_item(whole)? else {
            return None;
        };
        match (der_item(first)?.0, der_item(rest)?) {
            (OBJECT_IDENTIFIER, (BIT_STRING, _, [])) => Some(Self::PublicKey),
            // A certificate starts with its version; a revocation list or a request has no such tag.
            (0xa0, (SEQUENCE, _, signature))
                if matches!(der_item(signature)?, (BIT_STRING, _, [])) =>
            {
                Some(Self::Certificate)
            }
            _ => None,
        }
    }
}

/// The tag and the content of the first DER item, and what follows it.
fn der_item(bytes: &[u8]) -> Option<(u8, &[u8], &[u8])> {
    let (tag, length, rest) = match bytes {
        [tag, length @ 0..=0x7f, rest @ ..] | [tag, 0x81, length, rest @ ..] => {
            (tag, usize::from(*length), rest)
        }
        [tag, 0x82, high, low, rest @ ..] => (tag, u16::from_be_bytes([*high, *low]).into(), rest),
        _ => return None,
    };
    rest.split_at_checked(length)
        .map(|(content, rest)| (*tag, content, rest))
}
