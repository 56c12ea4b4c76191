//! The two types whose value is made of several items: `decimal64` and `bits`.

use sid_db::{Symbols, Type};

use super::item::{Item, wrong_item};
use crate::cbor::tags;
use crate::cbor::{self, Atom, major};
use crate::finding::Rule;
use crate::limits;
use crate::typing::{Expected, Typed};
use crate::value::{Value, for_each_bit};

/// The exponent and the mantissa in the content of tag 4 (section 6.3).
pub fn fraction(content: &[u8]) -> Option<(i128, i128)> {
    if major::of(content) != Some(major::ARRAY) {
        return None;
    }
    let mut parts = cbor::items(content).map(Atom::of);
    let Atom::Integer(exponent) = parts.next()? else {
        return None;
    };
    let mantissa = match parts.next()? {
        Atom::Integer(mantissa) => mantissa,
        Atom::Tagged(tags::BIGNUM, content) => bignum(content)?,
        Atom::Tagged(tags::NEGATIVE_BIGNUM, content) => -1 - bignum(content)?,
        _ => return None,
    };
    parts.next().is_none().then_some((exponent, mantissa))
}

fn bignum(content: &[u8]) -> Option<i128> {
    let Atom::Bytes(bytes) = Atom::of(content) else {
        return None;
    };
    bytes.iter().try_fold(0_i128, |number, byte| {
        Some(number.checked_mul(256)? + i128::from(*byte))
    })
}

/// Reads a `bits` value (section 6.7). Trailing zero bytes are accepted, as the RFC allows.
pub fn bits<'a>(ty: &'a Type, symbols: &'a Symbols, item: Item<'a, '_>) -> Typed<'a> {
    let is_part = |part: &[u8]| matches!(major::of(part), Some(major::BYTES | major::UNSIGNED));
    if !cbor::items(item.encoded).all(is_part) {
        return Typed {
            value: item.plain(),
            fault: wrong_item(Rule::WrongType, ty),
        };
    }
    let value = Value::Bits {
        symbols,
        encoded: item.encoded,
    };
    let named = for_each_bit(item.encoded, |position| {
        symbols.name(position).map(drop).ok_or(())
    });
    if named.is_err() {
        // Each bit without a name is shown as a number, which takes up to 70 times its room.
        let is_huge = item.encoded.len() > limits::KEY_TEXT;
        let shown = if is_huge { item.plain() } else { value };
        return Typed::faulty(shown, Rule::NoSuchBit, Expected::Symbol(symbols));
    }
    match flaw_of_bits_array(item.encoded) {
        Some(expected) => Typed::faulty(value, Rule::BitsArray, Expected::Words(expected)),
        None => Typed::valid(value),
    }
}

/// What was expected instead, if this is an array that breaks a rule.
fn flaw_of_bits_array(encoded: &[u8]) -> Option<&'static str> {
    let mut flaw = None;
    let mut count = 0;
    let mut last_was_bytes = None;
    for part in cbor::items(encoded).map(Atom::of) {
        let is_bytes = matches!(part, Atom::Bytes(_));
        if matches!(part, Atom::Integer(0)) {
            flaw = Some("offsets above 0 in a bits array");
        } else if last_was_bytes == Some(is_bytes) {
            flaw = Some("byte strings and offsets to alternate in a bits array");
        }
        count += 1;
        last_was_bytes = Some(is_bytes);
    }
    match last_was_bytes {
        Some(true) if count == 1 => Some("a lone byte string without a bits array around it"),
        Some(false) => flaw.or(Some("a byte string after the last offset of a bits array")),
        _ => flaw,
    }
}
