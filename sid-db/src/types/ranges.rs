//! The restrictions `range` and `length` (RFC 7950 sections 9.2.4 and 9.4.4).

use std::fmt;
use std::sync::Arc;

/// The least and the greatest value.
type Interval = (i128, i128);

const ANY_LENGTH: Interval = (0, u64::MAX as i128);
const MOST_INHERITED_INTERVALS: usize = 64;

/// The inclusive intervals of a `range` or `length` statement.
#[derive(Clone, Debug)]
pub struct Ranges {
    /// The intervals in ascending order. There is at least one.
    intervals: Arc<[Interval]>,
    /// The fraction digits of a `decimal64`, or 0.
    digits: u8,
}

impl Ranges {
    pub(crate) fn between(interval: Interval, digits: u8) -> Self {
        Self {
            intervals: Arc::new([interval]),
            digits,
        }
    }

    pub(crate) fn any_length() -> Self {
        Self::between(ANY_LENGTH, 0)
    }

    pub(crate) fn first_interval(&self) -> Option<Interval> {
        self.intervals.first().copied()
    }

    /// Whether `value` lies in one of the intervals.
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
    #[doc(hidden)]
    #[inline]
    pub fn allows_any_length(&self) -> bool {
        *self.intervals == [ANY_LENGTH]
    }

    /// Applies a statement's argument, in which `min` and `max` are the present bounds.
    pub(crate) fn restrict(&self, argument: &str) -> Option<Self> {
        let mut intervals = Vec::new();
        for part in argument.split('|') {
            let (low, high) = part.split_once("..").unwrap_or((part, part));
            let low = self.bound(low)?;
            let high = self.bound(high)?;
            if low > high {
                return None;
            }
            intervals.push((low, high));
        }
        intervals.sort_unstable();
        if !intervals.is_sorted_by(|(_, high), (next_low, _)| high < next_low) {
            return None;
        }
        let intervals = self.intersection(&intervals);
        if intervals.is_empty() {
            return None;
        }
        Some(Self {
            intervals: intervals.into(),
            digits: self.digits,
        })
    }

    /// The parts of `stated` that these ranges allow. A derived type allows no more than its parent,
    /// even with `min..max`.
    fn intersection(&self, stated: &[Interval]) -> Vec<Interval> {
        // Without this limit, each of many short statements could copy one long list of intervals.
        if self.intervals.len() > MOST_INHERITED_INTERVALS {
            return stated.to_vec();
        }
        let mut common = Vec::new();
        for &(low, high) in stated {
            let first = self.intervals.partition_point(|(_, end)| *end < low);
            let overlapping = self.intervals[first..]
                .iter()
                .take_while(|(start, _)| *start <= high);
            common.extend(overlapping.map(|&(start, end)| (start.max(low), end.min(high))));
        }
        common
    }

    fn bound(&self, text: &str) -> Option<i128> {
        match text.trim() {
            "min" => self.intervals.first().map(|(low, _)| *low),
            "max" => self.intervals.last().map(|(_, high)| *high),
            number => scaled(number, self.digits.into()),
        }
    }

    fn write_bound(&self, f: &mut fmt::Formatter<'_>, value: i128) -> fmt::Result {
        if self.digits == 0 {
            return write!(f, "{value}");
        }
        let sign = if value < 0 { "-" } else { "" };
        let unit = 10_u128.pow(self.digits.into());
        let whole = value.unsigned_abs() / unit;
        let fraction = value.unsigned_abs() % unit;
        let width = self.digits.into();
        write!(f, "{sign}{whole}.{fraction:0width$}")
    }
}

/// A decimal number in units of its last allowed fraction digit.
pub(crate) fn scaled(number: &str, digits: usize) -> Option<i128> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = fraction.trim_end_matches('0');
    if number.is_empty() || fraction.len() > digits {
        return None;
    }
    format!("{whole}{fraction:0<digits$}").parse().ok()
}

impl fmt::Display for Ranges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (low, high)) in self.intervals.iter().enumerate() {
            if index > 0 {
                f.write_str(" | ")?;
            }
            self.write_bound(f, *low)?;
            if low != high {
                f.write_str("..")?;
                self.write_bound(f, *high)?;
            }
        }
        Ok(())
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
    fn a_restriction_allows_nothing_that_its_parent_does_not() {
        let parent = Ranges::between((0, 255), 0)
            .restrict("1..5|9..300")
            .unwrap();
        assert_eq!(parent.to_string(), "1..5 | 9..255");
        assert_eq!(
            parent.restrict("3..max").unwrap().to_string(),
            "3..5 | 9..255"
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
        for argument in ["", "5..1", "1.5", "a..b", "1..5|3..9", "300"] {
            assert!(
                Ranges::between((0, 255), 0).restrict(argument).is_none(),
                "{argument}"
            );
        }
    }
}
