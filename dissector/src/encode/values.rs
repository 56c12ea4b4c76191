//! Writes a value by its type (RFC 9254 section 6).

use std::sync::Arc;

use sid_db::{Base, Identity, Kind, Node, NodeData, Symbols, Type};

use super::options::Keys;
use super::writer::Writer;
use super::{bits, plain, standins};
use crate::cbor::{self, Header, simple, tags};
use crate::document::for_each_key_slot;
use crate::finding::Class;
use crate::format::Encoding;
use crate::typing::{breach_of_text, canonical_bits};
use crate::value::Value;

/// A union's members, or else the type itself.
fn alternatives(ty: &Arc<Type>) -> &[Arc<Type>] {
    match &ty.base {
        Base::Union(members) => members,
        _ => std::slice::from_ref(ty),
    }
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    leaf: Option<Node<'a>>,
    types: &'a [Arc<Type>],
    /// Whether the type is a union, in which four types need a tag (section 6.12).
    is_union: bool,
}

impl<'a> Place<'a> {
    #[inline]
    fn of(leaf: Option<Node<'a>>) -> Self {
        Self::with_type(leaf, leaf.and_then(|leaf| leaf.data().ty.as_ref()))
    }

    #[inline]
    fn with_type(leaf: Option<Node<'a>>, ty: Option<&'a Arc<Type>>) -> Self {
        Self {
            leaf,
            types: ty.map_or(&[], alternatives),
            is_union: ty.is_some_and(|ty| matches!(ty.base, Base::Union(_))),
        }
    }
}

