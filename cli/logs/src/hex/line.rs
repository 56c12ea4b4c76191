//! One line of a log in hex: times, marks and labels in any order, and then bytes.

use std::sync::LazyLock;

use regex::Regex;

use crate::digits::{self, Rules};
use crate::marks::{self, Form, pattern};
use crate::packet::Direction;
use crate::quoted;

#[derive(Default)]
pub struct Line<'t> {
    pub time: Option<&'t str>,
    /// The direction that the line's mark means if the log is the client's.
    pub mark: Option<Direction>,
    /// The line's other words, which may name a port.
    pub label: Vec<&'t str>,
    /// The width of a dump's offset.
    pub offset_width: Option<usize>,
    pub body: Body,
    has_word_as_mark: bool,
}

#[derive(Default)]
pub enum Body {
    #[default]
    Nothing,
    Bytes(Vec<u8>),
    /// Hex with a fault in it.
    Damaged,
}

/// Matches the lengths and counters that may stand before the bytes, and can never be among them.
static NO_BYTES: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(
        r"^(?: {} | \w+ = \d{{1,7}} (?: $ | [\s,:\])] ) | \( \d+ \) | \d \. \d+ e-\d+ | \[ \d+ \] :? \s | \d{{1,3}} : \s )",
        marks::LENGTH
    ))
});
static OFFSET: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^ (?: 0x )? (?<digits> [[:xdigit:]]{3,16} ) h? (?<end> :\s | :$ | \s\s | \s | $ )")
});
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?: \w+ | [-=]* >+ | <+ [-=]* | (?u:.) )"));

impl<'t> Line<'t> {
    /// Parses one line. `offset_width` is the width of the offset in the line before.
    pub fn parse(text: &'t str, offset_width: Option<usize>) -> Self {
        /// After each token the rest is tried as hex, so this limit bounds the work on a long line.
        const MOST_TOKENS: usize = 48;
        let mut line = Self::default();
        let mut rest = text.trim();
        // What has been passed over since the last time or offset.
        let mut passed = rest;
        for _ in 0..MOST_TOKENS {
            if let Some(after) = line
                .take_time(rest)
                .or_else(|| line.take_offset(rest, offset_width))
            {
                rest = after.trim_start();
                passed = rest;
            } else if let Some(found) = NO_BYTES.find(rest) {
                rest = rest[found.end()..].trim_start();
            } else if let Some(bytes) = bytes_in(rest) {
                line.body = body(&passed[..passed.len() - rest.len()], bytes);
                return line;
            } else if is_string_of_bytes(rest) {
                line.body = Body::Damaged;
                return line;
            } else if let Some(token) = TOKEN.find(rest) {
                line.take_token(token.as_str());
                rest = rest[token.end()..].trim_start();
            } else {
                break;
            }
        }
        if digits::has_bytes(passed) {
            line.body = Body::Damaged;
        }
        line
    }

