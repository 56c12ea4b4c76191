//! What a message changes: the paths, each counter's rate, and a line that puts the most telling change first.

use std::fmt::Write;

use sid_db::{Role, Shape};

use crate::capture::Described;
use crate::counter::{self, ReadTime, count_in};
use crate::datastore::{Change, Previous};
use crate::devices::{BackToDefault, Turnover, reset_scopes};
use crate::document::{Document, Paths};
use crate::printable::{Printable, printable};
use crate::value::Value;

/// How much a change says about a device. The most telling comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Interest {
    StateOrSetting,
    /// A number or a time that the device measures, and that may change in every poll.
    Measure,
    Counter,
}

fn interest(document: &Document<'_>, change: &Change<'_>) -> Interest {
    let element = &document.elements[change.element];
    let Some(node) = element.schema.filter(|node| node.role != Role::Config) else {
        return Interest::StateOrSetting;
    };
    if node.is_counter {
        return Interest::Counter;
    }
    let is_time = node
        .ty
        .as_ref()
        .is_some_and(|ty| ty.shape == Some(Shape::DateTime));
    match element.value {
        Value::Integer(_) | Value::Integer64(_) | Value::Decimal { .. } => Interest::Measure,
        _ if is_time => Interest::Measure,
        _ => Interest::StateOrSetting,
    }
}

/// Whether a change comes from a `null` or a deleting edit, and so is among the gone values too.
fn is_removal(document: &Document<'_>, change: &Change<'_>) -> bool {
    let edits = &document.edits;
    matches!(document.elements[change.element].value, Value::Null)
        || document.is_deleted(change.element)
        || edits
            .binary_search_by_key(&change.element, |edit| edit.target_leaf)
            .is_ok()
}

impl Described<'_> {
    /// Hands `visit` the path of each value that differs from the last known one, or is gone.
    pub fn for_each_changed_path(&self, mut visit: impl FnMut(&str)) {
        if let Some(document) = self.document() {
            let mut paths = Paths::new(document);
            for change in self
                .changes()
                .filter(|change| !is_removal(document, change))
            {
                visit(paths.of(change.element));
            }
        }
        self.gone().for_each(visit);
    }

    /// Whether the message is a read in which an entry is new, a value is gone, or a setting or a
    /// status has changed. Counters, measurements and timestamps do not count.
    pub fn shows_new_state(&self) -> bool {
        let Some(document) = self.document().filter(|_| self.is_read()) else {
            // The code of a response alone can show that the target of a read is gone.
            return !self.message.meaning.effect().is_write() && self.gone().next().is_some();
        };
        self.gone().next().is_some()
            || self.turnover().is_some_and(|turnover| turnover.entries > 0)
            || self
                .changes()
                .any(|change| interest(document, &change) == Interest::StateOrSetting)
    }

    /// Works out the rates of the message's changed counters.
    #[doc(hidden)]
    pub fn change_rates(&self) -> ChangeRates<'_, '_> {
        let scopes = self.document().zip(self.all_changes());
        ChangeRates {
            described: self,
            time: self.read_time(),
            reset_scopes: scopes
                .map(|(document, changes)| reset_scopes(document, changes))
                .unwrap_or_default(),
        }
    }

    /// Appends the changes, such as
    /// `…/interface[name='3']/oper-status = down (was up), 8 more changes`. Returns whether
    /// anything has changed.
    pub(super) fn push_news(&self, line: &mut String, document: &Document<'_>) -> bool {
        const MOST_SHOWN: usize = 3;
        let none = Turnover::default();
        let turnover = self.turnover().unwrap_or(&none);
        let mut count = self.gone().count() - turnover.values_in_entries + turnover.entries;
        let mut states = Vec::new();
        let mut best_other: Option<(Interest, Change<'_>)> = None;
        for change in self
            .changes()
            .filter(|change| !is_removal(document, change))
        {
            count += 1;
            match interest(document, &change) {
                Interest::StateOrSetting if states.len() < MOST_SHOWN => states.push(change),
                Interest::StateOrSetting => {}
                other if best_other.is_none_or(|(best, _)| other < best) => {
                    best_other = Some((other, change))
                }
                _ => {}
            }
        }
        let mut told = 0;
        let mut begin_part = |line: &mut String| {
            if told > 0 {
                line.push_str(", ");
            }
            told += 1;
        };
        for change in &states {
            begin_part(line);
            self.push_change(line, document, change);
        }
        let defaults = self.back_to_defaults();
        for back in defaults.iter().take(MOST_SHOWN - states.len()) {
            begin_part(line);
            document.push_short_path(line, self.gone().nth(back.place).unwrap_or_default());
            push_default(line, back);
        }
        let first_without_default = (0..)
            .zip(defaults)
            .take_while(|(place, back)| back.place == *place)
            .count();
        let first_gone = turnover
            .first_gone
            .as_deref()
            .or(self.gone().nth(first_without_default));
        let first_new = turnover.first_new.as_deref();
        for (path, fate) in [(first_gone, " is gone"), (first_new, " is new")] {
            if let Some(path) = path {
                begin_part(line);
                document.push_short_path(line, path);
                line.push_str(fate);
            }
        }
        if told == 0 {
            let Some((_, change)) = best_other else {
                return false;
            };
            self.push_change(line, document, &change);
            told = 1;
        }
        match count - told {
            0 => {}
            1 => line.push_str(", 1 more change"),
            more => line.extend([", ", itoa::Buffer::new().format(more), " more changes"]),
        }
        true
    }

    fn push_change(&self, line: &mut String, document: &Document<'_>, change: &Change<'_>) {
        document.push_summary_of_one(line, change.element);
        self.push_previous(line, change);
    }

    pub(super) fn push_previous(&self, line: &mut String, change: &Change<'_>) {
        line.push_str(" (was ");
        // An error only means that the value is cut short.
        let _ = write!(Printable::new(line, 40), "{}", change.previous);
        if self.was_default(change.element) {
            line.push_str(", the default");
        }
        line.push(')');
    }

    /// Says what the [gone](Self::gone) value at `place` has become, such as ` = true, the default (was false)`.
    /// Returns whether its leaf has a default now.
    #[doc(hidden)]
    pub fn push_default_of_gone(&self, line: &mut String, place: usize) -> bool {
        let defaults = self.back_to_defaults();
        let found = defaults.binary_search_by_key(&place, |back| back.place);
        found
            .map(|index| push_default(line, &defaults[index]))
            .is_ok()
    }
}

