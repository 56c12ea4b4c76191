//! Gives a value its type, and checks it against that type's restrictions (RFC 7950 section 9).
//!
//! There is one function for each built-in type. The reader knows which items encode which type.

use std::borrow::Cow;
use std::sync::Arc;

use sid_db::{Base, Identity, IntegerKind, Item, NameHash, Ranges, Symbols, Type, is_identifier};

use super::context::Typing;
use super::fault::{Expected, Fault, Typed};
use super::missing::{unknown_module, unknown_sid};
use crate::document::is_push_module;
use crate::finding::Rule;
use crate::value::Value;

/// The bases of an identityref, each as `module:name` and as its hash.
type Bases = [(Arc<str>, NameHash)];

#[inline(always)]
pub fn integer<'a>(
    typing: Typing<'a>,
    kind: IntegerKind,
    ranges: &'a Ranges,
    number: i128,
) -> Typed<'a> {
    let is_fine = !typing.checks_values || ranges.contains(number);
    Typed {
        value: integer_value(kind, number),
        fault: Fault::unless(is_fine, Rule::Range, Expected::Range(ranges)),
    }
}

/// Types a decimal. It may have any exponent that needs no more than the type's fraction `digits`.
pub fn decimal<'a>(digits: u8, ranges: &'a Ranges, mantissa: i128, exponent: i8) -> Typed<'a> {
    let value = Value::Decimal { mantissa, exponent };
    // The ranges count in units of the last fraction digit.
    let shift = i32::from(exponent) + i32::from(digits);
    let factor = 10_i128.checked_pow(shift.unsigned_abs());
    let units = match factor {
        _ if mantissa == 0 => Some(0),
        _ if shift >= 0 => factor.and_then(|factor| mantissa.checked_mul(factor)),
        Some(factor) if mantissa % factor == 0 => Some(mantissa / factor),
        _ => {
            return Typed::faulty(
                value,
                Rule::FractionDigits,
                Expected::FractionDigits(digits),
            );
        }
    };
    let is_fine = units.is_some_and(|units| ranges.contains(units));
    Typed {
        value,
        fault: Fault::unless(is_fine, Rule::Range, Expected::Range(ranges)),
    }
}

#[inline(always)]
pub fn string<'a>(typing: Typing<'a>, ty: &'a Type, text: Cow<'a, str>) -> Typed<'a> {
    Typed {
        fault: check_text(typing, ty, &text),
        value: Value::Text(text),
    }
}

#[inline]
pub fn check_text<'a>(typing: Typing<'a>, ty: &'a Type, text: &str) -> Option<Fault<'a>> {
    if !typing.checks_values {
        return None;
    }
    breach_of_text(ty, text)
}

pub fn binary<'a>(typing: Typing<'a>, lengths: &'a Ranges, bytes: Cow<'a, [u8]>) -> Typed<'a> {
    let is_fine = !typing.checks_values || lengths.contains(bytes.len() as i128);
    Typed {
        value: Value::Bytes(bytes),
        fault: Fault::unless(is_fine, Rule::Length, Expected::Length(lengths)),
    }
}

pub fn identity_by_sid<'a>(typing: Typing<'a>, bases: &'a Bases, sid: u64) -> Typed<'a> {
    let as_sent = Value::Integer(sid.into());
    match typing.library.item(typing.catalogue, sid) {
        Some(Item::Identity(identity)) => derived_identity(typing, bases, identity),
        Some(other) => {
            let expected = Expected::OwnWords(format!("an identity, not the {other}"));
            Typed::faulty(as_sent, Rule::Identity, expected)
        }
        None => {
            let message = Expected::Message(unknown_sid(sid, typing));
            Typed::faulty(as_sent, Rule::UnknownSid, message)
        }
    }
}

