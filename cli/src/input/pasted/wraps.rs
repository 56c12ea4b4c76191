//! Joins rows into bytes, where a wrap may have cut a byte or its `0x` in two.

use anyhow::{Result, bail};

use super::digits;
use super::row::{Row, not_whole_bytes};

/// The bytes of all rows.
pub fn join(rows: &[Row<'_>]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut carried = String::new();
    // The latest line that began with a whole byte.
    let mut in_step_at = 0;
    for (index, row) in rows.iter().enumerate() {
        let next = rows.get(index + 1);
        let next_hex = next.map_or("", |next| next.hex);
        let continues_a_byte = !carried.is_empty();
        if !continues_a_byte {
            in_step_at = row.line;
        }
        let text = std::mem::take(&mut carried) + without_fold_mark(row.hex, next_hex);
        let (whole, cut) = text.split_at(text.len() - cut_length(&text, next_hex));

        // Two slips would make up for each other, but a wrap leaves lines of one width.
        let is_out_of_step = continues_a_byte || !cut.is_empty();
        if is_out_of_step && index > 0 && next.is_some_and(|next| lacks_a_digit(row, next)) {
            return Err(not_whole_bytes(row.line));
        }
        match digits::read(whole) {
            Some(read) => bytes.extend(read.bytes),
            None if continues_a_byte => bail!(
                "lines {in_step_at} to {} are not whole bytes in hex; look for a lost digit",
                row.line
            ),
            None => return Err(not_whole_bytes(row.line)),
        }
        carried = cut.into();
    }
    Ok(bytes)
}

/// Removes the backslash with which RFC 8792 and shells end a folded line.
fn without_fold_mark<'a>(hex: &'a str, next: &str) -> &'a str {
    match hex.strip_suffix('\\') {
        Some(folded) if !next.starts_with('x') && digits::read(hex).is_none() => folded,
        _ => hex,
    }
}

/// How many characters at the end of `text` belong to a byte that goes on in `next`.
fn cut_length(text: &str, next: &str) -> usize {
    // A column of text may end in anything.
    if next.is_empty() || digits::read(text).is_some_and(|read| read.has_text_column) {
        return 0;
    }
    let count = text.bytes().rev().take_while(u8::is_ascii_hexdigit).count();
    let before = &text[..text.len() - count];
    let has_prefix = digits::PREFIXES
        .iter()
        .any(|prefix| before.ends_with(prefix));
    match count {
        0 if has_prefix => "0x".len(),
        0 if before.ends_with('\\') => 1,
        // `0x6` is a whole byte, unless the next line starts with its second digit.
        1 if has_prefix => {
            let goes_on = digits::leading_digits(next) > 0 && digits::without_prefix(next) == next;
            if goes_on { "0x6".len() } else { 0 }
        }
        _ => count % 2,
    }
}

/// Whether both rows are lines of digits with no separators, and the first is one shorter.
fn lacks_a_digit(row: &Row<'_>, next: &Row<'_>) -> bool {
    let is_plain =
        |row: &Row<'_>| row.is_bare && row.hex.len() > 2 && digits::is_all_digits(row.hex);
    is_plain(row) && is_plain(next) && row.hex.len() + 1 == next.hex.len()
}
