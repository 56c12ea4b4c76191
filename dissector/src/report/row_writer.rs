//! Writes the rows of one message as serde would, but formats their common part only once.

use super::json::{push_member, push_value};
use super::lines::ExportRow;
use super::table::{self, push_common};

/// How rows are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Each is a [`Row`](super::Row) on a line.
    Plain,
    /// Each is an [`ExportRow`] on a line of a stream.
    Stream,
    /// All are one [table](super::table) on a line of a stream.
    Table,
}

pub struct RowWriter {
    layout: Layout,
    /// The start of each line; empty until the first row has come.
    common: Vec<u8>,
    out: Vec<u8>,
}

impl RowWriter {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            common: Vec::new(),
            out: Vec::new(),
        }
    }

    pub fn push(&mut self, export: &ExportRow<'_>) {
        let (row, out) = (&export.row, &mut self.out);
        if self.layout == Layout::Table {
            let is_first = out.is_empty();
            return table::push_row(out, export, is_first);
        }
        if self.common.is_empty() {
            if self.layout == Layout::Stream {
                self.common.extend_from_slice(br#"{"item":"#);
            }
            push_common(&mut self.common, row);
        }
        out.extend_from_slice(&self.common);
        push_member(out, r#","path":"#, Some(&row.path));
        out.extend_from_slice(br#","sid":"#);
        push_value(out, &row.sid);
        push_member(out, r#","type":"#, row.r#type.as_deref());
        push_member(out, r#","value":"#, row.value.as_deref());
        if self.layout == Layout::Stream {
            out.extend_from_slice(br#","outcome":"#);
            push_value(out, &export.outcome);
            out.extend_from_slice(br#","absent":"#);
            push_value(out, &export.absent);
            out.push(b'}');
        }
        out.extend_from_slice(b"}\n");
    }

    pub fn finish(mut self) -> Vec<u8> {
        if self.layout == Layout::Table && !self.out.is_empty() {
            table::end_line(&mut self.out);
        }
        self.out
    }
}

#[cfg(test)]
mod tests {
    use super::super::json::write_line;
    use super::super::lines::{Line, Row};
    use super::super::table::Table;
    use super::*;
    use crate::message::Outcome;

    fn row(value: Option<char>) -> ExportRow<'static> {
        ExportRow {
            row: Row {
                frame: 7,
                time: "noon".into(),
                device: "a \"device\"".into(),
                client: "client".into(),
                operation: Some("GET".into()),
                code: None,
                path: "/m:a[k='é']".into(),
                sid: value.map(u64::from),
                r#type: Some("string".into()),
                value: value.map(|character| format!("a{character}b").into()),
            },
            outcome: value.and(Some(Outcome::Refused)),
            absent: value.and(Some(false)),
            is_number: false,
        }
    }

    #[test]
    fn the_lines_are_serdes() {
        let characters = ('\0'..='\u{ff}').chain(['\u{202e}']);
        let rows: Vec<_> = characters.map(Some).chain([None]).map(row).collect();
        let written = |layout| {
            let mut writer = RowWriter::new(layout);
            rows.iter().for_each(|row| writer.push(row));
            String::from_utf8(writer.finish()).unwrap()
        };
        let (mut plain, mut stream) = (Vec::new(), Vec::new());
        for row in &rows {
            write_line(&mut plain, &row.row).unwrap();
            write_line(&mut stream, &Line::<_, ()>::Item(row)).unwrap();
        }
        assert_eq!(written(Layout::Plain).as_bytes(), plain);
        assert_eq!(written(Layout::Stream).as_bytes(), stream);

        let line = written(Layout::Table);
        let Ok(Line::Item(item)) =
            serde_json::from_str::<Line<&serde_json::value::RawValue, ()>>(&line)
        else {
            panic!("{line}");
        };
        let values: Vec<_> = Table::of(item.get())
            .unwrap()
            .map(|row| row.value.text())
            .collect();
        assert_eq!(
            values,
            Vec::from_iter(rows.into_iter().map(|row| row.row.value))
        );
    }
}
