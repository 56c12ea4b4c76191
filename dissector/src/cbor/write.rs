//! Writes CBOR items in their shortest form.

use ciborium_ll::{Encoder, Header};

/// Appends a head. Small unsigned integers, which nearly all are, need no encoder.
#[inline(always)]
pub fn push_head(out: &mut Vec<u8>, header: Header) {
    match header {
        Header::Positive(number @ 0..24) => out.push(number as u8),
        Header::Positive(number @ 24..0x100) => out.extend([24, number as u8]),
        Header::Positive(number @ 0x100..0x1_0000) => {
            out.extend([25, (number >> 8) as u8, number as u8]);
        }
        _ => push_any_head(out, header),
    }
}

fn push_any_head(out: &mut Vec<u8>, header: Header) {
    // Writing to a vector cannot fail.
    let _ = Encoder::from(out).push(header);
}

#[inline(always)]
pub fn push_integer(out: &mut Vec<u8>, number: i64) {
    let header = if number < 0 {
        Header::Negative(!number as u64)
    } else {
        Header::Positive(number as u64)
    };
    push_head(out, header);
}

pub fn push_text(out: &mut Vec<u8>, text: &str) {
    push_head(out, Header::Text(Some(text.len())));
    out.extend(text.as_bytes());
}

pub fn push_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    push_head(out, Header::Bytes(Some(bytes.len())));
    out.extend(bytes);
}
