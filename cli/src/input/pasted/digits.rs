//! The digits in one line of a pasted payload, which [`line_logs::digits`] reads.

use line_logs::digits::{self, Rules, Run};
pub use line_logs::digits::{
    PREFIXES, leading_digits, python_bytes, repeats_as_text, without_prefix,
};

/// Reads a line that is whole bytes, and perhaps a column of text.
pub fn read(line: &str) -> Option<Run> {
    match python_bytes(line) {
        Some(bytes) => Some(Run {
            bytes,
            has_text_column: false,
            is_even: true,
        }),
        None => digits::read(without_literal_mark(line), Rules::OfPaste),
    }
}

/// Reads what follows a line's first word, if that could be an offset.
pub fn after_offset(line: &str) -> Option<Run> {
    let (word, rest) = first_word(line);
    usize::from_str_radix(offset_digits(word), 16).ok()?;
    read(rest)
}

pub fn first_word(line: &str) -> (&str, &str) {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word, rest.trim_start())
}

pub fn offset_digits(word: &str) -> &str {
    word.trim_end_matches([':', '|']).trim_start_matches("0x")
}

/// Whether a line has only what hex is written with, though perhaps not in whole bytes.
pub fn has_only_hex(line: &str) -> bool {
    without_literal_mark(line)
        .chars()
        .all(|c| c.is_ascii_hexdigit() || is_separator(c) || "xX\\".contains(c))
}

pub fn is_separator(c: char) -> bool {
    digits::is_separator(c, Rules::OfPaste)
}

pub fn is_all_digits(text: &str) -> bool {
    !text.is_empty() && leading_digits(text) == text.len()
}

/// The groups of digits between separators, without their prefixes.
pub fn groups(line: &str) -> impl Iterator<Item = &str> {
    without_literal_mark(line)
        .split(is_separator)
        .flat_map(|word| word.split(r"\x"))
        .map(without_prefix)
        .filter(|group| !group.is_empty())
}

/// CBOR's diagnostic notation and Python put a letter before the quote.
fn without_literal_mark(line: &str) -> &str {
    line.trim_start_matches("h'").trim_start_matches("b'")
}
