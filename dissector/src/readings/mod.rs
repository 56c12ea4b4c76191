//! How engineers read raw values: times, gate masks and the like. A reading is shown beside its
//! value, and never takes the value's place in a field or in JSON.

mod table;
mod time;

use std::fmt::Write;

use sid_db::{Kind, Node};

use crate::document::{Document, Form};
use crate::value::Value;
pub use table::{GATE_ENTRY, GATE_INTERVAL, GATE_LISTS};
use table::{Meaning, SELF_EXPLAINING, Sign, TABLE, USUAL_IDENTITIES};
pub use time::{NANOSECOND, SECOND, Time};

/// A value as an engineer reads it.
pub enum Reading {
    Time(Time),
    /// One bit for each open traffic class, with class 7 the highest.
    Gates(u8),
}

impl Reading {
    pub fn push_to(&self, out: &mut String) {
        match *self {
            Self::Time(time) => time.push_to(out),
            Self::Gates(0) => out.push_str("all closed"),
            Self::Gates(u8::MAX) => out.push_str("all open"),
            Self::Gates(mask) => push_open_gates(out, mask),
        }
    }
}

/// Appends the open classes from the highest down, such as `TC7 TC4-0 open`.
fn push_open_gates(out: &mut String, mut mask: u8) {
    while mask != 0 {
        let highest = mask.ilog2();
        let run = (mask << mask.leading_zeros()).leading_ones();
        let lowest = highest + 1 - run;
        // Writing to a string cannot fail.
        let _ = match run {
            1 => write!(out, "TC{highest} "),
            2 => write!(out, "TC{highest} TC{lowest} "),
            _ => write!(out, "TC{highest}-{lowest} "),
        };
        mask &= (1 << lowest) - 1;
    }
    out.push_str("open");
}

fn meaning_of(node: Node<'_>) -> Option<Meaning> {
    // Counters are most of a datastore, and few of them count time.
    if node.is_counter && node.units.is_none() {
        return None;
    }
    let typedefs = node.ty.as_ref().map_or(&[][..], |ty| &ty.typedefs);
    let fits = |sign: &Sign| match sign {
        Sign::Units(names) => node
            .units
            .as_deref()
            .is_some_and(|units| names.iter().any(|name| name.eq_ignore_ascii_case(units))),
        Sign::Typedef(names) => typedefs.iter().any(|own| names.contains(&&**own)),
        Sign::Name { modules, names } => {
            names.contains(&&*node.name)
                && modules.iter().any(|start| node.module.starts_with(start))
        }
    };
    let (_, meaning) = TABLE.iter().find(|(sign, _)| fits(sign))?;
    Some(*meaning)
}

/// Whether the reading of this leaf needs no name in the summary of its entry.
pub fn explains_itself(leaf: Node<'_>) -> bool {
    SELF_EXPLAINING.contains(&&*leaf.name)
}

/// Whether a value is so usual that the summary of its entry leaves it out.
pub fn goes_without_saying(value: &Value<'_>) -> bool {
    matches!(value, Value::Identity(identity) if USUAL_IDENTITIES.contains(&&*identity.name))
}

impl Document<'_> {
    /// The reading of an element, if the table has one for its node.
    #[inline]
    pub(crate) fn reading(&self, index: usize) -> Option<Reading> {
        let element = &self.elements[index];
        let node = element.schema?;
        if element.form == Form::Map && node.kind == Kind::Container {
            let is_fraction = element.subtree_end() == index + 3
                && matches!(meaning_of(node), Some(Meaning::FractionOfSeconds));
            return is_fraction.then(|| self.fraction_of_seconds(index).map(Reading::Time))?;
        }
        let (Value::Integer(number) | Value::Integer64(number)) = element.value else {
            return None;
        };
        match meaning_of(node)? {
            Meaning::Gates => number.try_into().ok().map(Reading::Gates),
            Meaning::Time(unit) => Time::new(number, unit, 1).map(Reading::Time),
            Meaning::ScaledNanoseconds => Time::new(number, NANOSECOND, 1 << 16).map(Reading::Time),
            Meaning::LogOfSeconds => {
                let power = 1_i128.checked_shl(number.unsigned_abs().try_into().ok()?);
                // PTP gives special meanings to the ends of the range, such as 127 for "never".
                let power = power.filter(|_| number.abs() <= 24)?;
                let (count, divisor) = if number < 0 { (1, power) } else { (power, 1) };
                Time::new(count, SECOND, divisor).map(Reading::Time)
            }
            Meaning::FractionOfSeconds => None,
        }
    }

    /// Whether a reading only repeats the element's number and its units.
    pub(crate) fn is_reading_idle(&self, index: usize, reading: &Reading) -> bool {
        let node = self.elements[index]
            .schema
            .filter(|node| node.units.is_some());
        match (reading, node.and_then(meaning_of)) {
            (Reading::Time(time), Some(Meaning::Time(unit))) => time.is_shown_in(unit),
            _ => false,
        }
    }

    /// The time in a container that has a `numerator` and a `denominator`.
    pub(crate) fn fraction_of_seconds(&self, container: usize) -> Option<Time> {
        let part = |name| self.integer_named(container, name);
        Time::new(part("numerator")?, SECOND, part("denominator")?)
    }

    pub(crate) fn child_called(&self, parent: usize, name: &str) -> Option<usize> {
        let is_called = |child: &usize| {
            let node = self.elements[*child].schema;
            node.is_some_and(|node| *node.name == *name)
        };
        self.children(Some(parent)).find(is_called)
    }

    pub(crate) fn integer_named(&self, parent: usize, name: &str) -> Option<i128> {
        match self.elements[self.child_called(parent, name)?].value {
            Value::Integer(number) | Value::Integer64(number) => Some(number),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gates_are_listed_from_the_highest_class_down() {
        for (mask, expected) in [
            (0, "all closed"),
            (255, "all open"),
            (128, "TC7 open"),
            (1, "TC0 open"),
            (96, "TC6 TC5 open"),
            (0b1001_1111, "TC7 TC4-0 open"),
        ] {
            let mut text = String::new();
            Reading::Gates(mask).push_to(&mut text);
            assert_eq!(text, expected);
        }
    }
}
