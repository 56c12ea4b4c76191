//! Picks the rows of the payload from a text, and refuses one that may hold more than that.

use anyhow::{Result, bail, ensure};

use super::row::{Row, not_whole_bytes};
use super::{digits, prose};
use line_logs::marks;

/// The rows of the one payload in `lines`.
pub fn rows<'a>(lines: &[&'a str]) -> Result<Vec<Row<'a>>> {
    let mut rows: Vec<Row<'a>> = Vec::new();
    let mut others = Vec::new();
    for (line, text) in (1..).zip(lines.iter().copied()) {
        if is_decoration(text) {
            continue;
        }
        match Row::find(line, text) {
            Some(row) if row.is_empty() => {}
            Some(row) => rows.push(row),
            None if rows.last().is_some_and(|row| is_text_column_of(row, text)) => {}
            None => others.push((line, text)),
        }
    }
    remove_fields(&mut rows);
    check_other_lines(&rows, &others)?;
    for row in &rows {
        check_label(row)?;
    }
    check_labels_agree(&rows)?;
    Ok(rows)
}

/// Whether a line is blank, a rule, or the fence around code in Markdown.
fn is_decoration(text: &str) -> bool {
    text.starts_with("```") || text.chars().all(|c| "-=_~+ ".contains(c))
}

/// Whether a line is the column of text of `row`, which a mail program has wrapped onto a line of its own.
fn is_text_column_of(row: &Row<'_>, text: &str) -> bool {
    if text == "..." {
        return false;
    }
    [digits::read(row.hex), digits::after_offset(row.hex)]
        .into_iter()
        .flatten()
        .any(|read| !read.has_text_column && digits::repeats_as_text(text, &read.bytes))
}

/// Whether a row is called the payload, or has libcoap's marks for a payload around it.
fn is_called_payload(row: &Row<'_>) -> bool {
    row.label.name().eq_ignore_ascii_case("payload") || row.hex.starts_with("<<")
}

/// Whether a row looks like `Token: aa66` or `len=20`.
fn is_field(row: &Row<'_>) -> bool {
    let has_name =
        row.label.name().contains(char::is_alphabetic) && row.label.0.ends_with([':', '=']);
    has_name && !row.label.names_content() && row.is_short_number()
}

/// Removes the rows that are lengths, and the fields before a row that is called the payload.
fn remove_fields(rows: &mut Vec<Row<'_>>) {
    if let Some(payload) = rows.iter().position(is_called_payload)
        && rows[..payload].iter().all(is_field)
    {
        rows.drain(..payload);
    }
    let is_length = |row: &Row<'_>| {
        let name = row.label.name().to_ascii_lowercase();
        is_field(row) && ["len", "length", "size"].contains(&name.as_str())
    };
    rows.retain(|row| !is_length(row));
}

/// Checks the lines that are no rows. Prose may stand before and after the rows, but not between them.
fn check_other_lines(rows: &[Row<'_>], others: &[(usize, &str)]) -> Result<()> {
    let first = rows.first().map_or(0, |row| row.line);
    let last = rows.last().map_or(0, |row| row.line);
    for (line, text) in others.iter().copied() {
        let is_next_to_hex = line + 1 == first || line - 1 == last;
        if !prose::is_prose(text, is_next_to_hex) {
            return Err(not_whole_bytes(line));
        }
        ensure!(
            !(first..last).contains(&line),
            "line {line} is text between two runs of bytes; \
             remove it if they are one payload, or else keep only one"
        );
    }
    ensure!(
        others.is_empty() || !rows.is_empty(),
        "no line ends in bytes; put the hex on a line of its own"
    );
    Ok(())
}

/// Refuses a label that may itself hold the payload, as in `a1 19 06 crc=3f`.
fn check_label(row: &Row<'_>) -> Result<()> {
    let label = row.label.0;
    if label.is_empty() {
        return Ok(());
    }
    let starts_with_hex = prose::words(label).next().is_some_and(prose::is_nearly_hex);
    let has_name = !prose::is_nearly_hex(row.label.name());
    let is_field_after_bytes =
        is_field(row) && has_name && (starts_with_hex || prose::holds_bytes(label));
    ensure!(
        !is_field_after_bytes && !prose::holds_spaced_bytes(label),
        "line {} has bytes both before and after {:?}; keep only those of the payload",
        row.line,
        row.label.name()
    );
    Ok(())
}

/// Refuses rows that are labelled as different things, such as `TX:` and `RX:`.
fn check_labels_agree(rows: &[Row<'_>]) -> Result<()> {
    let mut labelled = rows.iter().filter(|row| !row.label.0.is_empty());
    let Some(first) = labelled.next() else {
        return Ok(());
    };
    let words = first.label.fixed_words();
    let mut is_repeated = false;
    for row in labelled {
        // A logger repeats its own tags on each line, and the value's name only on the first.
        let own = row.label.fixed_words();
        is_repeated |= own == words;
        ensure!(
            words.starts_with(&own),
            "lines {} and {} have different labels, {:?} and {:?}; keep only the lines of one \
             payload, or remove their labels",
            first.line,
            row.line,
            first.label.0,
            row.label.0
        );
    }
    if let [_, next, ..] = rows
        && is_field(first)
        && !is_repeated
        && !is_wrapped(first, next)
    {
        bail!(
            "line {}: {} may be the start of the payload, or another field; \
             remove the label {:?}, or the line",
            first.line,
            first.hex,
            first.label.name()
        );
    }
    Ok(())
}

/// Whether a row is too long for most fields, and the next could be the rest of it.
fn is_wrapped(row: &Row<'_>, next: &Row<'_>) -> bool {
    const DIGITS_OF_32_BITS: usize = 8;
    let is_token = row.label.name().eq_ignore_ascii_case("token");
    !is_token && row.hex.len() > DIGITS_OF_32_BITS && digits::is_all_digits(next.hex)
}

/// Blanks out the lines in which libcoap repeats a payload as text: `<<. . b u p >>`.
pub fn blank_libcoap_echo(lines: &mut [&str]) {
    let mut follows_hex = false;
    let mut is_in_echo = false;
    for line in lines {
        let text = marks::without_quoting(line);
        let starts_echo = text.starts_with("<<") && text.as_bytes().get("<<.".len()) == Some(&b' ');
        let is_closed = line.trim_end().ends_with(">>") || line.trim() == ">";
        is_in_echo |= follows_hex && starts_echo;
        follows_hex = is_closed;
        if is_in_echo {
            *line = "";
            is_in_echo = !is_closed;
        }
    }
}
