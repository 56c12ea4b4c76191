//! Writes the rows of one message as serde would, but formats their common part only once.

use super::json::{push_text, push_value};
use super::lines::{ExportRow, Form, Row};

pub struct RowWriter {
    form: Form,
    /// The start of each line; empty until the first row has come.
    common: Vec<u8>,
}

impl RowWriter {
    pub fn new(form: Form) -> Self {
        Self {
            form,
            common: Vec::new(),
        }
    }

    pub fn push(&mut self, out: &mut Vec<u8>, export: &ExportRow<'_>) {
        let row = &export.row;
        if self.common.is_empty() {
            self.write_common(row);
        }
        out.extend_from_slice(&self.common);
        push_member(out, r#","path":"#, Some(&row.path));
        out.extend_from_slice(br#","sid":"#);
        push_value(out, &row.sid);
        push_member(out, r#","type":"#, row.r#type.as_deref());
        push_member(out, r#","value":"#, row.value.as_deref());
        if self.form == Form::Stream {
            out.extend_from_slice(br#","outcome":"#);
            push_value(out, &export.outcome);
            out.extend_from_slice(br#","absent":"#);
            push_value(out, &export.absent);
            out.push(b'}');
        }
        out.extend_from_slice(b"}\n");
    }

    fn write_common(&mut self, row: &Row<'_>) {
        let out = &mut self.common;
        if self.form == Form::Stream {
            out.extend_from_slice(br#"{"item":"#);
        }
        out.extend_from_slice(br#"{"frame":"#);
        push_value(out, &row.frame);
        push_member(out, r#","time":"#, Some(&row.time));
        push_member(out, r#","device":"#, Some(&row.device));
        push_member(out, r#","client":"#, Some(&row.client));
        push_member(out, r#","operation":"#, row.operation.as_deref());
        push_member(out, r#","code":"#, row.code.as_deref());
    }
}

#[inline]
fn push_member(out: &mut Vec<u8>, start: &str, text: Option<&str>) {
    out.extend_from_slice(start.as_bytes());
    match text {
        Some(text) => push_text(out, text),
        None => out.extend_from_slice(b"null"),
    }
}

#[cfg(test)]
mod tests {
    use super::super::json::write_line;
    use super::super::lines::Line;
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
        }
    }

    #[test]
    fn the_lines_are_serdes() {
        let characters = ('\0'..='\u{ff}').chain(['\u{202e}']);
        let rows: Vec<_> = characters.map(Some).chain([None]).map(row).collect();
        for form in [Form::Plain, Form::Stream] {
            let mut writer = RowWriter::new(form);
            let mut ours = Vec::new();
            let mut serdes = Vec::new();
            for row in &rows {
                writer.push(&mut ours, row);
                match form {
                    Form::Plain => write_line(&mut serdes, &row.row).unwrap(),
                    Form::Stream => write_line(&mut serdes, &Line::<_, ()>::Item(row)).unwrap(),
                }
            }
            assert_eq!(String::from_utf8(ours), String::from_utf8(serdes));
        }
    }
}
