//! cBRSKI vouchers: the COSE_Sign1 envelope, and what their binary leaves hold.

use crate::cbor::major;
pub use crate::cose::Signed;

/// What a binary value turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Embedded {
    /// A COSE_Sign1 around a map, as a registrar's request holds a pledge's.
    SignedRequest,
    /// An X.509 certificate.
    Certificate,
    /// A SubjectPublicKeyInfo.
    PublicKey,
}

impl Embedded {
    /// Recognises a binary value by its outermost structure alone.
    pub fn recognise(bytes: &[u8]) -> Option<Self> {
        match Signed::find(bytes) {
            Some(signed) => {
                let holds_map = major::of(bytes.get(signed.content)?) == Some(major::MAP);
                holds_map.then_some(Self::SignedRequest)
            }
            None => Self::recognise_der(bytes),
        }
    }

    fn recognise_der(bytes: &[u8]) -> Option<Self> {
        const SEQUENCE: u8 = 0x30;
        const BIT_STRING: u8 = 0x03;
        const OBJECT_IDENTIFIER: u8 = 0x06;
        /// The tag that a certificate starts with. A revocation list or a request has no such tag.
        const VERSION: u8 = 0xa0;
        let (SEQUENCE, whole, []) = der_item(bytes)? else {
            return None;
        };
        let (SEQUENCE, first, rest) = der_item(whole)? else {
            return None;
        };
        let (first_tag, ..) = der_item(first)?;
        match (first_tag, der_item(rest)?) {
            (OBJECT_IDENTIFIER, (BIT_STRING, _, [])) => Some(Self::PublicKey),
            (VERSION, (SEQUENCE, _, signature)) => {
                matches!(der_item(signature)?, (BIT_STRING, _, [])).then_some(Self::Certificate)
            }
            _ => None,
        }
    }
}

/// The tag and the content of the first DER item, and what follows it.
fn der_item(bytes: &[u8]) -> Option<(u8, &[u8], &[u8])> {
    const ONE_LENGTH_BYTE: u8 = 0x81;
    const TWO_LENGTH_BYTES: u8 = 0x82;
    let (tag, after_tag) = bytes.split_first()?;
    let (length, rest) = match after_tag {
        [length @ 0..=0x7f, rest @ ..] | [ONE_LENGTH_BYTE, length, rest @ ..] => {
            (usize::from(*length), rest)
        }
        [TWO_LENGTH_BYTES, high, low, rest @ ..] => {
            (u16::from_be_bytes([*high, *low]).into(), rest)
        }
        _ => return None,
    };
    let (content, after) = rest.split_at_checked(length)?;
    Some((*tag, content, after))
}
