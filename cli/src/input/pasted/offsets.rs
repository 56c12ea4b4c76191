//! The column of offsets or addresses in a dump.

use anyhow::{Result, bail};

use super::digits::{self, first_word};
use super::row::{Row, not_whole_bytes};

/// Removes the column from `rows`, if they have one, and checks by the offsets that no row is missing.
pub fn remove(rows: &mut [Row<'_>]) -> Result<()> {
    let Some(column) = Column::find(rows) else {
        remove_counters(rows);
        return Ok(());
    };
    let mut expected = column.first;
    for row in rows {
        let (word, rest) = first_word(row.hex);
        if value(word, column.radix) != Some(expected) {
            bail!(
                "line {}: its offset does not follow from the line before",
                row.line
            );
        }
        let Some(read) = digits::read(rest) else {
            return Err(not_whole_bytes(row.line));
        };
        expected = expected.saturating_add(read.bytes.len());
        row.hex = rest;
    }
    Ok(())
}

/// Whether `rows` start with such a column.
pub fn are_in(rows: &[Row<'_>]) -> bool {
    Column::find(rows).is_some()
}

struct Column {
    first: usize,
    radix: u32,
}

impl Column {
    fn find(rows: &[Row<'_>]) -> Option<Self> {
        let hex = rows.first()?.hex;
        let (word, rest) = first_word(hex);
        let read = digits::after_offset(hex)?;
        if rest.is_empty() {
            return None;
        }
        let in_hex = Self {
            first: value(word, 16)?,
            radix: 16,
        };
        // No payload starts with zeros, and a column of text shows where the bytes start.
        let is_zero = in_hex.first == 0 && word.len() >= 3;
        let is_proven = read.has_text_column && digits::read(hex).is_none();
        let has_colon = word.ends_with(':') && !first_word(rest).0.ends_with(':');
        let Some(second) = rows.get(1) else {
            return (is_zero || is_proven || has_colon).then_some(in_hex);
        };

        let (next, _) = first_word(second.hex);
        if is_zero || has_colon || word.len() >= 4 {
            for radix in [16, 10, 8] {
                if let Some(first) = value(word, radix)
                    && value(next, radix) == Some(first.saturating_add(read.bytes.len()))
                {
                    return Some(Self { first, radix });
                }
            }
        }
        // The second row does not follow. Where these are offsets all the same, that is a fault.
        let is_line_number = value(next, 16) == in_hex.first.checked_add(1);
        let is_padded = word.starts_with('0') && digits::offset_digits(word).len() >= 3;
        (is_proven || (is_padded && !is_line_number && (is_zero || has_colon))).then_some(in_hex)
    }
}

/// Removes numbers that count lines or ticks, if the first row has one.
fn remove_counters(rows: &mut [Row<'_>]) {
    if rows.first().and_then(after_counter).is_none() {
        return;
    }
    for row in rows {
        row.hex = after_counter(row).unwrap_or(row.hex);
    }
}

/// The rest of a row after its counter. A number with a colon after it is not a byte, unless the
/// bytes have colons too.
fn after_counter<'a>(row: &Row<'a>) -> Option<&'a str> {
    let (word, rest) = first_word(row.hex);
    let is_counter = digits::is_all_digits(word.strip_suffix(':')?);
    (is_counter && !rest.is_empty() && !rest.contains(':')).then_some(rest)
}

fn value(word: &str, radix: u32) -> Option<usize> {
    usize::from_str_radix(digits::offset_digits(word), radix).ok()
}
