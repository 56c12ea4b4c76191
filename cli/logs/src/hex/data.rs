//! The bytes at the end of a line.

use crate::quoted;

/// The bytes of `text`, if it is hex from its start to its end, to a dump's text or to a remark.
pub fn parse(text: &str) -> Option<Vec<u8>> {
    /// A shorter string amid others may be any field of a record.
    const FEWEST_AMID_STRINGS: usize = 8;
    match quoted::split(text) {
        Some((string, _)) if is_string_of_bytes(string) => quoted::unescape(string),
        Some((string, rest)) => {
            let bytes = parse_bare(string)?;
            let is_alone = !rest.contains(['"', '\'']) && !rest.starts_with(':');
            (is_alone || bytes.len() >= FEWEST_AMID_STRINGS)
                .then_some(bytes)
                .or_else(|| parse_bare(text))
        }
        None if is_string_of_bytes(text) => None,
        None => parse_bare(text),
    }
}

/// Whether `text` starts as Python prints bytes, or as strace does.
pub fn is_string_of_bytes(text: &str) -> bool {
    ["b'", "b\"", "\"\\x"]
        .iter()
        .any(|start| text.starts_with(start))
}

fn parse_bare(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut widths = Vec::new();
    let mut rest = text.trim_start_matches(['[', '{', '"', '\'']);
    while !rest.is_empty() {
        let Some((digits, after)) = split_group(rest) else {
            let is_remark =
                rest.starts_with(['(', '|', '#', '/', '.', '>', '□']) || ends_wide_gap(text, rest);
            if is_remark && !has_bytes(rest) {
                break;
            }
            return None;
        };
        match digits.len() {
            1 => bytes.push(u8::from_str_radix(digits, 16).ok()?),
            _ => bytes.extend(hex::decode(digits).ok()?),
        }
        widths.push(digits.len().max(2));
        rest = after.trim_start_matches(is_separator);
        let may_be_column = rest.starts_with('|') || ends_wide_gap(text, rest);
        if may_be_column && shows(rest, &bytes) {
            break;
        }
    }
    // An offset or a count is of another width than the bytes after it.
    let (last, others) = widths.split_last()?;
    let is_even = others
        .iter()
        .all(|width| *width == others[0] && last <= width);
    is_even.then_some(bytes)
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;:-[]{}\"'".contains(c)
}

/// The digits at the start of `text`, without their prefix, and what follows them.
fn split_group(text: &str) -> Option<(&str, &str)> {
    const PREFIXES: [&str; 4] = ["0x", "0X", "\\x", "$"];
    let unprefixed = PREFIXES.iter().find_map(|prefix| text.strip_prefix(prefix));
    let text = unprefixed.unwrap_or(text);
    let end = text.find(|c: char| !c.is_ascii_hexdigit());
    let (digits, rest) = text.split_at(end.unwrap_or(text.len()));
    let is_whole = rest.is_empty() || rest.starts_with(|c| is_separator(c) || "\\$|>".contains(c));
    (is_whole && !digits.is_empty()).then_some((digits, rest))
}

/// Whether a tab or several spaces stand among the separators before `rest`, which ends `text`.
fn ends_wide_gap(text: &str, rest: &str) -> bool {
    let before = &text[..text.len() - rest.len()];
    let gap = &before[before.trim_end_matches(is_separator).len()..];
    gap.contains("  ") || gap.contains('\t')
}

/// Whether `column` is `bytes` as text. Dumps differ in all but the letters and digits.
fn shows(column: &str, bytes: &[u8]) -> bool {
    /// No dump has wider rows, and a long line is not to be compared at each of its gaps.
    const WIDEST_ROW: usize = 128;
    let shown = column.bytes().filter(u8::is_ascii_alphanumeric);
    bytes.len() <= WIDEST_ROW && shown.eq(bytes.iter().copied().filter(u8::is_ascii_alphanumeric))
}

/// Whether `text` has two bytes in a row, or a long run of hex digits.
pub fn has_bytes(text: &str) -> bool {
    const LONG_RUN: usize = 20;
    let words = text.split(|c: char| c.is_whitespace() || c == ',');
    let mut follows_byte = false;
    for word in words.filter(|word| !word.is_empty()) {
        let is_byte =
            matches!(split_group(word), Some((digits, "")) if matches!(digits.len(), 2 | 4));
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
