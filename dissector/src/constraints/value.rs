//! The values of XPath 1.0 with their conversions (section 4), and the logic of true, false and unknown.

use std::cmp::Ordering;

use sid_db::Node;

use crate::datastore::Place;
use crate::document::hash_of_text;
use crate::typing::comparable;

/// Some instances that are known to exist.
#[derive(Clone, Default)]
pub struct Nodes<'d> {
    pub places: Vec<Place<'d>>,
    /// Whether there may be others, which no message has shown.
    pub may_have_more: bool,
}

impl<'d> Nodes<'d> {
    pub fn one(place: Place<'d>) -> Self {
        Self::if_exists(place, Some(true))
    }

    pub fn unknown() -> Self {
        Self {
            places: Vec::new(),
            may_have_more: true,
        }
    }

    pub fn if_exists(place: Place<'d>, exists: Option<bool>) -> Self {
        Self {
            places: Vec::from_iter((exists == Some(true)).then_some(place)),
            may_have_more: exists.is_none(),
        }
    }

    pub fn append(&mut self, other: Self) {
        self.places.extend(other.places);
        self.may_have_more |= other.may_have_more;
    }

    pub fn remove_repeats(&mut self) {
        if self.places.len() > 1 {
            let mut seen = rustc_hash::FxHashSet::default();
            self.places.retain(|place| seen.insert(place.id()));
        }
    }

    /// The instances, if they are all known.
    pub fn all(&self) -> Option<&[Place<'d>]> {
        (!self.may_have_more).then_some(&self.places)
    }

    /// Whether any instance passes `test`.
    pub fn any(&self, test: impl FnMut(&Place<'d>) -> Option<bool>) -> Option<bool> {
        any(self
            .places
            .iter()
            .map(test)
            .chain(self.may_have_more.then_some(None)))
    }
}

#[derive(Clone)]
pub enum Value<'d> {
    Nodes(Nodes<'d>),
    Text(String),
    Number(f64),
    Bool(bool),
}

impl<'d> Value<'d> {
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Nodes(nodes) => nodes.any(|_| Some(true)),
            Self::Text(text) => Some(!text.is_empty()),
            Self::Number(number) => Some(*number != 0.0 && !number.is_nan()),
            Self::Bool(truth) => Some(*truth),
        }
    }

    pub fn into_nodes(self) -> Option<Nodes<'d>> {
        match self {
            Self::Nodes(nodes) => Some(nodes),
            Self::Text(_) | Self::Number(_) | Self::Bool(_) => None,
        }
    }
}

/// True if any is true, or else unknown if any is unknown. It reads no further than the first true one.
pub fn any(all: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for one in all {
        match one {
            Some(true) => return Some(true),
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

/// False if any is false, or else unknown if any is unknown.
pub fn all(all: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    not(any(all.into_iter().map(not)))
}

pub fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|truth| !truth)
}

/// XPath has no exponent, no plus sign and no word for a number.
pub fn number_in(text: &str) -> f64 {
    let text = text.trim_ascii();
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain = digits
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|_| is_plain).unwrap_or(f64::NAN)
}

pub fn text_of_number(number: f64) -> String {
    match number {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        // The pattern matches a negative zero too.
        0.0 => "0".into(),
        _ => number.to_string(),
    }
}

/// A hash that is the same for all spellings of one value of `leaf`.
pub fn hash_of_value(leaf: Node<'_>, text: &str) -> u64 {
    hash_of_text(leaf, &comparable(&leaf, text))
}

/// The order of two numbers. The outer `None` means that rounding may have decided it, and the inner
/// one that either is not a number.
pub fn order_of_numbers(left: f64, right: f64) -> Option<Option<Ordering>> {
    /// From here on, a double cannot hold every integer.
    const INEXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let is_close = (left - right).abs() <= 4.0 * f64::EPSILON * left.abs().min(right.abs());
    let is_doubtful = is_close && (left != right || left.abs() > INEXACT);
    (!is_doubtful).then(|| left.partial_cmp(&right))
}
