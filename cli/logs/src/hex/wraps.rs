//! Joins the lines that a terminal has wrapped inside a byte.

/// Whether a line shows that its log writes the byte 5 as `05`. In a log that writes `5`, a lone
/// digit is a whole byte.
pub fn pads_bytes(line: &str) -> bool {
    let has_zero_first = |word: &str| word.len() == 2 && word.starts_with('0') && is_hex(word);
    line.split_whitespace().any(has_zero_first)
}

/// Returns each line with its number. Lines that are joined have the number of the first.
pub fn rejoined(
    lines: impl Iterator<Item = (usize, String)>,
    pads_bytes: bool,
) -> impl Iterator<Item = (usize, String)> {
    let mut lines = lines.peekable();
    std::iter::from_fn(move || {
        let (number, mut line) = lines.next()?;
        while let Some((_, more)) = lines.next_if(|(_, next)| continues(&line, next, pads_bytes)) {
            line += &more;
        }
        Some((number, line))
    })
}

fn continues(before: &str, line: &str, pads_bytes: bool) -> bool {
    let first_word = line.split(' ').next().unwrap_or_default();
    if first_word.is_empty() || !line.split(' ').all(is_hex) {
        return false;
    }
    let digits = digits_at_end(before);
    let is_half = digits % 2 == 1 && (pads_bytes || digits > 1);
    // Unless the run goes on, its halves must make whole bytes.
    is_half && ((digits + first_word.len()).is_multiple_of(2) || first_word == line)
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Counts the hex digits at the end of a line. The count is 0 unless they are a word that follows a
/// byte, or are longer than any number in a heading.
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
