//! Rows as CSV.

use std::borrow::Cow;
use std::io::Write;

use anyhow::Result;
use dissector::report::{Common, Table, TableRow};
use dissector::view::escape_unsafe;

use super::sink::Sink;
use crate::captures::OutputFolder;
use crate::terminal;

const NAMES: [&str; 13] = [
    "file",
    "frame",
    "time",
    "device",
    "client",
    "operation",
    "code",
    "path",
    "sid",
    "type",
    "value",
    "outcome",
    "absent",
];

/// How many of the columns are written.
#[derive(Clone, Copy)]
pub struct Columns(usize);

impl Columns {
    const ALL: Self = Self(NAMES.len());
    const VERSION_1: Self = Self(11);

    /// Chooses the columns. Programs read a folder's files as one table, so a folder keeps the
    /// columns that it has.
    pub fn for_folder(folder: Option<&OutputFolder>) -> Self {
        let [all, version_1] =
            [Self::ALL, Self::VERSION_1].map(|columns| NAMES[..columns.0].join(","));
        let header = folder.and_then(|folder| {
            folder
                .first_lines()
                .find(|line| *line == all || *line == version_1)
        });
        if header != Some(version_1) {
            return Self::ALL;
        }
        terminal::say(
            "note",
            "the folder's files lack the columns outcome and absent, so new files there do too",
        );
        Self::VERSION_1
    }

    pub fn header(self) -> String {
        NAMES[..self.0].join(",") + "\n"
    }
}

/// The rows of one capture.
pub struct CsvRows<'a> {
    out: &'a mut dyn Write,
    columns: Columns,
    /// This only decides which cells need quotes.
    dialect: csv_core::Writer,
    /// The line at hand, whose first `common_length` bytes are the same for all rows of a message.
    line: Vec<u8>,
    common_length: usize,
    outcome: String,
}

impl<'a> CsvRows<'a> {
    pub fn new(out: &'a mut dyn Write, columns: Columns) -> Self {
        Self {
            out,
            columns,
            // Many spreadsheets part cells at `;` too. The writer quotes any cell that has its comment character.
            dialect: csv_core::WriterBuilder::new().comment(Some(b';')).build(),
            line: Vec::new(),
            common_length: 0,
            outcome: String::new(),
        }
    }

    /// Appends a cell and a comma.
    fn push(&mut self, text: &str) {
        if is_harmless(text) {
            self.line.extend_from_slice(text.as_bytes());
        } else {
            let safe = cell(text);
            let quote = if self.dialect.should_quote(safe.as_bytes()) {
                "\""
            } else {
                ""
            };
            self.line
                .extend([quote, &safe.replace('"', "\"\""), quote].concat().bytes());
        }
        self.line.push(b',');
    }
}

impl Sink for CsvRows<'_> {
    fn begin_message(&mut self, file: &str, table: &Table<'_>) -> Result<()> {
        let common: Common = serde_json::from_str(table.common)?;
        let (operation, code) = (
            common.operation.unwrap_or_default(),
            common.code.unwrap_or_default(),
        );
        self.line.clear();
        for text in [
            file,
            &common.frame.to_string(),
            &common.time,
            &common.device,
            &common.client,
            &operation,
            &code,
        ] {
            self.push(text);
        }
        self.common_length = self.line.len();
        self.outcome = table.outcome.text().unwrap_or_default().into();
        Ok(())
    }

    fn add(&mut self, row: &TableRow<'_>) -> Result<()> {
        self.line.truncate(self.common_length);
        for own in [row.path, row.sid, row.r#type, row.value] {
            self.push(&own.text().unwrap_or_default());
        }
        if self.columns.0 == NAMES.len() {
            self.line.extend_from_slice(self.outcome.as_bytes());
            self.line.push(b',');
            self.push(&row.absent.text().unwrap_or_default());
        }
        self.line.pop();
        self.line.push(b'\n');
        Ok(self.out.write_all(&self.line)?)
    }
}

/// Whether a text is sure to need neither quotes nor escapes, as nearly all do.
fn is_harmless(text: &str) -> bool {
    let is_special = |byte: u8| {
        !(b' '..=b'~').contains(&byte) | (byte == b',') | (byte == b';') | (byte == b'"')
    };
    // With no early exit, the compiler looks at many bytes at once.
    !text.starts_with(['=', '+', '-', '@', ' '])
        && !text.bytes().fold(false, |any, byte| any | is_special(byte))
}

/// Makes a text safe as a cell. A spreadsheet runs a cell that starts with `=`, `+`, `-` or `@`,
/// unless a `'` comes first.
fn cell(text: &str) -> Cow<'_, str> {
    let is_number = text.strip_prefix('-').is_some_and(|digits| {
        digits.parse::<f64>().is_ok() && digits.starts_with(|c: char| c.is_ascii_digit())
    });
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let text = escape_unsafe(text);
    if is_formula && !is_number {
        format!("'{text}").into()
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        assert_eq!(
            ["=1+1", "@x", " +x", "-1+1", "-inf", "\t1"].map(cell),
            ["'=1+1", "'@x", "' +x", "'-1+1", "'-inf", "'\t1"]
        );
        assert_eq!(
            ["-300", "-0.05", "a=b", "a\nb", "\u{1b}[2J"].map(cell),
            ["-300", "-0.05", "a=b", "a\nb", "\\u{1b}[2J"]
        );
    }
}