fn push_default(line: &mut String, back: &BackToDefault) {
    let (default, previous) = (printable(&back.default, 40), printable(&back.previous, 40));
    line.extend([" = ", &default, ", the default (was ", &previous, ")"]);
}

/// The rates of a message's changed counters: see [`Described::change_rates`].
pub struct ChangeRates<'d, 'a> {
    described: &'d Described<'a>,
    time: ReadTime,
    reset_scopes: Vec<String>,
}

impl ChangeRates<'_, '_> {
    /// A counter's growth per second. It is `None` for a value that is not a counter, across a
    /// reset, and where a time is unknown.
    pub fn of(&self, change: &Change<'_>) -> Option<f64> {
        let described = self.described;
        // A watch knows the previous rate too, and so tells a wrap from a reset more surely.
        if let Some(watched) = described.watched_rate(change.element) {
            return watched;
        }
        let document = described.document()?;
        let element = &document.elements[change.element];
        let node = element.schema.filter(|node| node.is_counter)?;
        if !self.reset_scopes.is_empty() {
            let path = document.path(change.element);
            if self
                .reset_scopes
                .iter()
                .any(|scope| path.starts_with(scope))
            {
                return None;
            }
        }
        let previous = match change.previous {
            Previous::Integer(number) => number.try_into().ok()?,
            Previous::Text(digits) => digits.parse().ok()?,
        };
        let elapsed = described.time_since(change.frame, self.time)?;
        counter::rate(node, [previous, count_in(&element.value)?], elapsed, None)
    }
}

/// Appends a rate with three digits or more, such as `0.125/s` and `1500/s`.
pub fn push_rate(out: &mut String, rate: f64) {
    let decimals = match rate {
        100.0.. | 0.0 => 0,
        10.0.. => 1,
        1.0.. => 2,
        0.01.. => 3,
        _ => 6,
    };
    match scaled_and_rounded(rate, decimals) {
        Some(scaled) => {
            let (unit, mut digits) = (10_u64.pow(decimals), itoa::Buffer::new());
            out.push_str(digits.format(scaled / unit));
            if decimals > 0 {
                // The leading 1 keeps the fraction's zeros.
                out.extend([".", &digits.format(unit + scaled % unit)[1..]]);
            }
        }
        // Writing to a string cannot fail.
        None => _ = write!(out, "{rate:.0$}", decimals as usize),
    }
    out.push_str("/s");
}

/// `number` times 10 to the power of `decimals`, rounded as `format!` rounds it, which takes ten times as
/// long. The result is `None` for a number that is negative, very large or very small.
fn scaled_and_rounded(number: f64, decimals: u32) -> Option<u64> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const BIAS: u32 = f64::MAX_EXP as u32 - 1;
    if !(1e-9..1e12).contains(&number) {
        return None;
    }
    // The number is exactly `mantissa` divided by 2 to the power of `shift`.
    let bits = number.to_bits();
    let mantissa = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let shift = BIAS + FRACTION_BITS - (bits >> FRACTION_BITS) as u32;
    let exact = u128::from(mantissa) * 10_u128.pow(decimals);
    let (whole, rest, half) = (exact >> shift, exact & ((1 << shift) - 1), 1 << (shift - 1));
    let rounds_up = rest > half || (rest == half && whole % 2 == 1);
    (whole + u128::from(rounds_up)).try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_is_rounded_as_format_rounds_it() {
        let fractions = (0..40_000)
            .flat_map(|count| [3.0, 16.0, 1000.0, 7e7].map(|divisor| f64::from(count) / divisor));
        for rate in fractions.chain([1e-12, 99.95, 9.995, 1e12, 1e19, f64::INFINITY]) {
            let mut text = String::new();
            push_rate(&mut text, rate);
            let decimals = text
                .find('.')
                .map_or(0, |point| text.len() - point - "./s".len());
            assert_eq!(text, format!("{rate:.decimals$}/s"));
        }
    }
}
