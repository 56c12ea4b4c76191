//! The bytes in one line of hex, once all that a log has put around it is gone.

/// The most bytes that a dump repeats as text beside them.
const WIDEST_DUMP: usize = 32;
pub const PREFIXES: [&str; 3] = ["0x", "0X", r"\x"];

/// The bytes of a line, and whether a column beside them repeats them as text.
pub struct Read {
    pub bytes: Vec<u8>,
    pub has_text_column: bool,
}

/// Reads a line that is whole bytes and nothing else.
pub fn read(line: &str) -> Option<Read> {
    if let Some(bytes) = python_bytes(line) {
        return Some(Read {
            bytes,
            has_text_column: false,
        });
    }
    // OpenThread draws a table, with bars between groups of bytes.
    let is_table = line.starts_with('|');
    let mut rest = without_literal_mark(line);
    let mut bytes = Vec::new();
    loop {
        let has_text_column = bytes.len() <= WIDEST_DUMP && is_text_column(rest, &bytes);
        rest = rest.trim_start_matches(|c| is_separator(c) || (is_table && c == '|'));
        if has_text_column || rest.is_empty() {
            return Some(Read {
                bytes,
                has_text_column,
            });
        }
        rest = push_group(&mut bytes, rest)?;
    }
}

/// Reads what follows a line's first word, if that could be an offset.
pub fn after_offset(line: &str) -> Option<Read> {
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

/// Takes the digits that `text` starts with, and returns what follows them.
fn push_group<'a>(bytes: &mut Vec<u8>, text: &'a str) -> Option<&'a str> {
    let unprefixed = without_prefix(text);
    let has_prefix = unprefixed.len() < text.len();
    let (group, rest) = unprefixed.split_at(leading_digits(unprefixed));
    match group.len() {
        0 => return None,
        1 if has_prefix => bytes.push(u8::from_str_radix(group, 16).ok()?),
        length => {
            let start = bytes.len();
            bytes.resize(start + length / 2, 0);
            hex::decode_to_slice(group, &mut bytes[start..]).ok()?;
        }
    }
    Some(rest)
}

/// Whether a line has only what hex is written with, though perhaps not in whole bytes.
pub fn has_only_hex(line: &str) -> bool {
    without_literal_mark(line)
        .chars()
        .all(|c| c.is_ascii_hexdigit() || is_separator(c) || "xX\\".contains(c))
}

pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",:;-[]{}<>'\"".contains(c)
}

/// How many hex digits `text` starts with.
pub fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_hexdigit).count()
}

pub fn is_all_digits(text: &str) -> bool {
    !text.is_empty() && leading_digits(text) == text.len()
}

pub fn without_prefix(group: &str) -> &str {
    PREFIXES
        .iter()
        .find_map(|prefix| group.strip_prefix(prefix))
        .unwrap_or(group)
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

/// Bytes as Python prints them, such as `b'\xd8bup'`, where a letter is itself and not a digit.
pub fn python_bytes(line: &str) -> Option<Vec<u8>> {
    let quote = ['\'', '"']
        .into_iter()
        .find(|quote| line.ends_with(*quote))?;
    let inside = line
        .strip_prefix('b')?
        .strip_prefix(quote)?
        .strip_suffix(quote)?;
    if !inside.contains(r"\x") {
        return None;
    }
    let mut rest = inside.bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        if char::from(byte) == quote || !byte.is_ascii() {
            return None;
        }
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        match rest.next()? {
            b'x' => bytes.extend(hex::decode([rest.next()?, rest.next()?]).ok()?),
            b'n' => bytes.push(b'\n'),
            b'r' => bytes.push(b'\r'),
            b't' => bytes.push(b'\t'),
            itself @ (b'\\' | b'\'' | b'"') => bytes.push(itself),
            _ => return None,
        }
    }
    Some(bytes)
}

/// Whether `rest` is set off from the bytes before it, and repeats them.
fn is_text_column(rest: &str, bytes: &[u8]) -> bool {
    let is_set_off = rest.starts_with("  ")
        || rest.starts_with(" ..")
        || rest.trim_start().starts_with(['|', '>']);
    is_set_off && repeats_as_text(rest, bytes)
}

/// Whether `text` shows `bytes` as a dump does, with dots for what cannot be printed.
pub fn repeats_as_text(text: &str, bytes: &[u8]) -> bool {
    // Dumps frame and fill the column with the others, so they prove nothing.
    let is_telling = |c: &char| c.is_ascii_graphic() && !"|.<>".contains(*c);
    let expected = bytes.iter().map(|byte| char::from(*byte));
    if bytes.is_empty()
        || !text
            .chars()
            .filter(is_telling)
            .eq(expected.filter(is_telling))
    {
        return false;
    }
    let shown = text.chars().filter(|c| !c.is_whitespace()).count();
    shown >= bytes.iter().filter(|byte| **byte != b' ').count()
}
