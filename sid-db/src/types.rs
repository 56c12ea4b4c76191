//! YANG types, resolved down to a built-in type with its restrictions.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{NameHash, Pattern, StandInSet};

#[derive(Clone, Debug)]
pub struct Type {
    /// The typedefs that lead to the built-in type, nearest first, each as `module:name`.
    pub typedefs: Vec<Arc<str>>,
    /// For a leafref, that of its target.
    pub base: Base,
    /// The meaning that a well-known typedef gives to a string.
    pub shape: Option<Shape>,
    /// Whether the type is restricted further than the typedef that gave it its shape.
    pub narrows_shape: bool,
    /// The stand-ins allowed; `None` if the stand-in table does not mention this type.
    pub standins: Option<StandInSet>,
    pub units: Option<Arc<str>>,
}

#[derive(Clone, Debug)]
// A plain tag is quicker to match on than one hidden in a member.
#[repr(u8)]
pub enum Base {
    Integer {
        kind: IntegerKind,
        ranges: Ranges,
    },
    /// The ranges count in units of the last fraction digit.
    Decimal {
        digits: u8,
        ranges: Ranges,
    },
    String {
        lengths: Ranges,
        patterns: Vec<Arc<Pattern>>,
    },
    Binary {
        lengths: Ranges,
    },
    Boolean,
    Empty,
    Enumeration(Arc<Symbols>),
    Bits(Arc<Symbols>),
    /// Each base as `module:name`, and its hash.
    IdentityRef(Vec<(Arc<str>, NameHash)>),
    InstanceIdentifier,
    /// The members, with nested unions flattened.
    Union(Vec<Arc<Type>>),
    /// A leafref not yet followed. None is left in a finished catalogue.
    LeafRef(Arc<str>),
    /// A defect or a missing module hides the type.
    Unknown,
}

impl Type {
    pub(crate) fn new(base: Base) -> Self {
        Self {
            typedefs: Vec::new(),
            base,
            shape: None,
            narrows_shape: false,
            standins: None,
            units: None,
        }
    }

    /// The name of the built-in type.
    pub fn base_name(&self) -> &'static str {
        match &self.base {
            Base::Integer { kind, .. } => kind.name(),
            Base::Decimal { .. } => "decimal64",
            Base::String { .. } => "string",
            Base::Binary { .. } => "binary",
            Base::Boolean => "boolean",
            Base::Empty => "empty",
            Base::Enumeration(_) => "enumeration",
            Base::Bits(_) => "bits",
            Base::IdentityRef(_) => "identityref",
            Base::InstanceIdentifier => "instance-identifier",
            Base::Union(_) => "union",
            Base::LeafRef(_) => "leafref",
            Base::Unknown => "unknown",
        }
    }

    pub(crate) fn usual_range(&self) -> Option<UsualRange> {
        let Base::Integer { kind, ranges } = &self.base else {
            return None;
        };
        let (low, high) = *ranges.intervals.first()?;
        Some(UsualRange {
            low: low.try_into().ok()?,
            high: high.try_into().unwrap_or(i64::MAX),
            kind: *kind,
        })
    }

    /// Whether this type, or a member of it, is an IP address or prefix.
    #[inline]
    pub fn takes_addresses(&self) -> bool {
        let is_address = |ty: &Self| matches!(ty.shape, Some(Shape::Ipv4(_) | Shape::Ipv6(_)));
        is_address(self)
            || matches!(&self.base, Base::Union(members) if members.iter().any(|member| is_address(member)))
    }

    /// The nearest typedef, or else the built-in type.
    pub fn name(&self) -> &str {
        self.typedefs.first().map_or(self.base_name(), |name| name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntegerKind {
    pub signed: bool,
    pub bits: u8,
}

impl IntegerKind {
    const NAMES: [&str; 8] = [
        "uint8", "uint16", "uint32", "uint64", "int8", "int16", "int32", "int64",
    ];

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let index = Self::NAMES.iter().position(|known| *known == name)?;
        Some(Self {
            signed: index >= 4,
            bits: 8 << (index % 4),
        })
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[usize::from(self.signed) * 4 + self.bits.trailing_zeros() as usize - 3]
    }

    pub fn bounds(self) -> (i128, i128) {
        let count = 1 << self.bits;
        if self.signed {
            (-count / 2, count / 2 - 1)
        } else {
            (0, count - 1)
        }
    }
}

/// The first interval of an integer type, as far as it lies within `i64`.
#[derive(Clone, Copy, Debug)]
pub struct UsualRange {
    pub low: i64,
    pub high: i64,
    pub kind: IntegerKind,
}

/// The inclusive intervals of a `range` or `length` statement.
#[derive(Clone, Debug)]
pub struct Ranges {
    /// Ascending and never empty.
    intervals: Arc<[(i128, i128)]>,
    digits: u8,
}

impl Ranges {
    pub(crate) fn between((low, high): (i128, i128), digits: u8) -> Self {
        Self {
            intervals: Arc::new([(low, high)]),
            digits,
        }
    }

    #[inline]
    pub fn contains(&self, value: i128) -> bool {
        if let [(low, high)] = *self.intervals {
            return (low..=high).contains(&value);
        }
        let next = self.intervals.partition_point(|(_, high)| *high < value);
        self.intervals
            .get(next)
            .is_some_and(|(low, _)| *low <= value)
    }

    /// Whether these ranges, as lengths, exclude nothing.
    #[inline]
    pub fn allows_any_length(&self) -> bool {
        *self.intervals == [(0, u64::MAX.into())]
    }

    /// Applies a statement's argument, in which `min` and `max` are the present bounds.
    pub(crate) fn restrict(&self, argument: &str) -> Option<Self> {
        let bound = |text: &str| match text.trim() {
            "min" => self.intervals.first().map(|first| first.0),
            "max" => self.intervals.last().map(|last| last.1),
            number => scaled(number, self.digits),
        };
        let interval = |part: &str| {
            let (low, high) = part.split_once("..").unwrap_or((part, part));
            bound(low)
                .zip(bound(high))
                .filter(|(low, high)| low <= high)
        };
        let mut intervals: Vec<_> = argument.split('|').map(interval).collect::<Option<_>>()?;
        intervals.sort_unstable();
        let disjoint = intervals.windows(2).all(|pair| pair[0].1 < pair[1].0);
        disjoint.then(|| Self {
            intervals: intervals.into(),
            digits: self.digits,
        })
    }

    fn write_bound(&self, f: &mut fmt::Formatter<'_>, value: i128) -> fmt::Result {
        if self.digits == 0 {
            return write!(f, "{value}");
        }
        let (sign, unit) = (
            if value < 0 { "-" } else { "" },
            10_u128.pow(self.digits.into()),
        );
        let (whole, fraction) = (value.unsigned_abs() / unit, value.unsigned_abs() % unit);
        write!(
            f,
            "{sign}{whole}.{fraction:0width$}",
            width = self.digits.into()
        )
    }
}

/// A decimal number in units of its last allowed fraction digit.
fn scaled(number: &str, digits: u8) -> Option<i128> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = fraction.trim_end_matches('0');
    let fits = !number.is_empty() && fraction.len() <= digits.into();
    fits.then(|| {
        format!("{whole}{fraction:0<width$}", width = digits.into())
            .parse()
            .ok()
    })?
}

