//! Finds the hex in one line, behind its times and labels and before its remarks.

use std::sync::LazyLock;

use anyhow::anyhow;
use regex::Regex;

use super::{digits, prose};
use line_logs::marks::{self, Form, LENGTH, Label, Time, pattern};

/// A line that has hex in it, or nothing at all.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The line's number in the text, from 1.
    pub line: usize,
    pub label: Label<'a>,
    /// The hex, perhaps between an offset and a column of text.
    pub hex: &'a str,
    /// A time before `hex` that could be bytes too.
    pub doubt: Option<Doubt<'a>>,
    /// The number in a remark such as `(7 bytes)`.
    pub stated_length: Option<usize>,
    /// Whether `hex` is the whole line.
    pub is_bare: bool,
}

/// What may be a time, and the row's hex if it is not.
#[derive(Clone, Copy)]
pub struct Doubt<'a> {
    pub time: Time<'a>,
    pub as_hex: &'a str,
}

impl<'a> Row<'a> {
    /// Finds the hex in a line. `None` if the line is some other text.
    pub fn find(line: usize, text: &'a str) -> Option<Self> {
        // A wrap may have cut a byte, but a reading in whole bytes is the likelier one.
        Self::find_where(line, text, is_whole_bytes)
            .or_else(|| Self::find_where(line, text, digits::has_only_hex))
    }

    /// Takes the shortest label after which the rest is hex.
    fn find_where(line: usize, text: &'a str, is_hex: fn(&str) -> bool) -> Option<Self> {
        let with_label = |label: Label<'a>, value: &'a str| {
            let (time, after_time) = marks::split_times(value);
            let remarks = Remarks::split(after_time, label, is_hex)?;
            let hex = remarks.hex;
            if starts_with_name(hex) {
                return None;
            }
            Some(Self {
                line,
                label,
                hex,
                doubt: time.and_then(|time| Doubt::of(time, value, hex)),
                stated_length: remarks.length,
                is_bare: hex.len() == text.len(),
            })
        };
        if let Some(row) = with_label(Label::default(), text) {
            return Some(row);
        }
        let (_, message) = marks::split_times(text);
        marks::labelled(message)
            .filter(|(label, _)| could_be_label(label.0))
            .filter_map(|(label, value)| with_label(label, value))
            .find(|row| !row.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.doubt.is_none() && !self.has_hex()
    }

    pub fn has_hex(&self) -> bool {
        self.hex.contains(|c| !digits::is_separator(c) && c != '|')
    }

    /// Whether the hex is one short number, as a length, a token or a checksum is.
    pub fn is_short_number(&self) -> bool {
        const LONGEST_TOKEN_DIGITS: usize = 16;
        let mut groups = digits::groups(self.hex);
        let is_short = groups
            .next()
            .is_some_and(|group| group.len() <= LONGEST_TOKEN_DIGITS);
        is_short && groups.next().is_none()
    }
}

impl<'a> Doubt<'a> {
    /// The doubt about a time that could be bytes. `time` and `hex` are parts of `value`.
    fn of(time: Time<'a>, value: &'a str, hex: &'a str) -> Option<Self> {
        if time.form == Form::Unmistakable {
            return None;
        }
        let position = |part: &str| part.as_ptr().addr() - value.as_ptr().addr();
        let as_hex = if hex.is_empty() {
            time.text
        } else {
            &value[position(time.text)..position(hex) + hex.len()]
        };
        Some(Self { time, as_hex })
    }
}

fn is_whole_bytes(hex: &str) -> bool {
    digits::read(hex).is_some()
        || digits::after_offset(hex).is_some_and(|read| !read.bytes.is_empty())
}

/// Whether the line starts with a name that has only hex digits, as in `D: a1` or `face: a1`.
fn starts_with_name(hex: &str) -> bool {
    hex.split_once(':').is_some_and(|(name, rest)| {
        let is_name = match name.len() {
            1 => rest.starts_with(' '),
            2 => false,
            _ => rest.is_empty() || rest.starts_with(' '),
        };
        is_name && name.chars().all(char::is_alphabetic)
    })
}

/// Whether a text could be a label. Brackets also group bytes, so a bracket ends a label only after
/// a word or a level.
fn could_be_label(text: &str) -> bool {
    static LEVEL: LazyLock<Regex> = LazyLock::new(|| pattern(r"^ \[ [a-f] \] $"));
    text.ends_with(':') || !digits::has_only_hex(text) || LEVEL.is_match(text)
}

/// A value, parted from what is said after it.
struct Remarks<'a> {
    hex: &'a str,
    length: Option<usize>,
}

impl<'a> Remarks<'a> {
    fn split(value: &'a str, label: Label<'_>, is_hex: fn(&str) -> bool) -> Option<Self> {
        static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"\# | // | /\* (?u:.)* \*/ $"));
        static STATED_LENGTH: LazyLock<Regex> =
            LazyLock::new(|| pattern(&format!(r"(?: \s*\.\.\. )? [\s,] [(\[]? {LENGTH} [)\]]? $")));
        static NEXT_FIELD: LazyLock<Regex> =
            LazyLock::new(|| pattern(r#"[\s,] "? [a-z_][\w-]+ "? [=:]"#));

        // A column of text may hold what looks like a remark, so the whole value is tried first.
        if is_hex(value) {
            let hex = value;
            return Some(Self { hex, length: None });
        }
        let before = |at: usize, length| {
            let hex = value[..at].trim_end();
            is_hex(hex).then_some(Self { hex, length })
        };
        if let Some(comment) = COMMENT.find(value)
            && let Some(remarks) = before(comment.start(), None)
        {
            return Some(remarks);
        }
        if let Some(found) = STATED_LENGTH.captures(value) {
            let number = found.name("named").or(found.name("counted"))?;
            return before(found.get_match().start(), number.as_str().parse().ok());
        }
        if !label.names_content() {
            return None;
        }
        let (own, fields) = value.split_at(NEXT_FIELD.find(value)?.start());
        if may_hold_payload(fields, own) {
            return None;
        }
        before(own.len(), None)
    }
}

/// Whether the fields after a value have as good a claim to be the payload as the value has.
fn may_hold_payload(fields: &str, value: &str) -> bool {
    let is_longer = |word: &str| digits::leading_digits(word) > value.len();
    marks::labelled(fields).any(|(label, _)| label.names_content())
        || prose::holds_spaced_bytes(fields)
        || prose::words(fields).any(is_longer)
}

pub fn not_whole_bytes(line: usize) -> anyhow::Error {
    anyhow!("line {line} is not whole bytes in hex; correct it, or remove what is not payload")
}
