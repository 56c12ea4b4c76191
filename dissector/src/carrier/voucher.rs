//! cBRSKI vouchers: the COSE_Sign1 envelope, and what their binary leaves hold.

pub use crate::cose::Signed;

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
