//! Tells a log's other lines, which can be passed over, from hex with a slip in it, which cannot.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use super::digits;
use line_logs::marks::{self, LENGTH, pattern};

/// Whether a line is words, with no bytes among them.
///
/// Next to the hex, a wrap may have left a single byte at either end of a line, so prose must not
/// have a byte there.
pub fn is_prose(line: &str, is_next_to_hex: bool) -> bool {
    let text = without_known_numbers(marks::split_times(line).1);
    let words: Vec<_> = words(&text).collect();
    let ends = [words.first(), words.last()];
    let ends_in_hex = ends.into_iter().flatten().any(|word| is_nearly_hex(word));
    let is_heading = text.ends_with([':', '='])
        && words
            .first()
            .is_some_and(|word| is_alphabetic_and_not_hex(word));
    let has_word = is_heading || words.iter().any(|word| is_word(word));
    let may_be_cut = ends_in_hex && !is_heading;
    let may_be_row = is_next_to_hex && (may_be_cut || has_byte_after_label(&text));
    has_word && !may_be_row && !holds_bytes(&text) && !could_be_base64(line)
}

fn has_byte_after_label(text: &str) -> bool {
    marks::labelled(text).any(|(_, value)| {
        let (word, _) = digits::first_word(value);
        word.len() == 2 && digits::is_all_digits(word)
    })
}

/// Whether some of `text` looks like several bytes.
pub fn holds_bytes(text: &str) -> bool {
    const SHORTEST_RUN: usize = 6;
    let text = without_known_numbers(text);
    let words: Vec<_> = words(&text).collect();
    let is_run = |word: &&str| word.len() >= SHORTEST_RUN && is_nearly_hex(word);
    let are_hex = |pair: &[&str]| pair.iter().all(|word| is_nearly_hex(word));
    words.iter().any(is_run) || words.windows(2).any(are_hex)
}

/// Whether `text` has bytes with spaces between them, as no address or name has.
pub fn holds_spaced_bytes(text: &str) -> bool {
    static SPACED: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?: ^ | [\s=\[{<] ) (?: (?:0x)? [[:xdigit:]]{2} ,? \s+ ){3}"));
    SPACED.is_match(text)
}

/// Whether a word is hex, or would be but for one slip.
pub fn is_nearly_hex(word: &str) -> bool {
    let word = digits::without_prefix(word);
    let slips = word.chars().filter(|c| !c.is_ascii_hexdigit()).count();
    if word.contains(|c: char| c.is_ascii_digit()) {
        word.len() >= 2 && slips <= 1
    } else {
        slips == 0 && word.len().is_multiple_of(2)
    }
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

fn is_word(word: &str) -> bool {
    // Two letters may be a byte with a slip in it.
    const SHORT_WORDS: [&str; 3] = ["ok", "rx", "tx"];
    let is_known = SHORT_WORDS.iter().any(|own| own.eq_ignore_ascii_case(word));
    let is_long_enough = word.len() > 2 || is_known;
    is_long_enough && is_alphabetic_and_not_hex(word)
}

fn is_alphabetic_and_not_hex(word: &str) -> bool {
    word.chars().all(char::is_alphabetic) && !digits::has_only_hex(word)
}

/// Blanks out lengths, dates, times, addresses, response codes, pointers and libcoap's `{token}`.
fn without_known_numbers(text: &str) -> Cow<'_, str> {
    static KNOWN: LazyLock<Regex> = LazyLock::new(|| {
        pattern(&format!(
            r"  {LENGTH}
              | \b \d{{4}}-\d\d-\d\d | \b \d\d?:[0-5]\d (?: :[0-5]\d )? (?: \.\d+ | [\s,\])] | $ )
              | \( \d+ \)
              | \b \d+ (?: \.\d+ ){{3}} (?: :\d+ )? | \b \d\.\d\d \b
              | \b 0x [[:xdigit:]]{{3,16}} \b
              | \{{ [[:xdigit:]]+ \}}"
        ))
    });
    KNOWN.replace_all(text, " ")
}

/// Whether a line is one word of base64's letters, and not a word of a language.
fn could_be_base64(line: &str) -> bool {
    static BASE64: LazyLock<Regex> = LazyLock::new(|| pattern(r#"^ "? [\w+/-]+ =* "? $"#));
    static WORD: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?-i) ^ (?: [A-Z]?[a-z]+ | [A-Z]+ ) =? $"));
    BASE64.is_match(line) && !WORD.is_match(line)
}
