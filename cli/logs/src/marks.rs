//! What terminals, loggers and mail programs put around a line: colours, quoting, times and labels.
//!
//! Nothing here knows what a line carries.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Regex, RegexBuilder};

/// Compiles an ASCII pattern that ignores letter case, and may have spaces and comments in it.
pub fn pattern(source: &str) -> Regex {
    RegexBuilder::new(source)
        .unicode(false)
        .case_insensitive(true)
        .ignore_whitespace(true)
        .build()
        .expect("the pattern is valid")
}

/// The text with no colours, and with one kind of line break and of space.
pub fn plain_text(bytes: &[u8]) -> String {
    let mut plain = String::with_capacity(bytes.len());
    for_each_plain_line(&sid_db::characters(bytes), |line| {
        plain.extend([line, "\n"])
    });
    plain
}

/// Visits the lines of [`plain_text`]. After a line break at the end comes an empty line.
pub(crate) fn for_each_plain_line(text: &str, mut visit: impl FnMut(&str)) {
    let text = text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\u{a0}', " ");
    for line in text.split(['\n', '\r']) {
        visit(&without_colours(line));
    }
}

/// Removes a terminal's escape sequences, and colours whose escape was spelt out or lost in copying.
fn without_colours(line: &str) -> Cow<'_, str> {
    const COLOUR: &str = r"
        (?: \^\[ | \\e | \\x1b | \\u001b | [\\\#]033 | <0x1b> | (?u-i:[␛←\u{fffd}]) )?
        \[ \d{1,2} (?: ;\d{1,3} )* (?-i:m)";
    static ANYWHERE: LazyLock<Regex> = LazyLock::new(|| pattern(COLOUR));
    // Elsewhere, `[1m` may well be part of the text.
    static AT_AN_END: LazyLock<Regex> =
        LazyLock::new(|| pattern(&format!(r"^\s* {COLOUR} | {COLOUR} \s*$")));

    if line.contains('\u{1b}') {
        anstream::adapter::strip_str(line).to_string().into()
    } else if line.contains('[') && AT_AN_END.is_match(line) {
        ANYWHERE.replace_all(line, "")
    } else {
        line.into()
    }
}

/// Removes a mail's `>` marks, and the space around the line.
pub fn without_quoting(line: &str) -> &str {
    line.trim_start_matches(|c: char| c == '>' || c.is_whitespace())
        .trim_end()
}

/// A date, a time of day or an uptime, as the line has it.
#[derive(Clone, Copy)]
pub struct Time<'a> {
    /// The time's text, with any brackets around it.
    pub text: &'a str,
    /// Whether the text could be data too.
    pub form: Form,
}

/// Whether data could be written as a time is.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The time has a date, a fraction, a unit or a zone.
    Unmistakable,
    /// The time is written as `12:00:01`, which may also be three bytes.
    Clock,
    /// The time is written as `1767268800`, which may also be five bytes.
    Number,
}

const CLOCK: &str = r"\d+ :[0-5]\d (?: :[0-5]\d )?";
const FRACTION: &str = r"(?: \.\d+ | [,:] (?:\d{3})+ )";
const ZONE: &str =
    r"(?: z | \s?[+-]\d\d:?\d\d \b | \s? (?: [ap]m | utc | gmt | [a-z]{1,2}[sde]t ) \b )";
const WEEKDAY: &str = r"(?: (?: mon|tue|wed|thu|fri|sat|sun ) ,? \s+ )";
const MONTH: &str = r"(?: jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec )";
const YEAR: &str = r"(?: 19|20 ) \d\d";

static UNMISTAKABLE: LazyLock<Regex> = LazyLock::new(|| {
    let full_date = format!(
        r"(?: {YEAR} [-/.] [01]?\d [-/.] [0-3]?\d | [0-3]?\d [-/.] [0-3]?\d [-/.] {YEAR} )"
    );
    let date = format!(
        r"(?: {full_date}
            | {YEAR} [01]\d [0-3]\d
            | \d\d? [-/.] \d\d? (?: [-/.] \d\d )?
            | {WEEKDAY}? {MONTH} \s+ \d\d? (?: ,? \s {YEAR} )?        # syslog, libcoap
            | {WEEKDAY}? \d\d? [-/\s] {MONTH} [-/\s] {YEAR} )"
    );
    let time = format!(
        r"(?: {WEEKDAY} {MONTH} \s+ \d\d? \s {CLOCK} {FRACTION}? {ZONE}? \s {YEAR}   # C's ctime
            | {date} (?: [t_-] | ,?\s+ ) {CLOCK} {FRACTION}* {ZONE}*
            | {YEAR} \d{{4}} [t_-] \d{{6}} {FRACTION}? {ZONE}?         # ISO 8601's basic form
            | {full_date}
            | (?: \d+d\. )? {CLOCK} {FRACTION}+ {ZONE}*               # Zephyr, OpenThread
            | {CLOCK} {ZONE}+
            | \+? (?: \d+ \. \d{{3,}} | \d{{3,}} \. \d+ )
            | \+? \d+ (?: \.\d+ )? \s? [mun]?s )"
    );
    pattern(&format!(
        r"^(?: \[ \s* (?: {time} | \+? \d+ \. \d+ ) \s* \]
             | < \s* {time} \s* >
             | \x22 {time} \x22 | \x22 {CLOCK} \x22 [,;]              # a cell of CSV
             | \( \s* (?: {time} | {CLOCK} | \d+ (?: \.\d+ )? ) \s* \)
             | (?<bare> {time} ) (?: $ | [\s:,;|>] ) )"
    ))
});

