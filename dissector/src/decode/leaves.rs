//! Reads a value by its type (RFC 9254 section 6), and checks it against the type's restrictions.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sid_db::{Base, IntegerKind, Item, NameHash, Node, Ranges, StandIn, Symbols, Type};

use super::Decoder;
use super::elements::Place;
use super::identifiers::Usage;
use super::report::{Expected, Fault, unknown_module, unknown_sid};
use crate::cbor::{self, Atom, Stop};
use crate::standin::Content;
use crate::value::for_each_bit;
use crate::{Rule, Value};

const TEXT_DATE: u64 = 0;
const BIGNUM: u64 = 2;
const NEGATIVE_BIGNUM: u64 = 3;
const DECIMAL_FRACTION: u64 = 4;
pub const BITS: u64 = 43;
pub const ENUMERATION: u64 = 44;
pub const IDENTITY: u64 = 45;
pub const IDENTIFIER: u64 = 46;

/// A value in its most useful form, and what is wrong with it.
pub type Reading<'a> = (Value<'a>, Option<Fault<'a>>);

/// An item that is to be read as a value.
#[derive(Clone, Copy)]
pub struct Sent<'a, 's> {
    pub atom: &'s Atom<'a>,
    pub encoded: &'a [u8],
    /// The module of the leaf, which is that of an identity sent without one.
    pub module: &'a str,
    pub depth: usize,
}

impl<'a> Sent<'a, '_> {
    pub fn plain(self) -> Value<'a> {
        Value::plain(self.atom.clone(), self.encoded)
    }

    pub fn refused(self, rule: Rule, expected: Expected<'a>) -> Reading<'a> {
        (self.plain(), Some(Fault { rule, expected }))
    }
}

pub fn unless<'a>(is_fine: bool, rule: Rule, expected: Expected<'a>) -> Option<Fault<'a>> {
    (!is_fine).then_some(Fault { rule, expected })
}

impl<'a> Decoder<'a> {
    /// Reads the usual value, a short integer or a boolean that `node` allows. [`Self::leaf`] reads any.
    #[inline(always)]
    pub(super) fn usual_leaf(&mut self, index: usize, node: Node<'a>) -> Option<()> {
        let (mut reader, node, element) =
            (self.reader, node.data(), &mut self.document.elements[index]);
        match &node.usual_range {
            Some(range) => {
                let number = reader
                    .short_integer()
                    .filter(|number| (range.low..=range.high).contains(number))?;
                element.value.set(integer(range.kind, number.into()));
            }
            None => match &node.ty.as_ref()?.base {
                Base::Enumeration(symbols) => {
                    let number = reader.short_integer()?;
                    element.value.set(Value::Enum {
                        number,
                        name: symbols.name(number)?,
                    });
                }
                Base::Boolean => element.value.set(Value::Bool(reader.boolean()?)),
                _ => return None,
            },
        }
        (element.end, self.reader.offset) = (reader.offset as u32, reader.offset);
        Some(())
    }

