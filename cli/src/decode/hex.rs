//! Hex as dumps, logs and source code lay it out.

use anyhow::{Result, anyhow, ensure};

pub fn parse(text: &str) -> Result<Vec<u8>> {
    // A C array's declaration is not part of its bytes.
    let array = text
        .split_once("= {")
        .and_then(|(_, rest)| rest.split_once('}'));
    let lines: Vec<_> = array
        .map_or(text, |inside| inside.0)
        .lines()
        .map(str::trim)
        .collect();
    let offsets = Offsets::of(&lines);
    let mut bytes = Vec::new();
    for (number, line) in (1..).zip(lines) {
        let after_offset = offsets.and_then(|offsets| offsets.strip(line, bytes.len()));
        ensure!(
            line.is_empty() || offsets.is_none() || after_offset.is_some(),
            "line {number}: its offset does not follow from the line before"
        );
        let line = after_offset.unwrap_or(line);
        let without_comment = line
            .split('#')
            .next()
            .and_then(|line| line.split("//").next());
        let after_log_prefix = || {
            line.match_indices(": ")
                .find_map(|(at, _)| line_of_bytes(&line[at + 2..]))
        };
        let found = line_of_bytes(line)
            .or_else(|| line_of_bytes(without_comment?))
            .or_else(after_log_prefix);
        bytes.extend(found.ok_or_else(|| anyhow!("line {number} is not whole bytes in hex"))?);
    }
    Ok(bytes)
}

/// The column of offsets in a dump: the first one, and their base.
#[derive(Clone, Copy)]
struct Offsets(usize, u32);

impl Offsets {
    fn first_word(line: &str) -> (&str, &str) {
        line.split_once(char::is_whitespace).unwrap_or((line, ""))
    }

    fn value(word: &str, radix: u32) -> Option<usize> {
        usize::from_str_radix(
            word.trim_end_matches([':', '|']).trim_start_matches("0x"),
            radix,
        )
        .ok()
    }

    fn of(lines: &[&str]) -> Option<Self> {
        let mut lines = lines
            .iter()
            .filter(|line| !line.is_empty())
            .map(|line| Self::first_word(line));
        let (word, rest) = lines.next().filter(|(_, rest)| !rest.is_empty())?;
        let (next, length) = (lines.next().map(|line| line.0), line_of_bytes(rest)?.len());
        [16, 10, 8].into_iter().find_map(|radix| {
            let first = Self::value(word, radix)?;
            let is_marked = word.ends_with(':')
                || (first == 0 && word.len() >= 3 && !word.starts_with("0x00,"));
            let follows = next.map(|next| Self::value(next, radix) == first.checked_add(length));
            (follows.unwrap_or(is_marked) && (is_marked || word.len() >= 4))
                .then_some(Self(first, radix))
        })
    }

    fn strip(self, line: &str, bytes_before: usize) -> Option<&str> {
        let (word, rest) = Self::first_word(line);
        (Self::value(word, self.1) == self.0.checked_add(bytes_before)).then_some(rest)
    }
}

/// The bytes of one line. A column that repeats them as text is recognised by doing so.
fn line_of_bytes(line: &str) -> Option<Vec<u8>> {
    let is_separator = |c: char| c.is_whitespace() || ",:;-[]{}<>'\"".contains(c);
    let (mut rest, mut bytes) = (
        line.trim_start_matches("h'").trim_start_matches("b'"),
        Vec::new(),
    );
    while !(bytes.len() <= 32 && repeats_as_text(rest, &bytes)) {
        rest = rest.trim_start_matches(is_separator);
        let prefixed = ["0x", "0X", "\\x"]
            .iter()
            .find_map(|prefix| rest.strip_prefix(prefix));
        let digits = prefixed.unwrap_or(rest);
        let length = digits
            .find(|c: char| !c.is_ascii_hexdigit())
            .unwrap_or(digits.len());
        match length {
            0 => return rest.is_empty().then_some(bytes),
            1 if prefixed.is_some() => bytes.push(u8::from_str_radix(&digits[..1], 16).ok()?),
            _ if length % 2 == 1 => return None,
            _ => bytes.extend(
                (0..length)
                    .step_by(2)
                    .filter_map(|at| u8::from_str_radix(&digits[at..at + 2], 16).ok()),
            ),
        }
        rest = &digits[length..];
    }
    Some(bytes)
}

fn repeats_as_text(rest: &str, bytes: &[u8]) -> bool {
    let is_mark = |c: &char| c.is_ascii_graphic() && !"|.<>".contains(*c);
    let is_set_off = rest.starts_with("  ") || rest.trim_start().starts_with(['|', '>']);
    let shown = rest.chars().filter(|c| !c.is_whitespace()).count();
    let has_room = shown >= bytes.iter().filter(|byte| **byte != b' ').count();
    !bytes.is_empty()
        && is_set_off
        && has_room
        && rest
            .chars()
            .filter(is_mark)
            .eq(bytes.iter().map(|byte| char::from(*byte)).filter(is_mark))
}