/// The time that `text` starts with, and what follows it and its punctuation.
pub fn split_time(text: &str) -> Option<(Time<'_>, &str)> {
    static PLAIN: LazyLock<Regex> = LazyLock::new(|| {
        pattern(&format!(
            r"^(?: \[ \s* (?: {CLOCK} | \d | \d{{3,}} ) \s* \]
                 | (?<bare> {CLOCK} | 1\d{{9}} (?:\d{{3}}){{0,3}} )   # seconds since 1970, or finer
                   (?: :?$ | [\s,;|>] | :\s ) )"
        ))
    });
    static PUNCTUATION: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^ [\s:,;]* (?: -?> | -\s )? \s*"));

    let unmistakable = UNMISTAKABLE.captures(text);
    let is_unmistakable = unmistakable.is_some();
    let found = unmistakable.or_else(|| PLAIN.captures(text))?;
    let stamp = found.name("bare").unwrap_or(found.get_match());
    let mut rest = &text[stamp.end()..];
    rest = &rest[PUNCTUATION.find(rest)?.end()..];

    // Data in brackets goes on in brackets.
    let is_set_apart = text.starts_with('[') && !rest.is_empty() && !rest.starts_with('[');
    let form = if is_unmistakable || is_set_apart {
        // RIOT's terminal puts a `#` between the time and the line.
        rest = rest.strip_prefix('#').unwrap_or(rest).trim_start();
        Form::Unmistakable
    } else if stamp.as_str().contains(':') {
        Form::Clock
    } else {
        Form::Number
    };
    let text = stamp.as_str();
    Some((Time { text, form }, rest))
}

/// Splits off several times in a row, such as a terminal's and then the device's. Returns the last
/// time, and the rest.
pub fn split_times(text: &str) -> (Option<Time<'_>>, &str) {
    let mut last: Option<Time<'_>> = None;
    let mut message = text;
    while let Some((time, rest)) = split_time(message) {
        let follows_a_doubt = last.is_some_and(|last| last.form != Form::Unmistakable);
        if follows_a_doubt && time.form != Form::Unmistakable {
            break;
        }
        last = Some(time);
        message = rest;
    }
    (last, message)
}

/// A count of bytes, as logs state it. One of its two named groups has the number.
pub const LENGTH: &str = r"(?:
      \b (?: len | length | size ) \s* [=:\s] \s* (?<named> \d+ ) (?: \s* bytes )?
    | \b (?<counted> \d+ ) \s* (?: bytes | byte\(s\) | byte | octets ) (?: \s total )? )";

