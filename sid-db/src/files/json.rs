//! What the three JSON file formats share.

use serde_json::Value;

use crate::defect::Defects;
use crate::source::bundle::SourceFile;

pub fn parse(file: &SourceFile, defects: &mut Defects) -> Option<Value> {
    match serde_json::from_str(&file.text) {
        Ok(root) => Some(root),
        Err(error) => {
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            let line = u32::try_from(error.line()).ok();
            defects.error(&file.name, line, format!("not valid JSON: {cause}"));
            None
        }
    }
}

/// A whole number, which RFC 7951 writes as a string if it has 64 bits.
pub fn number(value: &Value) -> Option<u64> {
    value
        .as_u64()
        .or_else(|| value.as_str()?.trim().parse().ok())
}

/// The line of each occurrence of `pattern`. Parsed JSON has forgotten its lines.
pub fn lines_with(text: &str, pattern: &str) -> impl Iterator<Item = u32> {
    let mut line = 1;
    let mut counted = 0;
    text.match_indices(pattern).map(move |(offset, _)| {
        let skipped = text[counted..offset].bytes();
        line += skipped.filter(|byte| *byte == b'\n').count() as u32;
        counted = offset;
        line
    })
}

/// Finds the lines of strings that are asked for in the file's order, reading the text once.
pub struct LineFinder<'a> {
    rest: &'a str,
    line: u32,
}

impl<'a> LineFinder<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
        }
    }

    /// The next line that has `string` in quotes.
    pub fn find(&mut self, string: &str) -> Option<u32> {
        // A string that is not found uses up the text, so that many misses cost no more than one.
        let (skipped, rest) =
            std::mem::take(&mut self.rest).split_once(&format!("\"{string}\""))?;
        self.line += skipped.matches('\n').count() as u32;
        self.rest = rest;
        Some(self.line)
    }
}
