//! Wireshark's own type for each YANG type, and a value as that type.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate};
use dissector::view::printable;
use dissector::{Document, Element, Form, Value};
use sid_db::{Base, IpForm, Kind, Node, Shape, Type};

use crate::epan::{Field, FieldType, Scalar};

/// A field's type, and the names of its values.
#[derive(Clone, PartialEq)]
pub struct Signature {
    pub ty: FieldType,
    pub names: BTreeMap<i32, String>,
}

impl Signature {
    pub fn plain(ty: FieldType) -> Self {
        Self {
            ty,
            names: BTreeMap::new(),
        }
    }
}

pub fn signature_of(node: Node<'_>) -> Signature {
    let is_parent = node.schema_children().next().is_some();
    match (&node.ty, node.kind) {
        (Some(ty), _) if !is_parent => signature_of_type(ty),
        (_, Kind::Leaf | Kind::LeafList | Kind::Anyxml | Kind::Unknown) if !is_parent => {
            Signature::plain(FieldType::Text)
        }
        _ => Signature::plain(FieldType::Label),
    }
}

fn signature_of_type(ty: &Type) -> Signature {
    let plain = match (&ty.base, ty.shape) {
        (Base::Enumeration(symbols), _) => {
            let names = symbols
                .iter()
                .map(|(number, name)| (number as i32, printable(name, 200)));
            return Signature {
                ty: FieldType::Signed(32),
                names: names.collect(),
            };
        }
        (Base::Union(members), _) => {
            match common_signature(members.iter().map(|member| signature_of_type(member))) {
                // In a union an enum is sent by name, and its number means nothing.
                Some(common) if common.names.is_empty() => common.ty,
                _ => FieldType::Text,
            }
        }
        (Base::Integer { kind, .. }, _) if kind.signed => FieldType::Signed(kind.bits),
        (Base::Integer { kind, .. }, _) => FieldType::Unsigned(kind.bits),
        (Base::Decimal { .. }, _) => FieldType::Double,
        (Base::Boolean, _) => FieldType::Bool,
        (Base::Binary { .. }, _) => FieldType::Bytes,
        (Base::Empty, _) => FieldType::Label,
        (_, Some(Shape::DateTime | Shape::Date)) => FieldType::Time,
        (_, Some(Shape::Mac)) => FieldType::Mac,
        (_, Some(Shape::Ipv4(IpForm::Address | IpForm::AddressNoZone))) => FieldType::Ipv4,
        (_, Some(Shape::Ipv6(IpForm::Address | IpForm::AddressNoZone))) => FieldType::Ipv6,
        _ => FieldType::Text,
    };
    Signature::plain(plain)
}

fn common_signature(mut signatures: impl Iterator<Item = Signature>) -> Option<Signature> {
    let first = signatures.next()?;
    signatures.try_fold(first, |common, next| merge(&common, &next))
}

/// A signature that fits the values of both signatures, if there is one.
pub fn merge(first: &Signature, second: &Signature) -> Option<Signature> {
    use FieldType::{Signed, Unsigned};
    let ty = match (first.ty, second.ty) {
        _ if first.names.is_empty() != second.names.is_empty() => return None,
        (Unsigned(a), Unsigned(b)) => Unsigned(a.max(b)),
        (Signed(a), Signed(b)) => Signed(a.max(b)),
        (Signed(signed), Unsigned(bits @ ..64)) | (Unsigned(bits @ ..64), Signed(signed)) => {
            Signed(signed.max(bits * 2))
        }
        (a, b) if a == b => a,
        _ => return None,
    };
    // Where both name one number, the first wins.
    let mut names = second.names.clone();
    names.extend(first.names.clone());
    Some(Signature { ty, names })
}

/// An element's value for `field`, if the field can hold it. `text` is scratch space for the value's text.
#[inline]
pub fn scalar<'s, 'a>(
    field: Field,
    document: &Document<'a>,
    element: &'s Element<'a>,
    text: &'s mut String,
) -> Option<Scalar<'s>> {
    let scalar = match (field.ty, &element.value) {
        (FieldType::Label, _) => Scalar::None,
        _ if element.form != Form::Value => return None,
        (FieldType::Bool, Value::Bool(value)) => Scalar::Number((*value).into()),
        (
            FieldType::Signed(_) | FieldType::Unsigned(_),
            Value::Integer(number) | Value::Integer64(number),
        ) => Scalar::Number(*number),
        (FieldType::Signed(_), Value::Enum { number, .. }) => Scalar::Number((*number).into()),
        (FieldType::Bytes, Value::Bytes(bytes)) => Scalar::Bytes(bytes),
        (FieldType::Text, Value::Text(text)) => Scalar::Text(text),
        (_, Value::Null) => return None,
        (ty, value) => {
            text.clear();
            document.write_text(text, value).ok()?;
            parse(ty, text)?
        }
    };
    field.accepts(&scalar).then_some(scalar)
}

/// Parses a value's text as `ty`. A stand-in comes here as its text, so both forms give the same value.
fn parse(ty: FieldType, text: &str) -> Option<Scalar<'_>> {
    let without_zone = text.split('%').next()?;
    Some(match ty {
        FieldType::Text => Scalar::Text(text),
        FieldType::Signed(_) | FieldType::Unsigned(_) => Scalar::Number(text.parse().ok()?),
        FieldType::Double => Scalar::Double(text.parse().ok()?),
        FieldType::Ipv4 => Scalar::Ipv4(without_zone.parse().ok()?),
        FieldType::Ipv6 => Scalar::Ipv6(without_zone.parse().ok()?),
        FieldType::Mac => {
            let bytes: Option<Vec<_>> = text
                .split([':', '-'])
                .map(|byte| u8::from_str_radix(byte, 16).ok())
                .collect();
            Scalar::Mac(bytes?.try_into().ok()?)
        }
        FieldType::Time if text.contains('T') => {
            let time = DateTime::parse_from_rfc3339(text).ok()?;
            // A leap second has more than a second's worth of nanoseconds.
            Scalar::Time(
                time.timestamp(),
                time.timestamp_subsec_nanos().min(999_999_999),
            )
        }
        FieldType::Time => {
            // A zone may follow the date.
            let date: NaiveDate = text.get(.."2026-01-01".len())?.parse().ok()?;
            Scalar::Time(date.and_hms_opt(0, 0, 0)?.and_utc().timestamp(), 0)
        }
        _ => return None,
    })
}
