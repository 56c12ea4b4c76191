//! Values that have no YANG type, such as those of anyxml (RFC 8949 section 6.2).

use std::collections::HashSet;

use crate::cbor::{self, Header, simple, tags};
use crate::json::{Atom, Cursor, Start, Stop};
use crate::printable::{printable, quoted};

/// Appends an integer. An integer beyond 64 bits becomes a bignum.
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

/// Appends `json` as CBOR. It is one value that has been read before, and so is well-formed and not too deep.
/// Returns the first thing in it that CBOR cannot say.
pub fn push_json(out: &mut Vec<u8>, json: &[u8]) -> Option<String> {
    let mut loss = None;
    let _ = push_value(out, &mut Cursor::new(json), &mut loss);
    loss
}

fn push_value(
    out: &mut Vec<u8>,
    cursor: &mut Cursor<'_>,
    loss: &mut Option<String>,
) -> Result<(), Stop> {
    let mut content = Vec::new();
    let mut count = 0;
    let head = match cursor.peek()? {
        Start::Object => {
            let mut names = HashSet::new();
            while let Some(name) = cursor.next_name(count == 0)? {
                if !names.insert(name.text.clone()) {
                    loss.get_or_insert_with(|| {
                        format!("Found the key {} twice in one map", quoted(&name.text))
                    });
                }
                cbor::push_text(&mut content, &name.text);
                push_value(&mut content, cursor, loss)?;
                count += 1;
            }
            Header::Map(Some(count))
        }
        Start::Array => {
            while cursor.has_entry(count == 0)? {
                push_value(&mut content, cursor, loss)?;
                count += 1;
            }
            Header::Array(Some(count))
        }
        Start::Null | Start::Other => {
            let atom = cursor.atom(0)?;
            if let Atom::Number(digits) = &atom
                && is_too_large(digits)
            {
                loss.get_or_insert_with(|| {
                    format!(
                        "The number {} is too large to be kept",
                        printable(digits, 60)
                    )
                });
            }
            push_scalar(out, &atom);
            return Ok(());
        }
    };
    cbor::push_head(out, head);
    out.extend(content);
    Ok(())
}

fn is_too_large(digits: &str) -> bool {
    if digits.contains(['.', 'e', 'E']) {
        return digits.parse().is_ok_and(f64::is_infinite);
    }
    digits.parse::<i128>().is_err()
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
