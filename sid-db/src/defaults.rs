//! The default values of a leaf or a leaf-list (RFC 7950 sections 7.6.1 and 7.7.2).

use std::sync::Arc;

use crate::types::{Base, Type};
use crate::yang::split_prefix;

/// Each is as its module writes it.
#[derive(Clone, Debug, Default)]
pub struct Defaults {
    pub own: Vec<Arc<str>>,
    /// That of the nearest typedef that has one. It counts only where the node has none.
    pub of_type: Option<Arc<str>>,
}

impl Defaults {
    pub fn contains(&self, value: &str, ty: &Type) -> bool {
        let in_force = if self.own.is_empty() {
            self.of_type.as_slice()
        } else {
            &self.own
        };
        in_force.iter().any(|default| is_same(default, value, ty))
    }
}

/// A module may write one value in several ways.
fn is_same(default: &str, value: &str, ty: &Type) -> bool {
    if default == value {
        return true;
    }
    match &ty.base {
        Base::Integer { .. } => integer(default).is_some_and(|number| value.parse() == Ok(number)),
        Base::Decimal { .. } => default
            .parse::<f64>()
            .is_ok_and(|number| value.parse() == Ok(number)),
        // A module has a prefix where a value has the name of a module.
        Base::IdentityRef(_) => split_prefix(default).1 == split_prefix(value).1,
        Base::Bits(_) => sorted_words(default) == sorted_words(value),
        Base::Union(members) => members.iter().any(|member| is_same(default, value, member)),
        _ => false,
    }
}

/// Section 9.2.1 lets a default be hexadecimal or octal.
fn integer(text: &str) -> Option<i128> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let digits = text.trim_start_matches(['+', '-']);
    let magnitude = match digits.strip_prefix("0x") {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
        None if digits.starts_with('0') => u64::from_str_radix(digits, 8),
        None => digits.parse(),
    };
    Some(sign * i128::from(magnitude.ok()?))
}

fn sorted_words(text: &str) -> Vec<&str> {
    let mut words: Vec<_> = text.split_whitespace().collect();
    words.sort_unstable();
    words
}
