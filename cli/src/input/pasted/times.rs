//! Tells times from bytes where one line cannot: by how the rest of the text writes its bytes.

use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use regex::Regex;

use super::row::Row;
use super::{digits, offsets};
use line_logs::marks::{Form, Time, pattern};

/// Puts each doubtful time back into its row if it is bytes.
pub fn settle(rows: &mut [Row<'_>]) -> Result<()> {
    if rows.iter().all(|row| row.doubt.is_none()) {
        return Ok(());
    }
    // A dump's other columns show where its bytes start.
    let is_dump = offsets::are_in(rows) || rows.iter().any(|row| has_text(row.hex));
    if is_dump {
        return Ok(());
    }
    let clocks = Habits::of(rows, Form::Clock);
    let numbers = Habits::of(rows, Form::Number);
    for row in rows {
        let Some(doubt) = row.doubt else {
            continue;
        };
        let habits = match doubt.time.form {
            Form::Clock => &clocks,
            _ => &numbers,
        };
        match habits.judge(doubt.time, row.hex) {
            Verdict::Time => {}
            Verdict::Bytes => row.hex = doubt.as_hex,
            Verdict::Either => return Err(ambiguous(row.line, doubt.time.text)),
        }
    }
    Ok(())
}

/// Refuses a number that stands out from the first line's bytes, and is no offset or usual time.
pub fn refuse_stray_numbers(rows: &[Row<'_>]) -> Result<()> {
    static STRAYS: LazyLock<[Regex; 4]> = LazyLock::new(|| {
        const SINGLE_BYTES: &str = r"(?: \s+ [[:xdigit:]]{2} ){2,}";
        const NO_COLON_OR_DASH: &str = r"[[:xdigit:]x,\s]+";
        // No SID, path, array or map starts with these digits.
        const NO_PAYLOAD: &str = r"(?: 0\d | 1[0-7] | [2-5]\d )";
        [
            format!(
                r"^ ( \d{{4,}} | (?:00|0x\w\w) [[:xdigit:]]{{2,}} | \[\d\d\] ) {SINGLE_BYTES} $"
            ),
            format!(r"^ ( {NO_PAYLOAD} \d{{2,}} ) [\s,;]"),
            format!(r"^ ( \d\d-\d\d-\d\d ) \s {NO_COLON_OR_DASH} $"),
            format!(r"^ \w\w {NO_COLON_OR_DASH} \s \[? ( \d\d:[0-5]\d:[0-5]\d ) \]? $"),
        ]
        .map(|source| pattern(&source))
    });
    let Some(first) = rows.first() else {
        return Ok(());
    };
    match STRAYS.iter().find_map(|stray| stray.captures(first.hex)) {
        Some(found) => Err(ambiguous(first.line, &found[1])),
        None => Ok(()),
    }
}

/// Whether some of the bytes are shown as text, beside their digits or in their place.
fn has_text(hex: &str) -> bool {
    !digits::has_only_hex(hex) || digits::python_bytes(hex).is_some()
}

fn ambiguous(line: usize, text: &str) -> anyhow::Error {
    anyhow!(
        "line {line}: {text} may be bytes, or a time, a count or an offset; \
         write it as bytes with spaces between them, or remove it"
    )
}

enum Verdict {
    Time,
    Bytes,
    Either,
}

/// How a text writes its bytes, leaving aside what may be times.
struct Habits {
    /// The most bytes that the text joins in the way that the time's digits are joined.
    widest_group: usize,
    /// Whether any line has more than one byte.
    has_long_line: bool,
    /// Whether the first line has a time of the form that is being judged.
    starts_with_time: bool,
    /// Whether the first line starts with groups of one width, as `xxd` writes them.
    has_even_groups: bool,
}

impl Habits {
    fn of(rows: &[Row<'_>], form: Form) -> Self {
        let widest_group = rows.iter().map(|row| widest_group(row.hex, form)).max();
        let has_several_bytes = |row: &Row<'_>| {
            let length: usize = digits::groups(row.hex).map(str::len).sum();
            length > 2
        };
        Self {
            widest_group: widest_group.unwrap_or(0),
            has_long_line: rows.iter().any(has_several_bytes),
            starts_with_time: rows[0].doubt.is_some_and(|doubt| doubt.time.form == form),
            has_even_groups: has_even_groups(rows[0].hex, form),
        }
    }

    /// Decides whether `time` is a time or bytes. `hex` is what follows it on its line.
    fn judge(&self, time: Time<'_>, hex: &str) -> Verdict {
        let width = widest_group(time.text, time.form);
        let joins_bytes = self.widest_group > 1;
        let is_narrower = width < self.widest_group;
        if hex.is_empty() {
            // Alone on its line, the time may well be the end of a wrapped line or one item of a listing.
            let is_unlike_the_rest = self.has_long_line && !joins_bytes;
            return if is_unlike_the_rest && (self.starts_with_time || time.form == Form::Clock) {
                Verdict::Time
            } else if self.starts_with_time && is_narrower {
                Verdict::Either
            } else {
                Verdict::Bytes
            };
        }
        // The time may be one of several groups in brackets, or a whole group before the last byte.
        let may_be_group = (time.text.starts_with('[') && !is_narrower) || !self.has_long_line;
        if time.form == Form::Number && may_be_group {
            return Verdict::Either;
        }
        let has_half_a_byte = digits::groups(time.text).any(|group| group.len() % 2 == 1);
        let is_grouped_otherwise = width > self.widest_group && self.has_even_groups;
        let is_unlike_its_line =
            is_narrower || is_grouped_otherwise || has_half_a_byte || hex.starts_with("0x");
        if !joins_bytes || (self.starts_with_time && is_unlike_its_line) {
            Verdict::Time
        } else if !self.starts_with_time && width == self.widest_group {
            Verdict::Bytes
        } else {
            Verdict::Either
        }
    }
}

/// Whether the first two words of `hex` have the same number of bytes, and more than one.
fn has_even_groups(hex: &str, form: Form) -> bool {
    let mut widths = hex.split_whitespace().map(|word| widest_group(word, form));
    let first = widths.next();
    first > Some(1) && first == widths.next()
}

/// The most bytes in `hex` that are joined by colons, for a clock; or by nothing, for a number.
fn widest_group(hex: &str, form: Form) -> usize {
    let widest = if form == Form::Clock {
        let words = hex.split(|c| c != ':' && digits::is_separator(c));
        let bytes_in = |word: &str| word.split(':').filter(|part| !part.is_empty()).count();
        words.map(bytes_in).max()
    } else {
        let groups = digits::groups(hex);
        groups.map(|group| digits::leading_digits(group) / 2).max()
    };
    widest.unwrap_or(0)
}
