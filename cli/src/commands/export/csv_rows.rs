//! Rows as CSV.

use std::borrow::Cow;
use std::io::Write;

use anyhow::{Result, anyhow};
use dissector::report::ExportRow;
use dissector::view::escape_unsafe;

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
    writer: csv::Writer<&'a mut dyn Write>,
    file: &'a str,
    columns: Columns,
}

impl<'a> CsvRows<'a> {
    pub fn new(out: &'a mut dyn Write, file: &'a str, columns: Columns) -> Self {
        // Many spreadsheets part cells at `;` too. The writer quotes any cell that has its comment character.
        let writer = csv::WriterBuilder::new()
            .comment(Some(b';'))
            .from_writer(out);
        Self {
            writer,
            file,
            columns,
        }
    }

    pub fn write(&mut self, export_row: &ExportRow<'_>) -> Result<()> {
        let row = &export_row.row;
        let frame = row.frame.to_string();
        let sid = row.sid.map(|sid| sid.to_string());
        let texts = [
            self.file,
            &frame,
            &row.time,
            &row.device,
            &row.client,
            row.operation.as_deref().unwrap_or_default(),
            row.code.as_deref().unwrap_or_default(),
            &row.path,
            sid.as_deref().unwrap_or_default(),
            row.r#type.as_deref().unwrap_or_default(),
            row.value.as_deref().unwrap_or_default(),
            export_row.outcome.map_or("", |outcome| outcome.name()),
            export_row
                .absent
                .map_or("", |is_absent| if is_absent { "true" } else { "false" }),
        ];
        let cells = texts.map(cell);
        let record = cells[..self.columns.0].iter().map(|cell| cell.as_bytes());
        // The csv crate's own error type would hide a closed pipe.
        self.writer
            .write_record(record)
            .map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error.into(),
                other => anyhow!("{other:?}"),
            })
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.writer.flush()?)
    }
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