/// Types an identity. An identity that is sent without a module is in `leaf_module`.
pub fn identity_by_name<'a>(
    typing: Typing<'a>,
    bases: &'a Bases,
    leaf_module: &str,
    text: Cow<'a, str>,
) -> Typed<'a> {
    let (module, name) = text.split_once(':').unwrap_or((leaf_module, &text));
    let found = typing
        .catalogues_with(module)
        .find_map(|one| one.identity(module, name));
    if let Some(identity) = found {
        let mut typed = derived_identity(typing, bases, identity);
        // Released JSON has YANG-Push's own identities as they were sent, and scripts rely on that.
        if is_push_module(leaf_module) && !text.contains(':') {
            typed.value = Value::Text(text);
        }
        return typed;
    }
    if typing.has_module(module) {
        let fits = |identity: &&Identity| {
            bases
                .iter()
                .all(|(_, base)| identity.may_derive_from(*base))
        };
        let meant = typing.catalogue.identities_named(name).find(fits);
        let expected = Expected::OwnWords(match meant {
            Some(meant) => format!(
                "{}:{name}, because {module} does not define it",
                meant.module
            ),
            None => format!("an identity that {module} defines"),
        });
        return Typed::faulty(Value::Text(text), Rule::Identity, expected);
    }
    if !(is_identifier(module) && is_identifier(name)) {
        let expected = Expected::Words("the name of an identity");
        return Typed::faulty(Value::Text(text), Rule::Identity, expected);
    }
    let message = Expected::Message(unknown_module(module));
    Typed::faulty(Value::Text(text), Rule::UnknownModule, message)
}

fn derived_identity<'a>(typing: Typing<'a>, bases: &'a Bases, identity: &'a Identity) -> Typed<'a> {
    let value = Value::Identity(identity);
    if !typing.checks_values {
        return Typed::valid(value);
    }
    match bases
        .iter()
        .find(|(_, base)| !identity.may_derive_from(*base))
    {
        Some((base, _)) => Typed::faulty(value, Rule::Identity, Expected::DerivedFrom(base)),
        None => Typed::valid(value),
    }
}

/// The first restriction of a string type that `text` breaks.
#[inline]
pub fn breach_of_text<'a>(ty: &'a Type, text: &str) -> Option<Fault<'a>> {
    let Base::String { lengths, patterns } = &ty.base else {
        return None;
    };
    if !lengths.allows_any_length() && !lengths.contains(text.chars().count() as i128) {
        return Some(Fault {
            rule: Rule::Length,
            expected: Expected::Length(lengths),
        });
    }
    if let Some(broken) = patterns.iter().find(|pattern| !pattern.allows(text)) {
        return Some(Fault {
            rule: Rule::Pattern,
            expected: Expected::Pattern(ty, broken),
        });
    }
    Some(Fault {
        rule: Rule::NotUtf8,
        expected: Expected::Without(forbidden_character(text)?),
    })
}

/// The first character that no YANG string may have: a C0 control other than white space, or a
/// noncharacter (section 9.4).
#[inline]
fn forbidden_character(text: &str) -> Option<char> {
    // In UTF-8, each such character starts with a byte outside this range.
    if text.bytes().all(|byte| (b' '..0xef).contains(&byte)) {
        return None;
    }
    text.chars().find(|character| match u32::from(*character) {
        0x09 | 0x0a | 0x0d => false,
        0x00..=0x1f | 0xfdd0..=0xfdef => true,
        code => code & 0xfffe == 0xfffe,
    })
}

#[inline(always)]
pub fn integer_value<'a>(kind: IntegerKind, number: i128) -> Value<'a> {
    if kind.bits == 64 {
        Value::Integer64(number)
    } else {
        Value::Integer(number)
    }
}

#[inline]
pub fn enum_by_number(symbols: &Symbols, sent: i128) -> Typed<'_> {
    if let Ok(number) = i64::try_from(sent)
        && let Some(name) = symbols.name(number)
    {
        return Typed::valid(Value::Enum { number, name });
    }
    Typed::faulty(
        Value::Integer(sent),
        Rule::NoSuchEnum,
        Expected::Symbol(symbols),
    )
}

pub fn enum_by_name<'a>(symbols: &'a Symbols, sent: Cow<'a, str>) -> Typed<'a> {
    match symbols.number(&sent) {
        Some(number) => enum_by_number(symbols, number.into()),
        None => Typed::faulty(
            Value::Text(sent),
            Rule::NoSuchEnum,
            Expected::Symbol(symbols),
        ),
    }
}

/// Types bits that are sent as their names, with spaces between.
pub fn bit_names<'a>(symbols: &'a Symbols, names: Cow<'a, str>) -> Typed<'a> {
    let are_known = names
        .split_whitespace()
        .all(|name| symbols.number(name).is_some());
    Typed {
        value: Value::Text(names),
        fault: Fault::unless(are_known, Rule::NoSuchBit, Expected::Symbol(symbols)),
    }
}
