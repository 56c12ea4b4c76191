//! Which JSON values encode which types (RFC 7951 section 6). [`typing`] checks what they hold.

use sid_db::{Base, NodeData, Type};

use crate::builder::{Builder, Usage};
use crate::finding::Rule;
use crate::json::Atom;
use crate::typing::{self, Expected, Typed, bit_names, enum_by_name};
use crate::value::Value;

/// Reads a value by the type of its leaf, if the type is known.
#[inline]
pub fn leaf_value<'a>(
    builder: &mut Builder<'a>,
    leaf: Option<&'a NodeData>,
    atom: &Atom<'a>,
    encoded: &'a [u8],
) -> Typed<'a> {
    let as_sent = || plain_value(atom, encoded);
    if let Atom::BadText(_) = atom {
        return Typed::faulty(as_sent(), Rule::NotUtf8, Expected::Words("valid UTF-8"));
    }
    let Some(leaf) = leaf else {
        return Typed::valid(as_sent());
    };
    let Some(ty) = leaf.ty.as_deref() else {
        return Typed::valid(as_sent());
    };
    let wrong_type =
        |value| Typed::faulty(value, Rule::WrongType, Expected::Encoding(encoding(ty), ty));
    match typed_value(builder, leaf, ty, atom, encoded) {
        // With quotes added or removed, the value may be valid for another member of the union.
        Some(typed) if typed.fault.is_some() && matches!(ty.base, Base::Union(_)) => {
            match meant_value(builder, leaf, ty, atom) {
                Some(Typed { value, fault: None }) => wrong_type(value),
                _ => typed,
            }
        }
        Some(typed) => typed,
        None => wrong_type(
            meant_value(builder, leaf, ty, atom).map_or_else(as_sent, |meant| meant.value),
        ),
    }
}

/// Reads a value as `ty`. Returns `None` if the value cannot encode `ty`.
fn typed_value<'a>(
    builder: &mut Builder<'a>,
    leaf: &'a NodeData,
    ty: &'a Type,
    atom: &Atom<'a>,
    encoded: &'a [u8],
) -> Option<Typed<'a>> {
    Some(match (&ty.base, atom) {
        (Base::Integer { kind, ranges }, Atom::Number(digits)) if kind.bits < 64 => {
            typing::integer(builder.typing(), *kind, ranges, digits.parse().ok()?)
        }
        (Base::Integer { kind, ranges }, Atom::Text(digits)) if kind.bits == 64 => {
            typing::integer(builder.typing(), *kind, ranges, digits.parse().ok()?)
        }
        (Base::String { .. }, Atom::Text(text)) => {
            typing::string(builder.typing(), ty, text.clone())
        }
        (Base::Boolean, Atom::Bool(value)) => Typed::valid(Value::Bool(*value)),
        (Base::Enumeration(symbols), Atom::Text(name)) => enum_by_name(symbols, name.clone()),
        (Base::Bits(symbols), Atom::Text(names)) => bit_names(symbols, names.clone()),
        (Base::Empty, Atom::Empty) => Typed::valid(Value::Empty),
        (Base::IdentityRef(bases), Atom::Text(name)) => {
            typing::identity_by_name(builder.typing(), bases, &leaf.module, name.clone())
        }
        (Base::InstanceIdentifier, Atom::Text(path)) => {
            builder.text_identifier(path.clone(), Usage::Value).into()
        }
        (Base::Decimal { .. } | Base::Binary { .. }, Atom::Text(text)) => {
            lexical_as(builder, leaf, ty, text)?
        }
        (Base::Union(members), _) => typing::union(members, |member| {
            typed_value(builder, leaf, member, atom, encoded)
        })?,
        (Base::Unknown | Base::LeafRef(_), _) => Typed::valid(plain_value(atom, encoded)),
        _ => return None,
    })
}

/// What the sender of a value with too many or too few quotes has meant.
#[cold]
fn meant_value<'a>(
    builder: &mut Builder<'a>,
    leaf: &'a NodeData,
    ty: &'a Type,
    atom: &Atom<'a>,
) -> Option<Typed<'a>> {
    let text = match atom {
        Atom::Number(_) if matches!(ty.base, Base::Binary { .. }) => return None,
        Atom::Number(digits) => digits,
        Atom::Text(text) => &**text,
        _ => return None,
    };
    lexical_as(builder, leaf, ty, text)
}

fn lexical_as<'a>(
    builder: &mut Builder<'a>,
    leaf: &'a NodeData,
    ty: &'a Type,
    text: &str,
) -> Option<Typed<'a>> {
    typing::lexical_as(builder.typing(), leaf, ty, text, &mut |path| {
        builder.text_identifier(path, Usage::Value).into()
    })
}

/// The words for the value that encodes a type.
fn encoding(ty: &Type) -> &'static str {
    match &ty.base {
        Base::Integer { kind, .. } if kind.bits == 64 => "an integer in a string",
        Base::Integer { .. } => "an integer without quotes",
        Base::Decimal { .. } => "a decimal number in a string",
        Base::Boolean => "true or false without quotes",
        Base::Empty => "[null]",
        Base::Binary { .. } => "base64 in a string",
        Base::Union(_) => "a value of one of the members",
        _ => "a string",
    }
}

/// A value with no type to go by. A number that is not an integer keeps its digits.
pub fn plain_value<'a>(atom: &Atom<'a>, encoded: &'a [u8]) -> Value<'a> {
    match atom {
        Atom::Null => Value::Null,
        Atom::Bool(value) => Value::Bool(*value),
        Atom::Number(digits) => digits.parse().map_or(Value::Raw(encoded), Value::Integer),
        Atom::Text(text) => Value::Text(text.clone()),
        Atom::BadText(text) => Value::Text(text.clone().into()),
        Atom::Empty => Value::Empty,
        Atom::Compound => Value::Raw(encoded),
    }
}
