//! Hex as dumps, logs, mails and source code lay it out.
//!
//! [`parse`] lists the steps. None of them drops what may be bytes, or takes what may not be, in
//! silence: where the text allows both, the error names the line and the fix.

mod digits;
mod offsets;
mod prose;
mod row;
mod select;
mod times;
mod wraps;

use anyhow::{Result, ensure};

use line_logs::marks;
use row::Row;

/// The bytes of the one payload in `text`, whose colours are removed already.
pub fn parse(text: &str) -> Result<Vec<u8>> {
    let mut lines = lines_of_data(text);
    select::blank_libcoap_echo(&mut lines);
    for line in &mut lines {
        *line = marks::without_quoting(line);
    }
    let mut rows = select::rows(&lines)?;
    times::settle(&mut rows)?;
    rows.retain(Row::has_hex);
    offsets::remove(&mut rows)?;
    times::refuse_stray_numbers(&rows)?;
    let bytes = wraps::join(&rows)?;
    check_stated_lengths(&rows, bytes.len())?;
    Ok(bytes)
}

/// The lines of `text`. If it has a C array, they are the array's lines, after a blank line for
/// each line before the array.
fn lines_of_data(text: &str) -> Vec<&str> {
    if let Some((declaration, rest)) = text.split_once("= {")
        && let Some((inside, _)) = rest.split_once('}')
    {
        let mut lines = vec![""; declaration.matches('\n').count()];
        lines.extend(inside.lines());
        return lines;
    }
    text.lines().collect()
}

/// Refuses a payload that is shorter than the length which its log states.
fn check_stated_lengths(rows: &[Row<'_>], length: usize) -> Result<()> {
    for row in rows {
        if let Some(stated) = row.stated_length {
            ensure!(
                stated <= length,
                "line {} shows only {length} of {stated} bytes; \
                 take the payload from a log that has them all",
                row.line
            );
        }
    }
    Ok(())
}