impl<'a> Writer<'_, 'a> {
    #[inline]
    pub fn leaf(&mut self, index: usize) {
        let document = self.document;
        let element = &document.elements[index];
        let place = Place::of(element.schema);
        let sent = || &document.payload[element.value_bytes()];
        match &element.value {
            _ if element.kind() == Kind::Anyxml && document.encoding != Encoding::Xml => {
                self.raw(sent())
            }
            // The shorter name is kept where it is allowed, and the input has it (section 6.10.2).
            Value::Identity(identity)
                if self.style.keys != Keys::Sid
                    && document.encoding == Encoding::Json
                    && !sent().contains(&b':') =>
            {
                self.tag_in_union(place, tags::IDENTITY);
                self.text(&identity.name);
            }
            Value::Empty => {
                self.check_empty_leaf(index);
                self.null();
            }
            value => self.typed(place, value),
        }
    }

    pub fn annotation_value(&mut self, index: usize, definition: Option<&NodeData>) {
        let place = Place::with_type(None, definition.and_then(|one| one.ty.as_ref()));
        self.typed(place, &self.document.elements[index].value);
    }

    #[inline]
    fn typed(&mut self, place: Place<'_>, value: &Value<'a>) {
        match value {
            Value::Integer(number) | Value::Integer64(number) => self.integer(*number),
            Value::None | Value::Null | Value::Empty => self.null(),
            Value::Bool(true) => self.head(Header::Simple(simple::TRUE)),
            Value::Bool(false) => self.head(Header::Simple(simple::FALSE)),
            Value::Float(number) => self.head(Header::Float(*number)),
            Value::Decimal { mantissa, exponent } => self.decimal(place, *mantissa, *exponent),
            Value::Bytes(bytes) => cbor::push_bytes(&mut self.out.bytes, bytes),
            Value::Enum { name, .. } if place.is_union => {
                self.head(Header::Tag(tags::ENUMERATION));
                self.text(name);
            }
            Value::Enum { number, .. } => self.integer((*number).into()),
            Value::Identity(identity) => self.identity(place, identity),
            Value::Identifier(index) => {
                self.tag_in_union(place, tags::IDENTIFIER);
                self.identifier(*index, true);
            }
            Value::Text(text) => self.textual(place, text),
            Value::Bits { .. } | Value::StandIn { .. } => {
                self.textual(place, &self.document.text(value))
            }
            Value::Raw(encoded) => self.raw(encoded),
        }
    }

    #[inline]
    pub fn integer(&mut self, number: i128) {
        plain::push_any_integer(&mut self.out.bytes, number);
    }

    fn raw(&mut self, encoded: &[u8]) {
        match self.document.encoding {
            Encoding::Cbor => self.out.bytes.extend_from_slice(encoded),
            Encoding::Json | Encoding::Xml => {
                if let Some(loss) = plain::push_json(&mut self.out.bytes, encoded) {
                    self.fault(self.subject(), Class::InvalidValue, |_| loss);
                }
            }
        }
    }

    fn tag_in_union(&mut self, place: Place<'_>, tag: u64) {
        if place.is_union {
            self.head(Header::Tag(tag));
        }
    }

    /// Writes a decimal fraction, whose exponent is that of the type's last fraction digit (section 6.3).
    fn decimal(&mut self, place: Place<'_>, mantissa: i128, exponent: i8) {
        let in_units = |ty: &Arc<Type>| {
            let Base::Decimal { digits, ranges } = &ty.base else {
                return None;
            };
            let units = rescaled(mantissa, i32::from(exponent) + i32::from(*digits))?;
            Some((-i128::from(*digits), units, ranges.contains(units)))
        };
        let mut candidates = place.types.iter().filter_map(in_units);
        let allowed = candidates.clone().find(|(.., is_allowed)| *is_allowed);
        let (exponent, mantissa, _) =
            allowed
                .or_else(|| candidates.next())
                .unwrap_or((exponent.into(), mantissa, false));
        self.head(Header::Tag(tags::DECIMAL_FRACTION));
        self.head(Header::Array(Some(2)));
        self.integer(exponent);
        self.integer(mantissa);
    }

    fn identity(&mut self, place: Place<'_>, identity: &Identity) {
        self.tag_in_union(place, tags::IDENTITY);
        if self.style.keys == Keys::Sid
            && let Some(sid) = self.sid_of_identity(identity)
        {
            return self.head(Header::Positive(sid));
        }
        self.text(&format!("{}:{}", identity.module, identity.name));
    }

    /// Writes a string, or a value of another type that the document has as its text.
    fn textual(&mut self, place: Place<'_>, text: &str) {
        for ty in place.types {
            match &ty.base {
                Base::String { .. } if !place.is_union || breach_of_text(ty, text).is_none() => {
                    return self.string(std::slice::from_ref(ty), text);
                }
                Base::Bits(symbols) if let Some(positions) = positions_of(symbols, text) => {
                    if place.is_union {
                        self.head(Header::Tag(tags::BITS));
                        return self.text(&canonical_bits(symbols, text));
                    }
                    return bits::push_bits(&mut self.out.bytes, positions);
                }
                Base::IdentityRef(bases)
                    if let Some(identity) = self.identity_named(place, text)
                        && (!place.is_union
                            || bases
                                .iter()
                                .all(|(_, base)| identity.may_derive_from(*base))) =>
                {
                    return self.identity(place, identity);
                }
                Base::Unknown | Base::LeafRef(_) => return self.untyped_text(place, text),
                _ => {}
            }
        }
        match place.types {
            [] => self.untyped_text(place, text),
            // The text fits no type, which the reader has reported.
            types => self.string(types, text),
        }
    }

    fn identity_named<'p>(&self, place: Place<'p>, text: &str) -> Option<&'p Identity>
    where
        'a: 'p,
    {
        let own_module = &*place.leaf?.data().module;
        let (module, name) = text.split_once(':').unwrap_or((own_module, text));
        let own = self.document.catalogue.identity(module, name);
        own.or_else(|| place.leaf?.catalogue().identity(module, name))
    }

    /// Writes a text whose type is not known. That is a fault, because JSON has strings for many
    /// types that are no text in CBOR.
    fn untyped_text(&mut self, place: Place<'_>, text: &str) {
        if let Some(leaf) = place.leaf
            && self.document.encoding != Encoding::Cbor
        {
            self.fault(leaf.path_hash, Class::SchemaError, |_| {
                format!(
                    "The type of {} is not known, so its text may stand for a number, an enum or an identity; \
                     load {} with all that it imports",
                    leaf.name, leaf.module
                )
            });
        }
        self.text(text);
    }

    fn string(&mut self, types: &[Arc<Type>], text: &str) {
        let standin = |ty: &Arc<Type>| standins::for_text(self.document.catalogue, ty, text);
        if self.style.uses_standins
            && let Some((tag, content)) = types.iter().find_map(standin)
        {
            self.head(Header::Tag(tag));
            return self.out.bytes.extend(content);
        }
        self.text(text);
    }

    /// Writes an instance-identifier (section 6.13). Returns its SID, or 0 if it is written as a path.
    pub fn identifier(&mut self, index: u32, has_keys: bool) -> u64 {
        let document = self.document;
        let identifier = document.identifier(index);
        let sid = match (self.style.keys, identifier.node) {
            (Keys::Sid, Some(node)) => self.sid_of(node),
            (_, Some(_)) => None,
            (_, None) => identifier.number,
        };
        let Some(sid) = sid else {
            self.text(&document.identifier_path(index));
            return 0;
        };
        let keys = if has_keys {
            document.keys_of(identifier)
        } else {
            &[]
        };
        if !keys.is_empty() {
            self.head(Header::Array(Some(1 + keys.len())));
        }
        self.head(Header::Positive(sid));
        let mut keys = keys.iter();
        if let Some(node) = identifier.node {
            for_each_key_slot(node, &mut |slot| {
                if let Some(key) = keys.next() {
                    self.typed(Place::of(slot.leaf), key);
                }
            });
        }
        keys.for_each(|extra| self.typed(Place::of(None), extra));
        sid
    }
}

/// `mantissa` × 10^`shift`, if that is a whole number.
fn rescaled(mantissa: i128, shift: i32) -> Option<i128> {
    let factor = 10_i128.checked_pow(shift.unsigned_abs())?;
    if shift >= 0 {
        return mantissa.checked_mul(factor);
    }
    (mantissa % factor == 0).then(|| mantissa / factor)
}

/// The positions of some bits, or `None` if one of the names is no bit's.
fn positions_of(symbols: &Symbols, names: &str) -> Option<Vec<u64>> {
    let position = |name| symbols.number(name)?.try_into().ok();
    names.split_whitespace().map(position).collect()
}
