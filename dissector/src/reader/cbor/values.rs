//! Which items encode which types (RFC 9254 section 6). [`typing`] types and checks what they hold.
//!
//! An instance-identifier is a value whose keys are values too, so identifiers are also read here.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sid_db::{Base, NameHash, Node, Type};

use super::compound::{bits, fraction};
use super::item::{Item, wrong_item};
use super::standins::{standin, untyped_standin};
use crate::builder::{Builder, ReadIdentifier, Usage};
use crate::cbor::tags;
use crate::cbor::{self, Atom, Cursor, Header};
use crate::document::outer_key_count;
use crate::finding::Rule;
use crate::typing::{self, Expected, Fault, Typed, bit_names, enum_by_name, enum_by_number};
use crate::value::Value;

/// Reads an item by the type of its leaf, if the type is known.
#[inline(always)]
pub fn leaf_value<'a>(builder: &mut Builder<'a>, item: Item<'a, '_>) -> Typed<'a> {
    match item.leaf.and_then(|leaf| leaf.ty.as_deref()) {
        Some(ty) => typed_value(builder, ty, item),
        None => untyped_value(builder, item),
    }
}

fn typed_value<'a>(builder: &mut Builder<'a>, ty: &'a Type, item: Item<'a, '_>) -> Typed<'a> {
    match (&ty.base, item.atom) {
        (Base::Integer { kind, ranges }, Atom::Integer(number)) if kind.signed || *number >= 0 => {
            typing::integer(builder.typing(), *kind, ranges, *number)
        }
        (Base::String { .. }, Atom::Text(text)) => {
            typing::string(builder.typing(), ty, text.clone())
        }
        (Base::String { .. }, Atom::BadText(_)) => untyped_value(builder, item),
        (Base::Boolean, Atom::Bool(value)) => Typed::valid(Value::Bool(*value)),
        (Base::Enumeration(symbols), Atom::Integer(number)) => enum_by_number(symbols, *number),
        (Base::Empty, Atom::Null) => Typed::valid(Value::Empty),
        (Base::Binary { lengths }, Atom::Bytes(bytes)) => {
            typing::binary(builder.typing(), lengths, bytes.clone())
        }
        (Base::Decimal { digits, ranges }, Atom::Tagged(tags::DECIMAL_FRACTION, content))
            if let Some((exponent, mantissa)) = fraction(content) =>
        {
            match exponent.try_into() {
                Ok(exponent) => typing::decimal(*digits, ranges, mantissa, exponent),
                Err(_) => item.refused(Rule::Range, Expected::Range(ranges)),
            }
        }
        (Base::Bits(symbols), Atom::Bytes(_) | Atom::Array) => bits(ty, symbols, item),
        (Base::IdentityRef(bases), _) if let Some(typed) = identity(builder, bases, item) => typed,
        (Base::InstanceIdentifier, Atom::Integer(0..) | Atom::Array | Atom::Text(_)) => {
            identifier(builder, item.encoded, Usage::Value, item.depth).into()
        }
        (Base::Union(members), _) => {
            typing::union(members, |member| union_member(builder, member, item))
                .unwrap_or_else(|| wrong_type(builder, ty, item))
        }
        (Base::Unknown | Base::LeafRef(_), _) => untyped_value(builder, item),
        (_, Atom::Tagged(tag, content))
            if let Some(meaning) = builder.document().catalogue.standin(*tag) =>
        {
            standin(builder, ty, meaning, content, item)
        }
        _ => wrong_type(builder, ty, item),
    }
}

#[cold]
fn wrong_type<'a>(builder: &mut Builder<'a>, ty: &'a Type, item: Item<'a, '_>) -> Typed<'a> {
    Typed {
        value: meant_value(ty, item).unwrap_or_else(|| untyped_value(builder, item).value),
        fault: wrong_item(Rule::WrongType, ty),
    }
}

/// What the sender of a wrongly encoded value most likely meant.
fn meant_value<'a>(ty: &'a Type, item: Item<'a, '_>) -> Option<Value<'a>> {
    /// Shorter text may be base64 by chance.
    const SURELY_BASE64: usize = 32;
    match (&ty.base, item.atom) {
        (Base::Enumeration(symbols), Atom::Text(name)) => {
            Some(enum_by_name(symbols, name.clone()).value)
        }
        (Base::Enumeration(symbols), Atom::Tagged(tags::ENUMERATION, content))
            if let Atom::Text(name) = Atom::of(content) =>
        {
            Some(enum_by_name(symbols, name).value)
        }
        (Base::Binary { .. }, Atom::Text(text)) if text.len() >= SURELY_BASE64 => {
            Some(Value::Bytes(BASE64_STANDARD.decode(&**text).ok()?.into()))
        }
        _ => None,
    }
}

/// Reads an item that has no type. Tags still say what they hold.
fn untyped_value<'a>(builder: &mut Builder<'a>, item: Item<'a, '_>) -> Typed<'a> {
    let (tag, content) = match *item.atom {
        Atom::Tagged(tag, content) => (tag, content),
        Atom::BadText(_) => return item.refused(Rule::NotUtf8, Expected::Words("valid UTF-8")),
        _ => return Typed::valid(item.plain()),
    };
    let atom = Atom::of(content);
    let inner = item.inside(&atom, content);
    let value = match (tag, &atom) {
        (tags::TEXT_DATE | tags::BITS | tags::ENUMERATION, Atom::Text(_)) => Some(inner.plain()),
        (tags::DECIMAL_FRACTION, _) => fraction(content).and_then(|(exponent, mantissa)| {
            let exponent = exponent.try_into().ok()?;
            Some(Value::Decimal { mantissa, exponent })
        }),
        (tags::IDENTITY, _) => identity(builder, &[], inner).map(|typed| typed.value),
        (tags::IDENTIFIER, Atom::Integer(0..) | Atom::Array | Atom::Text(_)) => {
            let read = identifier(builder, content, Usage::Value, inner.depth);
            Some(Value::Identifier(read.index))
        }
        _ => untyped_standin(builder, tag, content),
    };
    Typed::valid(value.unwrap_or_else(|| item.plain()))
}