impl fmt::Display for Ranges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (low, high)) in self.intervals.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " | " })?;
            self.write_bound(f, *low)?;
            if low != high {
                f.write_str("..")?;
                self.write_bound(f, *high)?;
            }
        }
        Ok(())
    }
}

/// The names of an enumeration with their values, or of bits with their positions.
#[derive(Debug, Default)]
pub struct Symbols {
    by_number: Vec<(i64, Arc<str>)>,
    by_name: FxHashMap<Arc<str>, i64>,
}

impl Symbols {
    pub(crate) fn new(mut by_number: Vec<(i64, Arc<str>)>) -> Self {
        by_number.sort_by_key(|symbol| symbol.0);
        let by_name = by_number
            .iter()
            .map(|(number, name)| (name.clone(), *number))
            .collect();
        Self { by_number, by_name }
    }

    #[inline]
    pub fn name(&self, number: i64) -> Option<&str> {
        let index = self
            .by_number
            .binary_search_by_key(&number, |symbol| symbol.0)
            .ok()?;
        Some(&self.by_number[index].1)
    }

    pub fn number(&self, name: &str) -> Option<i64> {
        self.by_name.get(name).copied()
    }

    /// In ascending order of number.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (i64, &str)> {
        self.by_number
            .iter()
            .map(|(number, name)| (*number, &**name))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    DateTime,
    Date,
    Uuid,
    HexString,
    Mac,
    DottedQuad,
    Ipv4(IpForm),
    Ipv6(IpForm),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IpForm {
    /// An address that may have a zone.
    Address,
    AddressNoZone,
    Prefix,
    AddressAndPrefix,
}

impl Shape {
    pub(crate) fn of_typedef(name: &str) -> Option<Self> {
        if let Some(name) = name.strip_prefix("ietf-inet-types:") {
            let form = match name.get(4..)? {
                "-address" => IpForm::Address,
                "-address-no-zone" => IpForm::AddressNoZone,
                "-prefix" => IpForm::Prefix,
                "-address-and-prefix" => IpForm::AddressAndPrefix,
                _ => return None,
            };
            return match &name[..4] {
                "ipv4" => Some(Self::Ipv4(form)),
                "ipv6" => Some(Self::Ipv6(form)),
                _ => None,
            };
        }
        match name {
            "ietf-yang-types:date-and-time" => Some(Self::DateTime),
            "ietf-yang-types:date-no-zone" | "ietf-yang-types:date" => Some(Self::Date),
            "ietf-yang-types:uuid" => Some(Self::Uuid),
            "ietf-yang-types:hex-string" | "ietf-yang-types:phys-address" => Some(Self::HexString),
            "ietf-yang-types:mac-address" | "ieee802-types:mac-address" => Some(Self::Mac),
            "ietf-yang-types:dotted-quad" => Some(Self::DottedQuad),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn min_and_max_are_the_bounds_of_the_parent_type() {
        let parent = Ranges::between((0, 255), 0)
            .restrict("10..20 | 30..40")
            .unwrap();
        assert_eq!(
            parent.restrict("min..12|max").unwrap().to_string(),
            "10..12 | 40"
        );
        assert_eq!(
            [9, 10, 25, 40, 41].map(|n| parent.contains(n)),
            [false, true, false, true, false]
        );
    }

    #[test]
    fn decimal_bounds_are_scaled() {
        let ranges = Ranges::between((-1000, 1000), 2)
            .restrict("-0.5 .. 3.14")
            .unwrap();
        assert_eq!(ranges.to_string(), "-0.50..3.14");
        assert!(ranges.contains(314) && !ranges.contains(315));
    }

    #[test]
    fn faulty_ranges_are_refused() {
        for argument in ["", "5..1", "1.5", "a..b", "1..5|3..9"] {
            assert!(
                Ranges::between((0, 255), 0).restrict(argument).is_none(),
                "{argument}"
            );
        }
    }
}
