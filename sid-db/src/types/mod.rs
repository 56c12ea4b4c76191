//! YANG types, resolved down to a built-in type with its restrictions.

mod character_sets;
pub(crate) mod integer;
pub(crate) mod pattern;
pub(crate) mod ranges;
pub(crate) mod shape;
pub(crate) mod symbols;
pub(crate) mod xsd_regex;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::files::standin::StandInSet;
use crate::limits;
use crate::name_hash::NameHash;
use integer::{IntegerKind, UsualRange};
use pattern::Pattern;
use ranges::Ranges;
use shape::Shape;
use symbols::Symbols;

/// The type of a leaf, with all that its chain of typedefs says.
#[derive(Clone, Debug)]
pub struct Type {
    /// The typedefs that lead to the built-in type, nearest first, each as `module:name`.
    pub typedefs: Vec<Arc<str>>,
    /// The built-in type with its restrictions. A leafref has those of its target.
    pub base: Base,
    /// The meaning that a well-known typedef gives to a string.
    pub shape: Option<Shape>,
    /// Whether the type is restricted further than the typedef that gave it its shape.
    #[doc(hidden)]
    pub narrows_shape: bool,
    /// The stand-ins allowed; `None` if the stand-in table does not mention this type.
    pub standins: Option<StandInSet>,
    /// The `units` of the nearest typedef that has any.
    pub units: Option<Arc<str>>,
}

/// A built-in type with its restrictions (RFC 7950 section 9).
#[derive(Clone, Debug)]
// A plain discriminant is quicker to match on than one that is hidden in a member.
#[repr(u8)]
pub enum Base {
    /// `int8` to `uint64`.
    Integer {
        /// The integer's sign and width.
        kind: IntegerKind,
        /// The values allowed.
        ranges: Ranges,
    },
    /// `decimal64`.
    Decimal {
        /// `fraction-digits`, from 1 to 18.
        digits: u8,
        /// The values allowed, in units of the last fraction digit.
        ranges: Ranges,
    },
    /// `string`.
    String {
        /// The lengths allowed, in characters.
        lengths: Ranges,
        /// The patterns, all of which a value must meet.
        patterns: Vec<Arc<Pattern>>,
    },
    /// `binary`.
    Binary {
        /// The lengths allowed, in bytes.
        lengths: Ranges,
    },
    /// `boolean`.
    Boolean,
    /// `empty`: the leaf is present or absent.
    Empty,
    /// `enumeration`, with its names and values.
    Enumeration(Arc<Symbols>),
    /// `bits`, with its names and positions.
    Bits(Arc<Symbols>),
    /// `identityref`, with each base as `module:name`, and its hash.
    IdentityRef(Vec<(Arc<str>, NameHash)>),
    /// `instance-identifier`.
    InstanceIdentifier,
    /// The members of a `union`, with nested unions flattened.
    Union(Vec<Arc<Type>>),
    /// A leafref not yet followed. None is left in a finished catalogue.
    LeafRef(Arc<str>),
    /// A defect or a missing module hides the type.
    Unknown,
}

impl Base {
    /// The built-in type of this name, if it is one that needs no substatement.
    pub(crate) fn plain(name: &str) -> Option<Self> {
        Some(match name {
            "string" => Self::String {
                lengths: Ranges::any_length(),
                patterns: Vec::new(),
            },
            "binary" => Self::Binary {
                lengths: Ranges::any_length(),
            },
            "boolean" => Self::Boolean,
            "empty" => Self::Empty,
            "instance-identifier" => Self::InstanceIdentifier,
            _ => {
                let kind = IntegerKind::from_name(name)?;
                let ranges = Ranges::between(kind.bounds(), 0);
                Self::Integer { kind, ranges }
            }
        })
    }

    /// A union of `members`, with nested unions flattened and repeats dropped. If too many members are
    /// left, the type is unknown.
    pub(crate) fn union_of(members: impl IntoIterator<Item = Arc<Type>>) -> Self {
        let mut flat = Vec::new();
        let mut seen = FxHashSet::default();
        for member in members {
            let alternatives = match &member.base {
                Self::Union(inner) => inner.as_slice(),
                _ => std::slice::from_ref(&member),
            };
            for alternative in alternatives {
                if seen.insert(Arc::as_ptr(alternative)) {
                    flat.push(alternative.clone());
                }
            }
            if flat.len() > limits::UNION_MEMBERS {
                return Self::Unknown;
            }
        }
        Self::Union(flat)
    }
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
        let (low, high) = ranges.first_interval()?;
        Some(UsualRange {
            low: low.try_into().ok()?,
            high: high.try_into().unwrap_or(i64::MAX),
            kind: *kind,
        })
    }

    /// Whether this type, or a member of it, is an IP address or prefix.
    #[doc(hidden)]
    #[inline]
    pub fn takes_addresses(&self) -> bool {
        let is_address = |ty: &Self| matches!(ty.shape, Some(Shape::Ipv4(_) | Shape::Ipv6(_)));
        if is_address(self) {
            return true;
        }
        match &self.base {
            Base::Union(members) => members.iter().any(|member| is_address(member)),
            _ => false,
        }
    }

    /// Sets the stand-ins of this type, and of each member of it.
    pub(crate) fn allow_standins(&mut self, allowed: StandInSet) {
        self.standins = Some(allowed);
        if let Base::Union(members) = &mut self.base {
            for member in members {
                Arc::make_mut(member).standins = Some(allowed);
            }
        }
    }

    /// Whether this type, or a member of it, is a leafref that has not been followed.
    pub(crate) fn holds_leafref(&self) -> bool {
        match &self.base {
            Base::Union(members) => members.iter().any(|member| member.holds_leafref()),
            base => matches!(base, Base::LeafRef(_)),
        }
    }

    /// Whether this type, or a member of it, is an instance-identifier or a leafref that has not been followed.
    pub(crate) fn holds_reference(&self) -> bool {
        match &self.base {
            Base::Union(members) => members.iter().any(|member| member.holds_reference()),
            base => matches!(base, Base::LeafRef(_) | Base::InstanceIdentifier),
        }
    }

    /// Whether this is a counter. The IETF, OpenConfig and many vendors each define `counter32` and
    /// `counter64`, so the typedef's module does not matter.
    pub(crate) fn is_counter(&self) -> bool {
        let is_counter = |typedef: &Arc<str>| {
            let name = typedef.rsplit(':').next().unwrap_or_default();
            name.eq_ignore_ascii_case("counter32") || name.eq_ignore_ascii_case("counter64")
        };
        matches!(self.base, Base::Integer { .. }) && self.typedefs.iter().any(is_counter)
    }

    /// The nearest typedef, or else the built-in type.
    pub fn name(&self) -> &str {
        self.typedefs.first().map_or(self.base_name(), |name| name)
    }
}