/// Words that say that a message's content follows.
const CONTENT_WORDS: &str =
    "payload|data|body|cbor|hex|rx|tx|recv|received|sent|request|response|reply";

/// All that stands before a value: levels, tags, prose, and last the value's name.
#[derive(Clone, Copy, Default)]
pub struct Label<'a>(pub &'a str);

impl<'a> Label<'a> {
    /// The last word, such as `PAYLOAD` in `RX: ACK ct=142 PAYLOAD=`.
    pub fn name(self) -> &'a str {
        let mut words = self.0.rsplit(|c: char| !c.is_alphanumeric());
        words.find(|word| !word.is_empty()).unwrap_or_default()
    }

    /// Whether the value is a message's content, and not some field of it.
    pub fn names_content(self) -> bool {
        let name = self.name();
        CONTENT_WORDS
            .split('|')
            .any(|word| word.eq_ignore_ascii_case(name))
    }

    /// The words that stay the same from line to line, unlike times and counters.
    pub fn fixed_words(self) -> Vec<&'a str> {
        self.0
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty() && word.chars().all(char::is_alphabetic))
            .collect()
    }
}

/// Each way to split `message` into a label and a value, from the shortest label on.
pub fn labelled(message: &str) -> impl Iterator<Item = (Label<'_>, &str)> {
    // A caller reads each value, so these limits bound its work on a long line.
    const LONGEST_LABEL: usize = 512;
    const MOST_SPLITS: usize = 24;
    static END: LazyLock<Regex> = LazyLock::new(|| {
        const LEVELS: &str = "trace|debug|debg|dbg|info|inf|notice|note|warning|warn|error|err";
        // A word of hex digits may be data, and so may a word of two letters with a slip in it.
        const WORD: &str = r"\b (?: [g-z_]\w\w | [a-f][g-z_]\w | [a-f]{2,}[g-z_] | rx | tx ) \w*";
        pattern(&format!(
            r#"  :\s | =
               | {WORD} ["']? :
               | (?: {WORD} | \b (?: {LEVELS} | {CONTENT_WORDS} ) ) \s+ (?: [-|]\s | [-=]?>+ | <[-<]?\s )
               | \b (?: {LEVELS} | {CONTENT_WORDS} ) \s
               | {LENGTH} ,? \s
               | [\])>]+ (?: \s* : | \s+ -\s )?"#
        ))
    });
    let start = &message[..message.floor_char_boundary(LONGEST_LABEL)];
    END.find_iter(start).take(MOST_SPLITS).map(|end| {
        let (label, value) = message.split_at(end.end());
        (Label(label.trim_end()), value.trim_start())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_given_as_it_stands() {
        for (line, time, form) in [
            ("[09:10:10.250] TX", "[09:10:10.250]", Form::Unmistakable),
            ("Dec  3 19:20:28 TX", "Dec  3 19:20:28", Form::Unmistakable),
            ("[1234] TX", "[1234]", Form::Unmistakable),
            ("12:00:01 -> TX", "12:00:01", Form::Clock),
            ("1767268800: TX", "1767268800", Form::Number),
        ] {
            let (found, rest) = split_time(line).unwrap();
            assert_eq!((found.text, rest), (time, "TX"));
            assert!(found.form == form, "{line}");
        }
    }

    #[test]
    fn what_only_starts_like_a_time_is_none() {
        for line in ["12:00:01:02", "12:60:01 a1", "192.0.2.1: a1", "[19] [06]"] {
            assert!(split_time(line).is_none(), "{line}");
        }
    }

    #[test]
    fn a_label_may_end_at_several_places() {
        let splits: Vec<_> = labelled("<dbg> coap: ct=142 PAYLOAD=a0")
            .map(|(label, value)| (label.name(), value))
            .collect();
        let expected = [
            ("dbg", "coap: ct=142 PAYLOAD=a0"),
            ("coap", "ct=142 PAYLOAD=a0"),
            ("ct", "142 PAYLOAD=a0"),
            ("PAYLOAD", "a0"),
        ];
        assert_eq!(splits, expected);
    }
}
