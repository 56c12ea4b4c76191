//! Rows as NDJSON. The plugin has written each cell as JSON already, so they are only copied.

use std::io::Write;

use anyhow::Result;
use dissector::report::{Table, TableRow};
use dissector::view::push_json_string;

use super::sink::Sink;

pub struct JsonRows<'a> {
    out: &'a mut dyn Write,
    /// The line at hand, whose first `common_length` bytes are the same for all rows of a message.
    line: String,
    common_length: usize,
    outcome: String,
}

impl<'a> JsonRows<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            line: String::new(),
            common_length: 0,
            outcome: String::new(),
        }
    }
}

impl Sink for JsonRows<'_> {
    fn begin_message(&mut self, file: &str, table: &Table<'_>) -> Result<()> {
        self.line.replace_range(.., r#"{"file":"#);
        push_json_string(&mut self.line, file);
        let members = table.common.trim_matches(['{', '}']);
        self.line.extend([",", members, r#","path":"#]);
        self.common_length = self.line.len();
        self.outcome = format!(r#","outcome":{},"absent":"#, table.outcome.0);
        Ok(())
    }

    fn add(&mut self, row: &TableRow<'_>) -> Result<()> {
        self.line.truncate(self.common_length);
        self.line.extend([row.path.0, r#","sid":"#, row.sid.0]);
        self.line
            .extend([r#","type":"#, row.r#type.0, r#","value":"#, row.value.0]);
        self.line.extend([&self.outcome, row.absent.0, "}\n"]);
        Ok(self.out.write_all(self.line.as_bytes())?)
    }
}
