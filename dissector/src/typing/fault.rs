//! What is wrong with a value. A fault becomes text only for a finding that is kept.

use std::fmt;

use sid_db::{Pattern, Ranges, StandIn, Symbols, Type};

use crate::finding::Rule;
use crate::printable::printable;
use crate::value::Value;

/// A value in its most useful form, and what is wrong with it.
pub struct Typed<'a> {
    pub value: Value<'a>,
    pub fault: Option<Fault<'a>>,
}

impl<'a> Typed<'a> {
    #[inline(always)]
    pub fn valid(value: Value<'a>) -> Self {
        Self { value, fault: None }
    }

    pub fn faulty(value: Value<'a>, rule: Rule, expected: Expected<'a>) -> Self {
        Self {
            value,
            fault: Some(Fault { rule, expected }),
        }
    }
}

/// What is wrong with a value. A fault is cheap to make, because a union tries one member after another.
#[derive(Debug)]
pub struct Fault<'a> {
    pub rule: Rule,
    pub expected: Expected<'a>,
}

#[derive(Debug)]
pub enum Expected<'a> {
    /// The reader's words for the item that encodes this type.
    Encoding(&'static str, &'a Type),
    /// The reader's words for the item that encodes this type, where a stand-in with this meaning was sent.
    NoStandIn(&'static str, &'a Type, StandIn),
    Range(&'a Ranges),
    Length(&'a Ranges),
    Pattern(&'a Type, &'a Pattern),
    /// Text that lacks this character.
    Without(char),
    Symbol(&'a Symbols),
    DerivedFrom(&'a str),
    FractionDigits(u8),
    Words(&'static str),
    OwnWords(String),
    /// A whole message, which says what was found too.
    Message(String),
}

impl<'a> Fault<'a> {
    /// Returns a fault unless `is_fine` is true.
    #[inline(always)]
    pub fn unless(is_fine: bool, rule: Rule, expected: Expected<'a>) -> Option<Self> {
        if is_fine {
            None
        } else {
            Some(Self { rule, expected })
        }
    }

    pub fn message(rule: Rule, message: String) -> Self {
        Self {
            rule,
            expected: Expected::Message(message),
        }
    }

    /// The fault's message, where `found` is what was sent.
    pub fn about(&self, found: impl fmt::Display) -> impl fmt::Display {
        fmt::from_fn(move |f| match &self.expected {
            Expected::Message(message) => f.write_str(message),
            expected => write!(f, "found {found}, expected {expected}"),
        })
    }
}

impl fmt::Display for Expected<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Encoding(item, ty) => write!(f, "{item} for {}", ty.name()),
            Self::NoStandIn(item, ty, meaning) => {
                write!(
                    f,
                    "{item}: the {} stand-in cannot stand for {}",
                    meaning.name(),
                    ty.name()
                )
            }
            Self::Range(ranges) => write!(f, "a value in {ranges}"),
            Self::Length(lengths) => write!(f, "a length in {lengths}"),
            Self::Pattern(ty, pattern) => {
                let verb = if pattern.inverted {
                    "does not match"
                } else {
                    "matches"
                };
                let source = printable(&pattern.source, 80);
                write!(f, "text that {verb} {source} for {}", ty.name())
            }
            Self::Without(character) => write!(
                f,
                "text without U+{:04X}, which YANG forbids",
                u32::from(*character)
            ),
            Self::Symbol(symbols) => write_choices(f, symbols),
            Self::DerivedFrom(base) => write!(f, "an identity derived from {base}"),
            Self::FractionDigits(digits) => write!(f, "at most {digits} fraction digits"),
            Self::Words(text) => f.write_str(text),
            Self::OwnWords(text) | Self::Message(text) => f.write_str(text),
        }
    }
}

fn write_choices(f: &mut fmt::Formatter<'_>, symbols: &Symbols) -> fmt::Result {
    const MOST: usize = 8;
    let names: Vec<_> = symbols
        .iter()
        .take(MOST)
        .map(|(number, name)| format!("{name} ({number})"))
        .collect();
    let more = if symbols.iter().len() > MOST {
        ", …"
    } else {
        ""
    };
    write!(f, "one of {}{more}", printable(&names.join(", "), 120))
}
