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

/// The first line that has `string` in quotes.
pub fn line_of(text: &str, string: &str) -> Option<u32> {
    lines_with(text, &format!("\"{string}\"")).next()
}
