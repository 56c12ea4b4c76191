//! Joins the lines that a terminal has wrapped inside a byte.

use std::borrow::Cow;

/// Each line with its number, which for joined ones is that of the first.
pub fn rejoined(text: &str) -> Vec<(usize, Cow<'_, str>)> {
    // Some programs write the byte 05 as `5`, and then a lone digit is no half.
    let has_zero_first = |word: &str| word.len() == 2 && word.starts_with('0') && is_hex(word);
    let pads_bytes = text.split_whitespace().any(has_zero_first);
    let is_half = |digits: usize| digits % 2 == 1 && (pads_bytes || digits > 1);

    let mut lines: Vec<(usize, Cow<'_, str>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let first_word = line.split(' ').next().unwrap_or_default();
        let is_only_hex = !first_word.is_empty() && line.split(' ').all(is_hex);
        match lines.last_mut() {
            Some((_, before)) if is_only_hex && is_half(digits_at_end(before)) => {
                let digits = digits_at_end(before) + first_word.len();
                // Unless the run goes on, its halves must make whole bytes.
                if digits.is_multiple_of(2) || first_word == line {
                    before.to_mut().push_str(line);
                    continue;
                }
            }
            _ => {}
        }
        lines.push((number, line.into()));
    }
    lines
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// 0 unless they are a word of their own, or longer than any number in a heading.
fn digits_at_end(line: &str) -> usize {
    const LONGEST_NUMBER: usize = 20;
    let before = line.trim_end_matches(|c: char| c.is_ascii_hexdigit());
    let digits = line.len() - before.len();
    let follows_byte = before
        .rsplit(' ')
        .nth(1)
        .is_some_and(|word| word.len() == 2 && is_hex(word));
    if digits > LONGEST_NUMBER || (before.ends_with(' ') && follows_byte) {
        digits
    } else {
        0
    }
}
