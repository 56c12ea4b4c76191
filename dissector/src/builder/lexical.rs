//! Values that are sent as text whatever their type, as the keys in a path are (RFC 7950 section 9).

use std::borrow::Cow;
use std::net::Ipv6Addr;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sid_db::{Base, NodeData, Shape, Symbols, Type};

use super::fault::{Expected, Typed};
use super::identifiers::Usage;
use super::state::Builder;
use super::values::{bit_names, enum_by_name};
use crate::finding::Rule;
use crate::value::Value;

impl<'a> Builder<'a> {
    /// Types and checks the text of a value of `leaf`. The result has its canonical form.
    pub(super) fn lexical_value(&mut self, leaf: &'a NodeData, text: &str) -> Typed<'a> {
        let as_sent = || Value::Text(text.to_owned().into());
        let Some(ty) = leaf.ty.as_deref() else {
            return Typed::valid(as_sent());
        };
        self.lexical_as(leaf, ty, text).unwrap_or_else(|| {
            let expected = Expected::OwnWords(format!("a value of type {}", ty.name()));
            Typed::faulty(as_sent(), Rule::WrongType, expected)
        })
    }

    /// `None` if the text does not have the form of `ty`.
    pub fn lexical_as(
        &mut self,
        leaf: &'a NodeData,
        ty: &'a Type,
        text: &str,
    ) -> Option<Typed<'a>> {
        let owned = || Cow::Owned(text.to_owned());
        Some(match &ty.base {
            Base::Integer { kind, ranges } => self.integer(*kind, ranges, text.parse().ok()?),
            Base::Decimal { digits, ranges } => {
                let (mantissa, exponent) = decimal(text)?;
                self.decimal(*digits, ranges, mantissa, exponent)
            }
            Base::String { .. } => Typed {
                fault: self.check_text(ty, text),
                value: Value::Text(canonical_string(ty, text).into()),
            },
            Base::Binary { lengths } => {
                self.binary(lengths, BASE64_STANDARD.decode(text).ok()?.into())
            }
            Base::Boolean => Typed::valid(Value::Bool(text.parse().ok()?)),
            Base::Empty if text.is_empty() => Typed::valid(Value::Empty),
            Base::Empty => return None,
            Base::Enumeration(symbols) => enum_by_name(symbols, owned()),
            Base::Bits(symbols) => bit_names(symbols, canonical_bits(symbols, text).into()),
            Base::IdentityRef(bases) => self.identity_by_name(bases, &leaf.module, owned()),
            // YANG has two kinds of quotes and no escapes, so this cannot nest far.
            Base::InstanceIdentifier => self.text_identifier(owned(), Usage::Value).into(),
            Base::Union(members) => self.union(members, |builder, member| {
                builder.lexical_as(leaf, member, text)
            })?,
            Base::LeafRef(_) | Base::Unknown => Typed::valid(Value::Text(owned())),
        })
    }
}

/// The mantissa and the exponent (section 9.3.1).
fn decimal(text: &str) -> Option<(i128, i8)> {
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

/// In the order of their positions (section 9.7.3).
pub fn canonical_bits(symbols: &Symbols, text: &str) -> String {
    let mut names: Vec<_> = text.split_whitespace().collect();
    names.sort_by_key(|name| symbols.number(name));
    names.dedup();
    names.join(" ")
}

/// The well-known typedefs give these canonical forms in their descriptions.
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
