//! Keeps text from the wire from acting on a terminal or disguising a label.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// Whether `c` is a control character, or reorders or breaks a line.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Whether `text` is all printable ASCII.
#[doc(hidden)]
#[inline]
pub fn is_plain(text: &str) -> bool {
    const ONES: u64 = u64::MAX / 0xff;
    // Most texts are too short for the compiler's vectors, so eight bytes are tested as one number. The top bit
    // of a byte below the blank is set by subtracting, and that of DEL by adding.
    let is_plain_word = |bytes: &[u8; 8]| {
        let word = u64::from_le_bytes(*bytes);
        let marked = word | word.wrapping_sub(ONES * u64::from(b' ')) | word.wrapping_add(ONES);
        marked & (ONES * 0x80) == 0
    };
    let bytes = text.as_bytes();
    match bytes.last_chunk() {
        Some(last) => is_plain_word(last) && bytes.as_chunks().0.iter().all(is_plain_word),
        None => bytes.iter().all(|byte| (b' '..=b'~').contains(byte)),
    }
}

/// Appends to a string with unsafe characters escaped, and ends it with `…` at a limit.
///
/// Writing fails once the limit is reached, so that a huge value costs no more than a short one.
pub struct Printable<'s> {
    out: &'s mut String,
    end: usize,
    is_full: bool,
}

impl<'s> Printable<'s> {
    /// Makes a writer that appends at most `most` bytes, and then the ellipsis.
    pub fn new(out: &'s mut String, most: usize) -> Self {
        Self {
            end: out.len().saturating_add(most),
            out,
            is_full: false,
        }
    }
}

impl Write for Printable<'_> {
    #[inline(always)]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if !self.is_full && self.out.len() + text.len() <= self.end && is_plain(text) {
            self.out.push_str(text);
            return Ok(());
        }
        self.write_characters(text)
    }
}

impl Printable<'_> {
    #[inline(never)]
    fn write_characters(&mut self, text: &str) -> fmt::Result {
        if self.is_full {
            return Err(fmt::Error);
        }
        for c in text.chars() {
            let before = self.out.len();
            if is_unsafe(c) {
                self.out.extend(c.escape_default())
            } else {
                self.out.push(c)
            }
            if self.out.len() > self.end {
                self.out.truncate(before);
                self.out.push('…');
                self.is_full = true;
                return Err(fmt::Error);
            }
        }
        Ok(())
    }
}

/// At most `most` bytes of `text` with unsafe characters escaped, and an ellipsis if there is more.
pub fn printable(text: &str, most: usize) -> String {
    let mut out = String::with_capacity(text.len().min(most));
    push_printable(&mut out, text, most);
    out
}

/// Appends what [`printable`] gives.
pub(crate) fn push_printable(out: &mut String, text: &str, most: usize) {
    // An error only means that the text is full.
    let _ = Printable::new(out, most).write_str(text);
}

/// Escapes unsafe characters except tabs and line breaks, for a format that can hold those.
pub fn escape_unsafe(text: &str) -> Cow<'_, str> {
    let needs_escape = |c: char| is_unsafe(c) && !matches!(c, '\t' | '\n' | '\r');
    if !text.contains(needs_escape) {
        return text.into();
    }
    text.chars()
        .map(|c| {
            if needs_escape(c) {
                c.escape_default().to_string()
            } else {
                c.into()
            }
        })
        .collect::<String>()
        .into()
}

/// Text from the wire, shortened, escaped and quoted for a message.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text, 60))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_overrides_are_shown_not_obeyed() {
        assert_eq!(
            printable("a\n\u{1b}[2J\u{202e}é\0", 99),
            r"a\n\u{1b}[2J\u{202e}é\u{0}"
        );
    }

    #[test]
    fn each_character_is_judged_wherever_it_stands() {
        for character in ('\0'..='\u{ff}').chain(['\u{202e}']) {
            for (before, after) in
                (0..18).flat_map(|before| (0..9).map(move |after| (before, after)))
            {
                let text = format!("{}{character}{}", "~".repeat(before), " ".repeat(after));
                assert_eq!(
                    is_plain(&text),
                    (' '..='~').contains(&character),
                    "{text:?}"
                );
            }
        }
    }

    #[test]
    fn long_text_ends_between_characters() {
        assert_eq!(printable("aéé", 4), "aé…");
        assert_eq!(printable("aéé", 5), "aéé");
    }
}
