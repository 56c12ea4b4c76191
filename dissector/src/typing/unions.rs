//! Chooses the member of a union that a value is for (RFC 7950 section 9.12).

use std::sync::Arc;

use sid_db::{Base, Type};

use super::fault::{Fault, Typed};
use crate::finding::{Class, Rule};

/// Types a value as the first member that allows it, or else as the member that comes closest.
/// The result is `None` if what was sent encodes no member at all.
///
/// `read_as` gives `None` where the value is plainly meant for another member.
pub fn union<'a>(
    members: &'a [Arc<Type>],
    mut read_as: impl FnMut(&'a Type) -> Option<Typed<'a>>,
) -> Option<Typed<'a>> {
    let mut closest: Option<(Distance, Typed<'a>)> = None;
    let mut has_read_identifier = false;
    for member in members {
        if matches!(member.base, Base::InstanceIdentifier) {
            // One reading is as good as another, and identifiers nest.
            if has_read_identifier {
                continue;
            }
            has_read_identifier = true;
        }
        let Some(typed) = read_as(member) else {
            continue;
        };
        let Some(distance) = typed.fault.as_ref().map(Distance::of) else {
            return Some(typed);
        };
        if closest.as_ref().is_none_or(|(least, _)| distance < *least) {
            closest = Some((distance, typed));
        }
    }
    let (_, typed) = closest?;
    let is_wrong_type = typed
        .fault
        .as_ref()
        .is_some_and(|fault| fault.rule == Rule::WrongType);
    (!is_wrong_type).then_some(typed)
}

/// How far a value is from fitting a member of a union. The nearest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    Restriction,
    MissingTag,
    OtherType,
}

impl Distance {
    fn of(fault: &Fault<'_>) -> Self {
        match fault.rule {
            Rule::UnionTag => Self::MissingTag,
            rule if rule.class() == Class::TypeMismatch => Self::OtherType,
            _ => Self::Restriction,
        }
    }
}