    fn take_time(&mut self, text: &'t str) -> Option<&'t str> {
        let (time, rest) = marks::split_time(text)?;
        // With nothing after it, such a time may as well be the last bytes of a message.
        if time.form != Form::Unmistakable && rest.is_empty() {
            return None;
        }
        self.time.get_or_insert(time.text);
        if text[time.text.len()..text.len() - rest.len()].contains('>') {
            self.take_token(">");
        }
        Some(rest)
    }

    fn take_offset(&mut self, text: &'t str, usual_width: Option<usize>) -> Option<&'t str> {
        let found = OFFSET
            .captures(text)
            .filter(|_| self.offset_width.is_none())?;
        let width = found["digits"].len();
        let rest = &text[found.get_match().end()..];
        let is_set_apart = found["end"].len() > 1 || bytes_in(text).is_none();
        // A dump's offsets all start with a digit, unlike a word such as `add`.
        let is_number = text.starts_with(|c: char| c.is_ascii_digit());
        if usual_width != Some(width)
            && !(is_set_apart && is_number && bytes_in(rest.trim_start()).is_some())
        {
            return None;
        }
        self.offset_width = Some(width);
        Some(rest)
    }

    fn take_token(&mut self, token: &'t str) {
        if let Some(direction) = word_as_mark(token) {
            // In `uart0 tx, rx buffer full`, the first of `tx` and `rx` is the mark.
            if !self.has_word_as_mark {
                self.mark = Some(direction);
            }
            self.has_word_as_mark = true;
        } else if token.contains(['>', '→', '<', '←']) {
            if !self.has_word_as_mark {
                let is_inward = token.contains(['<', '←']);
                self.mark = Some(if is_inward {
                    Direction::FromDevice
                } else {
                    Direction::ToDevice
                });
            }
        } else if token.starts_with(char::is_alphabetic) {
            self.label.push(token);
        }
    }
}

/// The bytes of `text`, if it is hex from its start to its end, to a dump's text or to a remark.
fn bytes_in(text: &str) -> Option<Vec<u8>> {
    /// A shorter string amid others may be any field of a record.
    const FEWEST_AMID_STRINGS: usize = 8;
    let even_bytes = |text: &str| {
        let text = text.trim_start_matches(['[', '{', '"', '\'']);
        // A separator at the start may belong to a mark, as in `-> 3e`.
        let is_mark = text.starts_with(|c| digits::is_separator(c, Rules::OfLog));
        let run = (!is_mark).then(|| digits::read(text, Rules::OfLog))??;
        (run.is_even && !run.bytes.is_empty()).then_some(run.bytes)
    };
    let string = quoted::split(text);
    if is_string_of_bytes(text) {
        return quoted::unescape(string?.0);
    }
    if let Some((string, rest)) = string {
        let bytes = even_bytes(string)?;
        let is_alone = !rest.contains(['"', '\'']) && !rest.starts_with(':');
        if is_alone || bytes.len() >= FEWEST_AMID_STRINGS {
            return Some(bytes);
        }
    }
    even_bytes(text)
}

/// Whether `text` starts as Python prints bytes, or as strace does.
fn is_string_of_bytes(text: &str) -> bool {
    text.starts_with("b'") || text.starts_with("b\"") || text.starts_with("\"\\x")
}

fn word_as_mark(word: &str) -> Option<Direction> {
    const SENT: [&str; 10] = [
        "tx", "txd", "sent", "send", "sending", "write", "wrote", "out", "w", "wr",
    ];
    const RECEIVED: [&str; 11] = [
        "rx", "rxd", "recv", "rcv", "rcvd", "receive", "received", "read", "in", "r", "rd",
    ];
    let is_among = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    if is_among(&SENT) {
        Some(Direction::ToDevice)
    } else if is_among(&RECEIVED) {
        Some(Direction::FromDevice)
    } else {
        None
    }
}

/// Judges whether the bytes of a line are damaged. `before` is what stands between the line's last
/// time or offset and its bytes.
fn body(before: &str, bytes: Vec<u8>) -> Body {
    let last_word = before.split_whitespace().next_back().unwrap_or_default();
    let is_glued = before.ends_with(|c: char| c.is_ascii_graphic() && !":=<>([{])|,;".contains(c));
    // Nothing comes before a frame's first byte, so a word there is a label such as `P1`.
    let follows_slip =
        (is_glued || is_byte_with_slip(last_word)) && bytes.len() > 1 && bytes[0] != b'>';
    if digits::has_bytes(before) || follows_slip {
        Body::Damaged
    } else {
        Body::Bytes(bytes)
    }
}

/// Whether a word has two characters, of which only one is a hex digit.
fn is_byte_with_slip(word: &str) -> bool {
    let digits = word.chars().filter(char::is_ascii_hexdigit).count();
    let is_label = word.ends_with([':', '=', '>', '<']) || word_as_mark(word).is_some();
    word.chars().count() == 2 && digits == 1 && !is_label
}
