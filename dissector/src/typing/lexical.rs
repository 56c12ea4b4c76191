//! Values that are sent as text whatever their type, as the keys in a path are (RFC 7950 section 9).

use std::borrow::Cow;
use std::net::Ipv6Addr;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use chrono::DateTime;
use sid_db::{Base, NodeData, Shape, Symbols, Type};

use super::context::Typing;
use super::fault::{Expected, Typed};
use super::unions::union;
use super::values::{
    binary, bit_names, check_text, decimal, enum_by_name, identity_by_name, integer,
};
use crate::finding::Rule;
use crate::value::{Value, write_decimal};

/// Reads an instance-identifier into the document that is being built, which has to hold its keys.
pub type ReadPath<'r, 'a> = &'r mut dyn FnMut(Cow<'a, str>) -> Typed<'a>;

/// Types and checks the text of a value of `leaf`. The result has its canonical form.
pub fn lexical_value<'a>(
    typing: Typing<'a>,
    leaf: &'a NodeData,
    text: &str,
    read_path: ReadPath<'_, 'a>,
) -> Typed<'a> {
    let as_sent = || Value::Text(text.to_owned().into());
    let Some(ty) = leaf.ty.as_deref() else {
        return Typed::valid(as_sent());
    };
    lexical_as(typing, leaf, ty, text, read_path).unwrap_or_else(|| {
        let expected = Expected::OwnWords(format!("a value of type {}", ty.name()));
        Typed::faulty(as_sent(), Rule::WrongType, expected)
    })
}

/// Types the text as `ty`, which may be one member of the leaf's union. The result is `None` if the
/// text does not have the form of `ty`.
pub fn lexical_as<'a>(
    typing: Typing<'a>,
    leaf: &'a NodeData,
    ty: &'a Type,
    text: &str,
    read_path: ReadPath<'_, 'a>,
) -> Option<Typed<'a>> {
    let owned = || Cow::Owned(text.to_owned());
    Some(match &ty.base {
        Base::Integer { kind, ranges } => integer(typing, *kind, ranges, text.parse().ok()?),
        Base::Decimal { digits, ranges } => {
            let (mantissa, exponent) = parse_decimal(text)?;
            decimal(*digits, ranges, mantissa, exponent)
        }
        Base::String { .. } => Typed {
            fault: check_text(typing, ty, text),
            value: Value::Text(canonical_string(ty, text).into()),
        },
        Base::Binary { lengths } => {
            binary(typing, lengths, BASE64_STANDARD.decode(text).ok()?.into())
        }
        Base::Boolean => Typed::valid(Value::Bool(text.parse().ok()?)),
        Base::Empty if text.is_empty() => Typed::valid(Value::Empty),
        Base::Empty => return None,
        Base::Enumeration(symbols) => enum_by_name(symbols, owned()),
        Base::Bits(symbols) => bit_names(symbols, canonical_bits(symbols, text).into()),
        Base::IdentityRef(bases) => identity_by_name(typing, bases, &leaf.module, owned()),
        // YANG has two kinds of quotes and no escapes, so paths in keys cannot nest far.
        Base::InstanceIdentifier => read_path(owned()),
        Base::Union(members) => union(members, |member| {
            lexical_as(typing, leaf, member, text, read_path)
        })?,
        Base::LeafRef(_) | Base::Unknown => Typed::valid(Value::Text(owned())),
    })
}

/// Returns the mantissa and the exponent of a decimal (section 9.3.1).
fn parse_decimal(text: &str) -> Option<(i128, i8)> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let is_number =
        |digits: &str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    if !is_number(whole.strip_prefix(['+', '-']).unwrap_or(whole)) || !is_number(fraction) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let mantissa = format!("{whole}{fraction}").parse().ok()?;
    Some((mantissa, -i8::try_from(fraction.len()).ok()?))
}

/// Puts the names of bits in the order of their positions (section 9.7.3).
pub fn canonical_bits(symbols: &Symbols, text: &str) -> String {
    let mut names: Vec<_> = text.split_whitespace().collect();
    names.sort_by_key(|name| symbols.number(name));
    names.dedup();
    names.join(" ")
}

/// A text that is the same for all spellings of one value of `leaf`. It is the canonical form, except
/// that a time is moved to UTC and a MAC address is in lower case.
pub fn comparable<'t>(leaf: &NodeData, text: &'t str) -> Cow<'t, str> {
    let Some(ty) = &leaf.ty else {
        return text.into();
    };
    let members = match &ty.base {
        Base::Union(members) => members.as_slice(),
        _ => std::slice::from_ref(ty),
    };
    let respelt = |ty: &Type| match (&ty.base, ty.shape) {
        (Base::Decimal { .. }, _) => {
            let (mantissa, exponent) = parse_decimal(text)?;
            let mut canonical = String::new();
            write_decimal(&mut canonical, mantissa, exponent).ok()?;
            Some(canonical)
        }
        (Base::Bits(symbols), _) if members.len() == 1 => Some(canonical_bits(symbols, text)),
        (_, Some(Shape::DateTime)) => Some(
            DateTime::parse_from_rfc3339(text)
                .ok()?
                .to_utc()
                .to_rfc3339(),
        ),
        (_, Some(Shape::Ipv6(_))) => Some(canonical_string(ty, text)),
        (_, Some(Shape::Mac | Shape::HexString | Shape::Uuid)) if members.len() == 1 => {
            Some(text.to_ascii_lowercase())
        }
        _ => None,
    };
    members
        .iter()
        .find_map(|ty| respelt(ty))
        .map_or(text.into(), Cow::Owned)
}

/// The canonical form of a string, as the descriptions of the well-known typedefs give it.
fn canonical_string(ty: &Type, text: &str) -> String {
    match ty.shape {
        Some(Shape::Ipv6(_)) => {
            let (address, rest) = text.split_at(text.find(['/', '%']).unwrap_or(text.len()));
            match address.parse::<Ipv6Addr>() {
                Ok(address) => format!("{address}{rest}"),
                Err(_) => text.into(),
            }
        }
        // The IEEE's MAC addresses, which have hyphens, are not in lower case.
        Some(Shape::Mac) if text.contains('-') => text.into(),
        Some(Shape::Mac | Shape::HexString | Shape::Uuid) => text.to_ascii_lowercase(),
        _ => text.into(),
    }
}