    #[inline(never)]
    pub(super) fn leaf(&mut self, Place { index, depth, .. }: Place) -> Result<(), Stop> {
        let start = self.reader.offset;
        let atom = self.reader.atom(depth)?;
        let node = self.document.elements[index].schema.map(Node::data);
        let encoded = &self.document.payload[start..self.reader.offset];
        let sent = Sent {
            atom: &atom,
            encoded,
            module: node.map_or("", |node| &node.module),
            depth,
        };
        let (value, fault) = self.value(node.and_then(|node| node.ty.as_deref()), sent);
        if matches!(value, Value::Bytes(_)) {
            self.document.binaries.push(index as u32);
        }
        self.end_value(index, value);
        if let Some(fault) = fault {
            self.report_value(index, &fault);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn value(&mut self, ty: Option<&'a Type>, sent: Sent<'a, '_>) -> Reading<'a> {
        let Some(ty) = ty else {
            return self.untyped_value(sent);
        };
        let unchecked = !self.context.check_values;
        match (&ty.base, sent.atom) {
            (Base::Integer { kind, ranges }, Atom::Integer(number))
                if kind.signed || *number >= 0 =>
            {
                (
                    integer(*kind, *number),
                    unless(
                        unchecked || ranges.contains(*number),
                        Rule::Range,
                        Expected::Range(ranges),
                    ),
                )
            }
            (Base::Boolean, Atom::Bool(value)) => (Value::Bool(*value), None),
            (Base::Enumeration(symbols), Atom::Integer(number)) => {
                match i64::try_from(*number)
                    .ok()
                    .and_then(|number| symbols.name(number))
                {
                    Some(name) => (
                        Value::Enum {
                            number: *number as i64,
                            name,
                        },
                        None,
                    ),
                    None => sent.refused(Rule::NoSuchEnum, Expected::Symbol(symbols)),
                }
            }
            (Base::String { .. }, Atom::Text(text)) => {
                (Value::Text(text.clone()), self.check_text(ty, text))
            }
            _ => self.rarer_value(ty, sent),
        }
    }

    #[inline(never)]
    fn rarer_value(&mut self, ty: &'a Type, sent: Sent<'a, '_>) -> Reading<'a> {
        match (&ty.base, sent.atom) {
            (Base::Unknown | Base::LeafRef(_), _) => self.untyped_value(sent),
            (Base::Union(members), _) => self.union(ty, members, sent),
            (Base::Empty, Atom::Null) => (Value::Empty, None),
            (Base::Binary { lengths }, Atom::Bytes(bytes)) => (
                Value::Bytes(bytes.clone()),
                self.check_length(lengths, || bytes.len()),
            ),
            (Base::Decimal { digits, ranges }, Atom::Tagged(DECIMAL_FRACTION, content))
                if let Some(parts) = fraction(content) =>
            {
                self.decimal(parts, *digits, ranges, sent)
            }
            (Base::Bits(symbols), Atom::Bytes(_) | Atom::Array) => bits(ty, symbols, sent),
            (Base::IdentityRef(bases), Atom::Integer(0..) | Atom::Text(_)) => {
                self.identity(bases, sent)
            }
            (Base::InstanceIdentifier, Atom::Integer(0..) | Atom::Array | Atom::Text(_)) => {
                let (index, fault) = self.identifier(sent.encoded, Usage::Value, sent.depth);
                (Value::Identifier(index), fault)
            }
            (Base::String { .. }, Atom::BadText(_)) => {
                sent.refused(Rule::NotUtf8, Expected::Text("valid UTF-8"))
            }
            (_, Atom::Tagged(tag, content))
                if let Some(meaning) = self.document.catalogue.standin(*tag) =>
            {
                self.standin(ty, meaning, content, sent)
            }
            _ => (
                self.most_useful(ty, sent),
                Some(Fault {
                    rule: Rule::WrongType,
                    expected: Expected::Type(ty),
                }),
            ),
        }
    }

    /// What the sender of a wrongly encoded value most likely meant.
    fn most_useful(&mut self, ty: &'a Type, sent: Sent<'a, '_>) -> Value<'a> {
        match (&ty.base, sent.atom) {
            (Base::Enumeration(symbols), Atom::Text(name)) => enum_named(symbols, name),
            (Base::Enumeration(symbols), Atom::Tagged(ENUMERATION, name))
                if let Atom::Text(name) = Atom::of(name) =>
            {
                enum_named(symbols, &name)
            }
            // Short text may be base64 by chance.
            (Base::Binary { .. }, Atom::Text(text)) if text.len() >= 32 => BASE64_STANDARD
                .decode(&**text)
                .ok()
                .map(|bytes| Value::Bytes(bytes.into())),
            _ => None,
        }
        .unwrap_or_else(|| self.untyped_value(sent).0)
    }

    /// With no type to go by, tags still say what they hold.
    pub(super) fn untyped_value(&mut self, sent: Sent<'a, '_>) -> Reading<'a> {
        let (tag, content) = match sent.atom {
            Atom::Tagged(tag, content) => (*tag, *content),
            Atom::BadText(_) => return sent.refused(Rule::NotUtf8, Expected::Text("valid UTF-8")),
            _ => return (sent.plain(), None),
        };
        let inner = Sent {
            atom: &Atom::of(content),
            encoded: content,
            depth: sent.depth + 1,
            ..sent
        };
        let value = match (tag, inner.atom) {
            (TEXT_DATE | BITS | ENUMERATION, Atom::Text(_)) => Some(inner.plain()),
            (DECIMAL_FRACTION, _) => fraction(content).and_then(|(exponent, mantissa)| {
                Some(Value::Decimal {
                    mantissa,
                    exponent: exponent.try_into().ok()?,
                })
            }),
            (IDENTITY, Atom::Integer(0..) | Atom::Text(_)) => Some(self.identity(&[], inner).0),
            (IDENTIFIER, Atom::Integer(0..) | Atom::Array | Atom::Text(_)) => Some(
                Value::Identifier(self.identifier(content, Usage::Value, inner.depth).0),
            ),
            _ => (self.document.catalogue.standin(tag))
                .filter(|meaning| Content::read(*meaning, content).is_ok())
                .map(|meaning| Value::StandIn { meaning, content }),
        };
        (value.unwrap_or_else(|| sent.plain()), None)
    }

    #[inline]
    fn check_length(
        &self,
        lengths: &'a Ranges,
        length: impl FnOnce() -> usize,
    ) -> Option<Fault<'a>> {
        let is_fine = !self.context.check_values
            || lengths.allows_any_length()
            || lengths.contains(length() as i128);
        unless(is_fine, Rule::Length, Expected::Length(lengths))
    }

    #[inline]
    fn check_text(&self, ty: &'a Type, text: &str) -> Option<Fault<'a>> {
        let Base::String { lengths, patterns } = &ty.base else {
            return None;
        };
        self.check_length(lengths, || text.chars().count())
            .or_else(|| {
                let broken = patterns
                    .iter()
                    .find(|pattern| self.context.check_values && !pattern.allows(text))?;
                Some(Fault {
                    rule: Rule::Pattern,
                    expected: Expected::Pattern(ty, broken),
                })
            })
    }

    /// Section 6.3. Any exponent will do that needs no more digits than the type has.
    fn decimal(
        &self,
        (exponent, mantissa): (i128, i128),
        digits: u8,
        ranges: &'a Ranges,
        sent: Sent<'a, '_>,
    ) -> Reading<'a> {
        let Ok(exponent) = i8::try_from(exponent) else {
            return sent.refused(Rule::Range, Expected::Range(ranges));
        };
        let shift = i32::from(exponent) + i32::from(digits);
        let factor = 10_i128.checked_pow(shift.unsigned_abs());
        let fault =
            if mantissa != 0 && shift < 0 && factor.is_none_or(|factor| mantissa % factor != 0) {
                Some(Fault {
                    rule: Rule::FractionDigits,
                    expected: Expected::FractionDigits(digits),
                })
            } else {
                let scaled = |factor| {
                    if shift < 0 {
                        Some(mantissa / factor)
                    } else {
                        mantissa.checked_mul(factor)
                    }
                };
                let scaled = if mantissa == 0 {
                    Some(0)
                } else {
                    factor.and_then(scaled)
                };
                unless(
                    scaled.is_some_and(|scaled| ranges.contains(scaled)),
                    Rule::Range,
                    Expected::Range(ranges),
                )
            };
        (Value::Decimal { mantissa, exponent }, fault)
    }

    /// Section 6.10.
    fn identity(&self, bases: &'a [(Arc<str>, NameHash)], sent: Sent<'a, '_>) -> Reading<'a> {
        let (library, catalogue) = (self.context.library, self.document.catalogue);
        let identity = match sent.atom {
            Atom::Integer(sid) => match library.item(catalogue, *sid as u64) {
                Some(Item::Identity(identity)) => identity,
                Some(other) => {
                    return sent.refused(
                        Rule::Identity,
                        Expected::Owned(format!("an identity, not the {other}")),
                    );
                }
                None => {
                    return sent.refused(
                        Rule::UnknownSid,
                        Expected::Message(unknown_sid(*sid as u64)),
                    );
                }
            },
            Atom::Text(text) => {
                let (module, name) = text.split_once(':').unwrap_or((sent.module, text));
                match library
                    .starting_with(catalogue)
                    .find_map(|catalogue| catalogue.identity(module, name))
                {
                    Some(identity) => identity,
                    None if self.has_module(module) => {
                        return sent.refused(
                            Rule::Identity,
                            Expected::Owned(format!("an identity that {module} defines")),
                        );
                    }
                    None => {
                        return sent.refused(
                            Rule::UnknownModule,
                            Expected::Message(unknown_module(module)),
                        );
                    }
                }
            }
            _ => return (sent.plain(), None),
        };
        let foreign = bases
            .iter()
            .find(|base| self.context.check_values && !identity.may_derive_from(base.1));
        (
            Value::Identity(identity),
            foreign.map(|base| Fault {
                rule: Rule::Identity,
                expected: Expected::Base(&base.0),
            }),
        )
    }

    fn standin(
        &self,
        ty: &'a Type,
        meaning: StandIn,
        content: &'a [u8],
        sent: Sent<'a, '_>,
    ) -> Reading<'a> {
        let is_allowed = ty.standins.is_some_and(|allowed| allowed.contains(meaning));
        let misused = Fault {
            rule: Rule::WrongStandIn,
            expected: Expected::NoStandIn(ty, meaning),
        };
        let read = match Content::read(meaning, content) {
            Ok(read) => read,
            Err(expected) if is_allowed => {
                return sent.refused(Rule::BadStandIn, Expected::Text(expected));
            }
            Err(_) => return (sent.plain(), Some(misused)),
        };
        let fault = match ty.shape.and_then(|shape| read.fits(shape)) {
            _ if !is_allowed => Some(misused),
            Some(false) => Some(Fault {
                rule: Rule::WrongStandIn,
                expected: Expected::Type(ty),
            }),
            _ if read.has_host_bits() => unless(
                false,
                Rule::BadStandIn,
                Expected::Text("no bit set beyond the prefix length"),
            ),
            Some(true) if !ty.narrows_shape => None,
            _ => self.check_text(ty, &read.to_string()),
        };
        (Value::StandIn { meaning, content }, fault)
    }
}

#[inline]
fn integer<'a>(kind: IntegerKind, number: i128) -> Value<'a> {
    if kind.bits == 64 {
        Value::Integer64(number)
    } else {
        Value::Integer(number)
    }
}

pub fn enum_named<'a>(symbols: &'a Symbols, name: &str) -> Option<Value<'a>> {
    let number = symbols.number(name)?;
    Some(Value::Enum {
        number,
        name: symbols.name(number)?,
    })
}

/// The exponent and the mantissa of a decimal fraction.
fn fraction(content: &[u8]) -> Option<(i128, i128)> {
    let mut parts = cbor::items(content).map(Atom::of);
    let (Atom::Array, [Some(Atom::Integer(exponent)), Some(mantissa), None]) =
        (Atom::of(content), [(); 3].map(|()| parts.next()))
    else {
        return None;
    };
    match mantissa {
        Atom::Integer(mantissa) => Some((exponent, mantissa)),
        Atom::Tagged(tag @ (BIGNUM | NEGATIVE_BIGNUM), content)
            if let Atom::Bytes(bytes) = Atom::of(content) =>
        {
            let number = bytes.iter().try_fold(0_i128, |number, byte| {
                Some(number.checked_mul(256)? + i128::from(*byte))
            })?;
            Some((exponent, if tag == BIGNUM { number } else { -1 - number }))
        }
        _ => None,
    }
}

/// Section 6.7. Trailing zero bytes may be accepted in silence, and are.
fn bits<'a>(ty: &'a Type, symbols: &'a Symbols, sent: Sent<'a, '_>) -> Reading<'a> {
    let (mut count, mut was_bytes, mut badly_formed) = (0, None, None);
    for part in cbor::items(sent.encoded).map(Atom::of) {
        let is_bytes = match part {
            Atom::Bytes(_) => true,
            Atom::Integer(0..) => false,
            _ => return sent.refused(Rule::WrongType, Expected::Type(ty)),
        };
        if matches!(part, Atom::Integer(0)) {
            badly_formed = Some("offsets above 0 in a bits array");
        } else if was_bytes == Some(is_bytes) {
            badly_formed = Some("byte strings and offsets to alternate in a bits array");
        }
        (count, was_bytes) = (count + 1, Some(is_bytes));
    }
    match (count, was_bytes) {
        (1, Some(true)) => badly_formed = Some("a lone byte string without a bits array around it"),
        (_, Some(false)) => {
            badly_formed =
                badly_formed.or(Some("a byte string after the last offset of a bits array"))
        }
        _ => {}
    }
    let unnamed = for_each_bit(sent.encoded, |position| {
        symbols.name(position).map(drop).ok_or(())
    });
    // Each bit without a name is shown as a number, which takes up to 70 times its room.
    if unnamed.is_err() && sent.encoded.len() > crate::limits::KEY_TEXT {
        return sent.refused(Rule::NoSuchBit, Expected::Symbol(symbols));
    }
    let fault = unless(unnamed.is_ok(), Rule::NoSuchBit, Expected::Symbol(symbols)).or(
        badly_formed.map(|expected| Fault {
            rule: Rule::BitsArray,
            expected: Expected::Text(expected),
        }),
    );
    (
        Value::Bits {
            symbols,
            encoded: sent.encoded,
        },
        fault,
    )
}
