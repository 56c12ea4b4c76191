//! Reads the bytes in one line of hex, once its times and labels are gone.

use crate::quoted;

/// What may stand before a group of digits.
pub const PREFIXES: [&str; 3] = ["0x", "0X", r"\x"];

/// How much is guessed about a line, which depends on where the line is from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rules {
    /// A log of a serial line. Its checksums show a wrong guess, so a byte may be one digit, and a
    /// remark may follow the bytes. But `<` and `>` are marks of direction there.
    OfLog,
    /// A pasted payload, in which nothing would show a wrong guess.
    OfPaste,
}

/// The bytes of one line.
pub struct Run {
    /// There may be none.
    pub bytes: Vec<u8>,
    /// Whether a column after the bytes repeats them as text.
    pub has_text_column: bool,
    /// Whether all groups of digits have one width, except for a shorter last one.
    /// An offset or a count is of another width than the bytes after it.
    pub is_even: bool,
}

/// Reads the groups of digits in `text`. `None` if other text is among them.
pub fn read(text: &str, rules: Rules) -> Option<Run> {
    // OpenThread draws a table, with bars between groups of bytes.
    let is_table = rules == Rules::OfPaste && text.starts_with('|');
    let parts_bytes = |c| is_separator(c, rules) || (is_table && c == '|');
    let mut bytes = Vec::new();
    let mut widths = Vec::new();
    let mut unread = text;
    let has_text_column = loop {
        let rest = unread.trim_start_matches(parts_bytes);
        let gap = &unread[..unread.len() - rest.len()];
        let is_wide_gap = gap.contains("  ") || gap.contains('\t');
        let is_column = match rules {
            Rules::OfLog => (is_wide_gap || rest.starts_with('|')) && has_letters_of(rest, &bytes),
            Rules::OfPaste => is_set_off(unread) && repeats_as_text(unread, &bytes),
        };
        if is_column || rest.is_empty() {
            break is_column;
        }
        let Some((digits, after)) = split_group(rest, rules) else {
            let is_remark = is_wide_gap || rest.starts_with(['(', '|', '#', '/', '.', '>', '□']);
            if rules == Rules::OfLog && is_remark && !has_bytes(rest) {
                break false;
            }
            return None;
        };
        if digits.len() == 1 && (rules == Rules::OfLog || without_prefix(rest) != rest) {
            bytes.push(u8::from_str_radix(digits, 16).ok()?);
        } else {
            bytes.extend(hex::decode(digits).ok()?);
        }
        widths.push(digits.len().max(2));
        unread = after;
    };
    let is_even = widths.split_last().is_none_or(|(last, others)| {
        others
            .iter()
            .all(|width| *width == others[0] && last <= width)
    });
    Some(Run {
        bytes,
        has_text_column,
        is_even,
    })
}

/// Reads a string of bytes that is all of `text`, as Python prints it: `b'\xd8bup'`. A letter in it is no digit.
pub fn python_bytes(text: &str) -> Option<Vec<u8>> {
    let is_python = text.starts_with('b') && text.is_ascii() && text.contains(r"\x");
    match quoted::split(text)? {
        (string, "") if is_python => quoted::unescape(string),
        _ => None,
    }
}

/// Whether a character may stand between two bytes.
pub fn is_separator(c: char, rules: Rules) -> bool {
    c.is_whitespace() || ",;:-[]{}\"'".contains(c) || (rules == Rules::OfPaste && "<>".contains(c))
}

/// Removes one of [`PREFIXES`] from the start of `group`.
pub fn without_prefix(group: &str) -> &str {
    PREFIXES
        .iter()
        .find_map(|prefix| group.strip_prefix(prefix))
        .unwrap_or(group)
}

/// How many hex digits `text` starts with.
pub fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_hexdigit).count()
}

/// Returns the digits at the start of `text`, without their prefix, and what follows them.
/// `None` if they are only the start of a word.
fn split_group(text: &str, rules: Rules) -> Option<(&str, &str)> {
    let after_dollar = text.strip_prefix('$').filter(|_| rules == Rules::OfLog);
    let text = after_dollar.unwrap_or(without_prefix(text));
    let (digits, rest) = text.split_at(leading_digits(text));
    let ends_group = |c| is_separator(c, rules) || "\\$|>".contains(c);
    let is_whole = rest.is_empty() || rest.starts_with(ends_group);
    (is_whole && !digits.is_empty()).then_some((digits, rest))
}

/// No dump has wider rows, and a long line is not to be compared at each of its gaps.
const WIDEST_ROW: usize = 128;

/// Whether `column` has the letters and digits of `bytes`. Dumps differ in how they show the other bytes.
fn has_letters_of(column: &str, bytes: &[u8]) -> bool {
    let shown = column.bytes().filter(u8::is_ascii_alphanumeric);
    let expected = bytes.iter().copied().filter(u8::is_ascii_alphanumeric);
    (1..=WIDEST_ROW).contains(&bytes.len()) && shown.eq(expected)
}

fn is_set_off(column: &str) -> bool {
    column.starts_with("  ")
        || column.starts_with(" ..")
        || column.trim_start().starts_with(['|', '>'])
}

/// Whether `column` shows each of `bytes` as a dump does, with a dot for what cannot be printed.
pub fn repeats_as_text(column: &str, bytes: &[u8]) -> bool {
    // Dumps frame and fill the column with the other characters, so those prove nothing.
    let is_telling = |byte: &u8| byte.is_ascii_graphic() && !b"|.<>".contains(byte);
    let signs = || column.chars().filter(|c| !c.is_whitespace()).count();
    (1..=WIDEST_ROW).contains(&bytes.len())
        && column
            .bytes()
            .filter(is_telling)
            .eq(bytes.iter().copied().filter(is_telling))
        && signs() >= bytes.iter().filter(|byte| **byte != b' ').count()
}

/// Whether `text` has two bytes in a row, or a long run of hex digits.
pub(crate) fn has_bytes(text: &str) -> bool {
    const LONG_RUN: usize = 20;
    let words = text.split(|c: char| c.is_whitespace() || c == ',');
    let mut follows_byte = false;
    for word in words.filter(|word| !word.is_empty()) {
        let is_byte = matches!(split_group(word, Rules::OfLog), Some((digits, "")) if matches!(digits.len(), 2 | 4));
        let mut runs = word.split(|c: char| !c.is_ascii_hexdigit() && c != ':' && c != '-');
        if (is_byte && follows_byte)
            || runs.any(|run| run.len() >= LONG_RUN && run.contains(char::is_alphabetic))
        {
            return true;
        }
        follows_byte = is_byte;
    }
    false
}
