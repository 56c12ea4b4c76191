//! Turns the times in a log into times since 1970.

use std::sync::LazyLock;
use std::time::Duration;

use chrono::NaiveDate;
use regex::{Captures, Regex};

use crate::marks::pattern;

const DAY: Duration = Duration::from_secs(24 * 3600);

/// What a log says of when things happened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Times {
    /// The log has no times, or only counts of an unknown unit.
    #[default]
    None,
    /// The log has times of day or uptimes, which count from the start of 1970. So do times whose date has
    /// its year last, since its day and month cannot be told apart.
    Undated,
    /// The log has dates and times. A time with no zone is taken as UTC.
    Dated,
}

/// The latest time in a log.
#[derive(Default)]
pub struct Clock {
    pub now: Option<Duration>,
    pub times: Times,
    /// The start of the day that a time of day is in.
    midnight: Duration,
}

impl Clock {
    /// Takes a time as [`split_time`](crate::marks::split_time) finds it. A time that cannot be
    /// placed changes nothing.
    pub fn set(&mut self, text: &str) {
        let found = match time_of_day(text) {
            Some(time) => self.on_its_day(text, time),
            None => self.count(text),
        };
        // A capture counts nanoseconds in 64 bits.
        if let Some((now, times)) = found
            && u64::try_from(now.as_nanos()).is_ok()
        {
            self.now = Some(now);
            self.times = self.times.max(times);
        }
    }

    fn on_its_day(&mut self, text: &str, time: Duration) -> Option<(Duration, Times)> {
        if let Some(midnight) = midnight_of_date(text) {
            self.midnight = midnight;
            return Some((in_utc(midnight + time, text)?, Times::Dated));
        }
        let has_passed_midnight = self.now > Some(self.midnight + time + DAY / 2);
        if has_passed_midnight {
            self.midnight += DAY;
        }
        Some((self.midnight + time, Times::Undated))
    }

    /// Reads a count of seconds or of a finer unit: since 1970, since some start, or with a `+`
    /// since the line before.
    fn count(&self, text: &str) -> Option<(Duration, Times)> {
        static COUNT: LazyLock<Regex> = LazyLock::new(|| {
            pattern(
                r"^ [\[(<\x22\s]* (?<step> \+ )? (?<whole> \d{1,19} ) (?: \. (?<fraction> \d+ ) )?
                  \s? (?<unit> [mun]?s )? [\])>\x22\s]* $",
            )
        });
        /// This time is in 2001. No uptime is that long, so a larger count is a date.
        const EARLIEST_DATE: Duration = Duration::from_secs(1_000_000_000);
        let found = COUNT.captures(text)?;
        let unit = found.name("unit").map(|unit| unit.as_str().to_lowercase());
        let per_second = match (unit.as_deref(), found["whole"].len()) {
            (Some("s"), _) | (None, 10) => 1,
            (None, _) if found.name("fraction").is_some() => 1,
            (Some("ms"), _) | (None, 13) => 1_000,
            (Some("us"), _) | (None, 16) => 1_000_000,
            (Some("ns"), _) | (None, 19) => 1_000_000_000,
            _ => return None,
        };
        let mut time = Duration::new(number(&found, "whole")?, nanoseconds(&found)) / per_second;
        if found.name("step").is_some() {
            time = self.now.unwrap_or_default().checked_add(time)?;
        }
        let times = if time < EARLIEST_DATE {
            Times::Undated
        } else {
            Times::Dated
        };
        Some((time, times))
    }
}

fn number<T: std::str::FromStr>(found: &Captures<'_>, name: &str) -> Option<T> {
    found.name(name)?.as_str().parse().ok()
}

/// Reads the fraction of a second, which Zephyr writes as `.123,456`.
fn nanoseconds(found: &Captures<'_>) -> u32 {
    let fraction = found.name("fraction").map_or("", |found| found.as_str());
    let digits: String = fraction
        .chars()
        .filter(char::is_ascii_digit)
        .take(9)
        .collect();
    format!("{digits:0<9}").parse().unwrap_or_default()
}

