//! Values that have no YANG type, such as those of anyxml (RFC 8949 section 6.2).

use crate::cbor::{self, Header, simple, tags};
use crate::json::{Atom, Cursor, Start, Stop};

/// One beyond 64 bits becomes a bignum.
#[inline]
pub fn push_any_integer(out: &mut Vec<u8>, number: i128) {
    let magnitude = if number < 0 { !number } else { number } as u128;
    match (u64::try_from(magnitude), number < 0) {
        (Ok(small), false) => cbor::push_head(out, Header::Positive(small)),
        (Ok(small), true) => cbor::push_head(out, Header::Negative(small)),
        (Err(_), is_negative) => {
            let tag = if is_negative {
                tags::NEGATIVE_BIGNUM
            } else {
                tags::BIGNUM
            };
            cbor::push_head(out, Header::Tag(tag));
            let zero_bytes = magnitude.leading_zeros() as usize / 8;
            cbor::push_bytes(out, &magnitude.to_be_bytes()[zero_bytes..]);
        }
    }
}

/// `json` is one value that has been read before, and so is well-formed and not too deep.
pub fn push_json(out: &mut Vec<u8>, json: &[u8]) {
    let _ = push_value(out, &mut Cursor::new(json));
}

fn push_value(out: &mut Vec<u8>, cursor: &mut Cursor<'_>) -> Result<(), Stop> {
    let mut content = Vec::new();
    let mut count = 0;
    let head = match cursor.peek()? {
        Start::Object => {
            while let Some(name) = cursor.next_name(count == 0)? {
                cbor::push_text(&mut content, &name.text);
                push_value(&mut content, cursor)?;
                count += 1;
            }
            Header::Map(Some(count))
        }
        Start::Array => {
            while cursor.has_entry(count == 0)? {
                push_value(&mut content, cursor)?;
                count += 1;
            }
            Header::Array(Some(count))
        }
        Start::Null | Start::Other => {
            push_scalar(out, &cursor.atom(0)?);
            return Ok(());
        }
    };
    cbor::push_head(out, head);
    out.extend(content);
    Ok(())
}

fn push_scalar(out: &mut Vec<u8>, atom: &Atom<'_>) {
    match atom {
        Atom::Text(text) => cbor::push_text(out, text),
        Atom::BadText(text) => cbor::push_text(out, text),
        Atom::Number(digits) if let Ok(whole) = digits.parse() => push_any_integer(out, whole),
        Atom::Number(digits) => {
            cbor::push_head(out, Header::Float(digits.parse().unwrap_or(f64::NAN)))
        }
        Atom::Bool(true) => cbor::push_head(out, Header::Simple(simple::TRUE)),
        Atom::Bool(false) => cbor::push_head(out, Header::Simple(simple::FALSE)),
        Atom::Null | Atom::Empty | Atom::Compound => {
            cbor::push_head(out, Header::Simple(simple::NULL))
        }
    }
}
