//! Decoded values. They borrow from the payload and the catalogue, and become text only on demand.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use sid_db::{Identity, StandIn, Symbols};

use crate::cbor::{self, Atom};

/// The value of a leaf, of an entry of a leaf-list, or of a key.
#[derive(Clone, Debug, Default)]
pub enum Value<'a> {
    /// No value, as for a map or an array, or a key that an identifier leaves out.
    #[default]
    None,
    /// A node that is absent or is to be deleted, or a `null` of unknown type.
    Null,
    /// A leaf of type `empty`.
    Empty,
    /// A value of type `boolean`.
    Bool(bool),
    /// A value of an integer type of up to 32 bits, or of no known type.
    Integer(i128),
    /// A value of type `int64` or `uint64`, which JSON has as strings.
    Integer64(i128),
    /// A decimal number, which is `mantissa` × 10^`exponent`.
    Decimal {
        /// The digits.
        mantissa: i128,
        /// The power of ten, which is negative for a fraction.
        exponent: i8,
    },
    /// A floating-point number. No YANG type has such values, but anyxml may.
    Float(f64),
    /// Text. It is owned only if it was sent in chunks, or with escapes.
    Text(Cow<'a, str>),
    /// Binary data. It is owned only if it was sent in chunks, or as base64.
    Bytes(Cow<'a, [u8]>),
    /// A value of an enumeration.
    Enum {
        /// The enum's value in the model.
        number: i64,
        /// The enum's name in the model.
        name: &'a str,
    },
    /// A value of type `bits`, unless the bits were sent by name.
    Bits {
        /// The names of the type's bits.
        symbols: &'a Symbols,
        /// The encoded item that has the bits.
        encoded: &'a [u8],
    },
    /// An identity that a catalogue has.
    Identity(&'a Identity),
    /// An index for [`Document::identifier`](crate::Document::identifier).
    Identifier(u32),
    /// A valid stand-in.
    StandIn {
        /// What the tag stands for.
        meaning: StandIn,
        /// The encoded item inside the tag.
        content: &'a [u8],
    },
    /// Any other item, in its document's encoding.
    Raw(&'a [u8]),
}

impl<'a> Value<'a> {
    /// Assigns to a value that is `None`. Unlike `=`, this skips the test for something to free.
    #[inline(always)]
    pub(crate) fn set(&mut self, value: Self) {
        debug_assert!(matches!(self, Self::None));
        std::mem::forget(std::mem::replace(self, value));
    }

    /// An item's plain CBOR value.
    pub(crate) fn plain(atom: Atom<'a>, encoded: &'a [u8]) -> Self {
        match atom {
            Atom::Integer(number) => Self::Integer(number),
            Atom::Text(text) => Self::Text(text),
            Atom::BadText(bytes) => Self::Text(String::from_utf8_lossy(&bytes).into_owned().into()),
            Atom::Bytes(bytes) => Self::Bytes(bytes),
            Atom::Bool(value) => Self::Bool(value),
            Atom::Null => Self::Null,
            Atom::Float(number) => Self::Float(number),
            Atom::Tagged(..) | Atom::Array | Atom::Map | Atom::Simple(_) => Self::Raw(encoded),
        }
    }
}

/// The time since 1970 that a `date-and-time` stands for, whatever its offset.
pub(crate) fn instant(text: &str) -> Option<Duration> {
    let time = chrono::DateTime::parse_from_rfc3339(text).ok()?;
    Some(Duration::new(
        time.timestamp().try_into().ok()?,
        time.timestamp_subsec_nanos(),
    ))
}

/// Calls `visit` with the position of each bit that is set (RFC 9254 section 6.7), until `visit` fails.
pub(crate) fn for_each_bit<E>(
    encoded: &[u8],
    mut visit: impl FnMut(i64) -> Result<(), E>,
) -> Result<(), E> {
    let mut offset = 0_i64;
    let mut visit_part = |item| {
        match Atom::of(item) {
            Atom::Integer(skip) => {
                offset = offset.saturating_add(i64::try_from(skip).unwrap_or(i64::MAX))
            }
            Atom::Bytes(bytes) => {
                for byte in bytes.iter() {
                    for bit in (0..8).filter(|bit| byte >> bit & 1 == 1) {
                        visit(offset.saturating_mul(8).saturating_add(bit))?;
                    }
                    offset = offset.saturating_add(1);
                }
            }
            _ => {}
        }
        Ok(())
    };
    match Atom::of(encoded) {
        Atom::Array => cbor::items(encoded).try_for_each(visit_part),
        _ => visit_part(encoded),
    }
}

/// Writes the canonical form of RFC 7950 section 9.3.2: one digit at least on each side of the point.
pub(crate) fn write_decimal(
    out: &mut impl fmt::Write,
    mantissa: i128,
    exponent: i8,
) -> fmt::Result {
    let sign = if mantissa < 0 { "-" } else { "" };
    let fraction_digits = usize::from(exponent.min(0).unsigned_abs());
    let zeros = if mantissa == 0 {
        0
    } else {
        usize::from(exponent.max(0).unsigned_abs())
    };
    let digits = format!(
        "{:0>width$}{:0<zeros$}",
        mantissa.unsigned_abs(),
        "",
        width = fraction_digits + 1
    );
    let (whole, fraction) = digits.split_at(digits.len() - fraction_digits);
    write!(out, "{sign}{whole}.{:0<1}", fraction.trim_end_matches('0'))
}

#[cfg(test)]
mod tests {
    #[test]
    fn decimals_are_canonical() {
        for (mantissa, exponent, text) in [
            (257, -2, "2.57"),
            (300, -2, "3.0"),
            (-5, -2, "-0.05"),
            (12, 2, "1200.0"),
            (0, 3, "0.0"),
            (0, -3, "0.0"),
        ] {
            let mut out = String::new();
            super::write_decimal(&mut out, mantissa, exponent).unwrap();
            assert_eq!(out, text);
        }
    }
}