/// Reads an identity (section 6.10). Returns `None` if the item is neither a SID nor a name.
fn identity<'a>(
    builder: &Builder<'a>,
    bases: &'a [(Arc<str>, NameHash)],
    item: Item<'a, '_>,
) -> Option<Typed<'a>> {
    match item.atom {
        Atom::Integer(sid @ 0..) => Some(typing::identity_by_sid(
            builder.typing(),
            bases,
            *sid as u64,
        )),
        Atom::Text(name) => {
            let leaf_module = item.leaf.map_or("", |leaf| &leaf.module);
            Some(typing::identity_by_name(
                builder.typing(),
                bases,
                leaf_module,
                name.clone(),
            ))
        }
        _ => None,
    }
}

/// Reads an item as one member of a union, in which four types need a tag (section 6.12). Returns
/// `None` if the item is meant for another member.
fn union_member<'a>(
    builder: &mut Builder<'a>,
    member: &'a Type,
    item: Item<'a, '_>,
) -> Option<Typed<'a>> {
    let Some((own_tag, expected)) = union_tag(member) else {
        let has_union_tag = matches!(item.atom, Atom::Tagged(tags::BITS..=tags::IDENTIFIER, _));
        if has_union_tag && !matches!(member.base, Base::Unknown) {
            return None;
        }
        return Some(typed_value(builder, member, item));
    };
    let badly_tagged = |value| Typed::faulty(value, Rule::UnionTag, Expected::Words(expected));
    let Atom::Tagged(tag, content) = *item.atom else {
        let Typed { value, fault } = typed_value(builder, member, item);
        let is_meant = fault.is_none() || matches!(value, Value::Enum { .. });
        return is_meant.then(|| badly_tagged(value));
    };
    if tag != own_tag {
        return None;
    }
    let atom = Atom::of(content);
    let inner = item.inside(&atom, content);
    Some(match (&member.base, &atom) {
        (Base::Enumeration(symbols), Atom::Text(name)) => enum_by_name(symbols, name.clone()),
        (Base::Bits(symbols), Atom::Text(names)) => bit_names(symbols, names.clone()),
        (Base::Enumeration(_) | Base::Bits(_), _) => {
            badly_tagged(typed_value(builder, member, inner).value)
        }
        _ => typed_value(builder, member, inner),
    })
}

/// The tag that a union's member needs, and the words for it in a finding.
fn union_tag(member: &Type) -> Option<(u64, &'static str)> {
    Some(match member.base {
        Base::Bits(_) => (tags::BITS, "tag 43 around the names of bits in a union"),
        Base::Enumeration(_) => (
            tags::ENUMERATION,
            "tag 44 around the name of an enum in a union",
        ),
        Base::IdentityRef(_) => (tags::IDENTITY, "tag 45 around an identity in a union"),
        Base::InstanceIdentifier => (
            tags::IDENTIFIER,
            "tag 46 around an instance-identifier in a union",
        ),
        _ => return None,
    })
}

/// Reads a well-formed item as `SID`, `[SID, keys…]` or a path (section 6.13).
pub fn identifier<'a>(
    builder: &mut Builder<'a>,
    encoded: &'a [u8],
    usage: Usage,
    depth: usize,
) -> ReadIdentifier<'a> {
    let head_of = |item| Cursor::new(item).head();
    match head_of(encoded) {
        Ok(Header::Positive(number)) => {
            return builder.number_identifier(number, usage, |_, _| None);
        }
        Ok(Header::Array(_)) => {
            let mut parts = cbor::items(encoded);
            if let Some(Ok(Header::Positive(number))) = parts.next().map(head_of) {
                return keyed_identifier(builder, number, parts, usage, depth + 1);
            }
        }
        _ if let Atom::Text(path) = Atom::of(encoded) => {
            return builder.text_identifier(path, usage);
        }
        _ => {}
    }
    let found = cbor::describe_head(encoded);
    let message = format!("Found {found} as an identifier, expected a SID, [SID, keys] or a path");
    builder.invalid_identifier(cbor::diagnostic(encoded), message)
}

fn keyed_identifier<'a>(
    builder: &mut Builder<'a>,
    number: u64,
    mut keys: impl Iterator<Item = &'a [u8]>,
    usage: Usage,
    depth: usize,
) -> ReadIdentifier<'a> {
    let mut read = builder.number_identifier(number, usage, |builder, leaf| {
        let encoded = keys.next()?;
        let key = Item {
            atom: &Atom::of(encoded),
            encoded,
            leaf: leaf.map(Node::data),
            depth,
        };
        Some(leaf_value(builder, key))
    });
    let document = builder.document();
    let identifier = document.identifier(read.index);
    if usage == Usage::Value
        && document.keys_of(identifier).is_empty()
        && let Some(node) = identifier.node
        && outer_key_count(node) == 0
    {
        let message = format!("Found an array for {}, expected its SID alone", node.name);
        read.fault = Some(Fault::message(Rule::IdentifierKeys, message));
    }
    read
}
