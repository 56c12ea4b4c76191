//! A length of time, in the unit that suits it.

/// The units of time, in picoseconds.
pub const NANOSECOND: i128 = 1000;
pub const SECOND: i128 = 1_000_000_000 * NANOSECOND;
const MINUTE: i128 = 60 * SECOND;
const DAY: i128 = 24 * 60 * MINUTE;

const SHORT_UNITS: [(i128, &str); 4] = [
    (SECOND, " s"),
    (SECOND / 1000, " ms"),
    (1000 * NANOSECOND, " µs"),
    (NANOSECOND, " ns"),
];
const LONG_UNITS: [(i128, &str); 4] = [
    (DAY, " d"),
    (60 * MINUTE, " h"),
    (MINUTE, " min"),
    (SECOND, " s"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub picoseconds: i128,
    is_exact: bool,
}

impl Time {
    /// The time `count × unit ÷ divisor`. It is `None` for a divisor of 0, and for a time of ten
    /// years or more, which is a date and no length.
    pub fn new(count: i128, unit: i128, divisor: i128) -> Option<Self> {
        let product = count.checked_mul(unit)?;
        let picoseconds = product.checked_div(divisor)?;
        (picoseconds.unsigned_abs() < (3650 * DAY).unsigned_abs()).then_some(Self {
            picoseconds,
            is_exact: picoseconds * divisor == product,
        })
    }

    fn short_unit(self) -> Option<(i128, &'static str)> {
        let length = self.picoseconds.abs();
        let fitting = SHORT_UNITS.into_iter().find(|(unit, _)| length >= *unit);
        (length < 2 * MINUTE).then(|| fitting.unwrap_or((NANOSECOND, " ns")))
    }

    /// Whether the time's text has the same number as a count of `unit`.
    pub fn is_shown_in(self, unit: i128) -> bool {
        self.picoseconds == 0 || self.short_unit().is_some_and(|(own, _)| own == unit)
    }

    /// Appends the time, such as `250 µs` or `1 h 5 min`. One that is cut off starts with `about`.
    pub fn push_to(self, out: &mut String) {
        const MILLION: i128 = 1_000_000;
        let length = self.picoseconds.abs();
        let unit = self.short_unit();
        let lost = unit.map_or(length % SECOND, |(unit, _)| length * MILLION % unit);
        if !self.is_exact || lost != 0 {
            out.push_str("about ");
        }
        if self.picoseconds < 0 {
            out.push('-');
        }
        let Some((unit, name)) = unit else {
            return push_long(out, length);
        };
        out.push_str(itoa::Buffer::new().format(length / unit));
        let millionths = length % unit * MILLION / unit;
        if millionths > 0 {
            let mut digits = itoa::Buffer::new();
            let with_leading_one = digits.format(MILLION + millionths);
            out.extend([".", with_leading_one[1..].trim_end_matches('0')]);
        }
        out.push_str(name);
    }

    pub fn text(self) -> String {
        let mut text = String::new();
        self.push_to(&mut text);
        text
    }
}

fn push_long(out: &mut String, mut rest: i128) {
    let mut separator = "";
    for (unit, name) in LONG_UNITS {
        if rest >= unit {
            out.extend([separator, itoa::Buffer::new().format(rest / unit), name]);
            separator = " ";
        }
        rest %= unit;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_has_the_unit_that_suits_it_and_says_if_it_is_cut_off() {
        for (count, unit, divisor, expected) in [
            (250_000, NANOSECOND, 1, "250 µs"),
            (1_000_001, NANOSECOND, 1, "1.000001 ms"),
            (0, NANOSECOND, 1, "0 ns"),
            (-163_840, NANOSECOND, 1 << 16, "-2.5 ns"),
            (1, SECOND, 3, "about 333.333333 ms"),
            (90, SECOND, 1, "90 s"),
            (86_705, SECOND, 1, "1 d 5 min 5 s"),
            (12_050, SECOND / 100, 1, "about 2 min"),
        ] {
            assert_eq!(Time::new(count, unit, divisor).unwrap().text(), expected);
        }
        assert_eq!(Time::new(1, SECOND, 0), None);
        assert_eq!(Time::new(1_700_000_000, SECOND, 1), None);
    }
}
