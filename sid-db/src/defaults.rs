//! The `default` statements of a node, and the canonical text of their values (RFC 7950 sections
//! 7.6.1, 7.7.2 and 7.9.3).

use std::sync::Arc;

use crate::types::ranges::scaled;
use crate::types::symbols::Symbols;
use crate::types::{Base, Type};
use crate::yang::split_prefix;

/// The defaults that the modules state for one node.
#[derive(Clone, Debug, Default)]
pub struct Defaults {
    /// The node's own defaults, after any `refine` and `deviate`.
    pub own: Vec<Arc<WrittenDefault>>,
    /// The default of the nearest typedef that has one. It counts only where the node has none.
    pub of_type: Option<Arc<WrittenDefault>>,
}

impl Defaults {
    pub fn in_force(&self) -> &[Arc<WrittenDefault>] {
        if self.own.is_empty() {
            self.of_type.as_slice()
        } else {
            &self.own
        }
    }
}

/// The argument of a `default` statement, with what its prefixes mean in its file.
#[derive(Debug)]
pub struct WrittenDefault {
    pub text: Arc<str>,
    /// The module of the identity or the case that the text names, if the text is such a name.
    pub module: Option<Arc<str>>,
    /// The text with modules in place of its prefixes, if it looks like an instance-identifier.
    pub path: Option<Arc<str>>,
}

/// Tells whether the identity of a module and a name is a value of an `identityref` type.
pub type IdentityCheck<'a> = &'a dyn Fn(&str, &str, &Type) -> bool;

impl WrittenDefault {
    /// The value as RFC 7951 writes it, without quotes. A text that `ty` forbids stays as it is.
    pub fn canonical(&self, ty: &Type, allows_identity: IdentityCheck<'_>) -> String {
        let value = match &ty.base {
            Base::Union(members) => members
                .iter()
                .find_map(|member| self.read_as(member, allows_identity)),
            // A string stays as it is whether or not it is allowed, so its patterns need not be compiled.
            Base::String { .. } => None,
            _ => self.read_as(ty, &|_, _, _| true),
        };
        value.unwrap_or_else(|| self.text.to_string())
    }

    /// Whether `value`, which need not be canonical, is this default for a leaf of `leafs_module`.
    pub fn is(&self, value: &str, ty: &Type, leafs_module: &str) -> bool {
        if *self.text == *value {
            return true;
        }
        let canonical = match &ty.base {
            Base::Union(members) => {
                return members.iter().any(|ty| self.is(value, ty, leafs_module));
            }
            Base::Integer { .. } => value.parse().ok().map(|number: i128| number.to_string()),
            Base::Decimal { digits, .. } => {
                scaled(value, usize::from(*digits)).map(|units| decimal(units, *digits))
            }
            Base::IdentityRef(_) => {
                let (module, name) = split_prefix(value);
                Some(format!("{}:{name}", module.unwrap_or(leafs_module)))
            }
            Base::Bits(symbols) => bits(value, symbols),
            Base::InstanceIdentifier => Some(value.into()),
            _ => None,
        };
        canonical.is_some() && canonical == self.read_as(ty, &|_, _, _| true)
    }

    /// The canonical text, if this default is a value of `ty`, which is not a union.
    fn read_as(&self, ty: &Type, allows_identity: IdentityCheck<'_>) -> Option<String> {
        let text = &*self.text;
        let as_written = |is_allowed: bool| is_allowed.then(|| text.to_string());
        match &ty.base {
            Base::Integer { ranges, .. } => {
                let number = integer(text).filter(|number| ranges.contains(*number))?;
                Some(number.to_string())
            }
            Base::Decimal { digits, ranges } => {
                let units = scaled(text, usize::from(*digits))?;
                ranges.contains(units).then(|| decimal(units, *digits))
            }
            Base::IdentityRef(_) => {
                let module = self.module.as_deref()?;
                let (_, name) = split_prefix(text);
                allows_identity(module, name, ty).then(|| format!("{module}:{name}"))
            }
            Base::Bits(symbols) => bits(text, symbols),
            Base::InstanceIdentifier => self.path.as_deref().map(String::from),
            Base::String { lengths, patterns } => as_written(
                lengths.contains(text.chars().count() as i128)
                    && patterns.iter().all(|pattern| pattern.allows(text)),
            ),
            Base::Enumeration(symbols) => as_written(symbols.number(text).is_some()),
            Base::Boolean => as_written(matches!(text, "true" | "false")),
            Base::Binary { .. } => as_written(is_base64(text)),
            Base::Empty | Base::Union(_) | Base::LeafRef(_) | Base::Unknown => None,
        }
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

/// Section 9.3.2 wants at least one digit on each side of the point, and no other trailing zero.
fn decimal(units: i128, digits: u8) -> String {
    let sign = if units < 0 { "-" } else { "" };
    let digits = usize::from(digits);
    let padded = format!("{:0>width$}", units.unsigned_abs(), width = digits + 1);
    let (whole, fraction) = padded.split_at(padded.len() - digits);
    format!("{sign}{whole}.{:0<1}", fraction.trim_end_matches('0'))
}

/// Section 9.7.2 wants the names in the order of their positions.
fn bits(text: &str, symbols: &Symbols) -> Option<String> {
    let mut set = Vec::new();
    for name in text.split_whitespace() {
        set.push((symbols.number(name)?, name));
    }
    set.sort_unstable();
    set.dedup();
    let names: Vec<_> = set.into_iter().map(|(_, name)| name).collect();
    Some(names.join(" "))
}

fn is_base64(text: &str) -> bool {
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
    text.len().is_multiple_of(4) && text.bytes().all(is_digit)
}