fn time_of_day(text: &str) -> Option<Duration> {
    static FORMS: LazyLock<[Regex; 4]> = LazyLock::new(|| {
        const FRACTION: &str = r"(?<fraction> (?: [.,:] \d+ )+ )";
        const HALF: &str = r"\s? (?<half> [ap]m )?";
        [
            format!(r"(?: (?<d> \d{{1,4}} ) d\. )? (?<h> \d{{1,6}} ) : (?<m> \d\d ) : (?<s> \d\d ) {FRACTION}? {HALF}"),
            format!(r"\d{{8}} [t_-] (?<h> \d\d ) (?<m> \d\d ) (?<s> \d\d ) {FRACTION}?"),
            format!(r"(?<m> \d{{1,6}} ) : (?<s> \d\d ) {FRACTION}"),
            format!(r"(?<h> \d{{1,6}} ) : (?<m> \d\d ) {HALF}"),
        ]
        .map(|source| pattern(&source))
    });
    let found = FORMS.iter().find_map(|form| form.captures(text))?;
    let part = |name| number::<u64>(&found, name).unwrap_or(0);
    let hours = match found.name("half") {
        Some(half) if half.as_str().eq_ignore_ascii_case("pm") => part("h") % 12 + 12,
        Some(_) => part("h") % 12,
        None => part("d") * 24 + part("h"),
    };
    let seconds = (hours * 60 + part("m")) * 60 + part("s");
    Some(Duration::new(seconds, nanoseconds(&found)))
}

fn midnight_of_date(text: &str) -> Option<Duration> {
    static FORMS: LazyLock<[Regex; 2]> = LazyLock::new(|| {
        [
            r"\b (?<y> \d{4} ) [-/.] (?<m> \d\d? ) [-/.] (?<d> \d\d? )",
            r"\b (?<y> \d{4} ) (?<m> \d\d ) (?<d> \d\d )",
        ]
        .map(pattern)
    });
    let found = FORMS.iter().find_map(|form| form.captures(text))?;
    let date = NaiveDate::from_ymd_opt(
        number(&found, "y")?,
        number(&found, "m")?,
        number(&found, "d")?,
    )?;
    let seconds = date.and_hms_opt(0, 0, 0)?.and_utc().timestamp();
    Some(Duration::from_secs(seconds.try_into().ok()?))
}

fn in_utc(local: Duration, text: &str) -> Option<Duration> {
    static ZONE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r": \d\d [\d.,]* \s? (?<sign> [+-] ) (?<h> \d\d ) :? (?<m> \d\d )")
    });
    let Some(zone) = ZONE.captures(text) else {
        return Some(local);
    };
    let minutes = number::<u64>(&zone, "h")? * 60 + number::<u64>(&zone, "m")?;
    let offset = Duration::from_secs(minutes * 60);
    match &zone["sign"] {
        "+" => local.checked_sub(offset),
        _ => Some(local + offset),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(texts: &[&str]) -> (Option<u128>, Times) {
        let mut clock = Clock::default();
        texts.iter().for_each(|text| clock.set(text));
        (clock.now.map(|now| now.as_millis()), clock.times)
    }

    #[test]
    fn each_way_to_write_a_moment_gives_the_same() {
        for text in [
            "2026-01-01 12:00:00.250",
            "[2026/01/01 12:00:00,250]",
            "2026-01-01T13:30:00.25+01:30",
            "2026-01-01T07:00:00.25-0500",
            "20260101T120000.250Z",
            "1767268800.250",
            "1767268800250",
        ] {
            assert_eq!(
                after(&[text]),
                (Some(1_767_268_800_250), Times::Dated),
                "{text}"
            );
        }
    }

    #[test]
    fn a_time_without_a_sure_date_counts_from_1970() {
        for (text, milliseconds) in [
            ("[00:01:02.500]", 62_500),
            ("[00:01:02.500,000]", 62_500),
            ("01:02.500", 62_500),
            ("01/02/2026 12:01:02 AM", 62_000),
            ("Jan  2 00:01:02", 62_000),
            ("[   62.5]", 62_500),
            ("62500 ms", 62_500),
        ] {
            assert_eq!(
                after(&[text]),
                (Some(milliseconds), Times::Undated),
                "{text}"
            );
        }
    }

    #[test]
    fn a_clock_goes_on_past_midnight_and_steps_add_up() {
        assert_eq!(after(&["23:59:59", "00:00:01"]).0, Some(86_401_000));
        assert_eq!(after(&["+0.250", "+1.000"]).0, Some(1_250));
    }

    #[test]
    fn a_count_of_no_known_unit_is_no_time() {
        assert_eq!(after(&["[1234]"]), (None, Times::None));
    }
}
