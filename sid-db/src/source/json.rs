//! What the three JSON file formats share.

use serde_json::Value;

use super::SourceFile;
use crate::defect::Defects;

pub fn parse(file: &SourceFile, defects: &mut Defects) -> Option<Value> {
    let report = |error: serde_json::Error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        let line = u32::try_from(error.line()).ok();
        defects.error(&file.name, line, format!("not valid JSON: {cause}"));
    };
    serde_json::from_str(&file.text).map_err(report).ok()
}

/// A whole number, which RFC 7951 writes as a string if it has 64 bits.
pub fn number(value: &Value) -> Option<u64> {
    value
        .as_u64()
        .or_else(|| value.as_str()?.trim().parse().ok())
}

/// The line of each occurrence of `pattern`. Parsed JSON has forgotten its lines.
pub fn lines_with(text: &str, pattern: &str) -> impl Iterator<Item = u32> {
    text.match_indices(pattern)
        .scan((1, 0), |(line, counted), (offset, _)| {
            *line += text.as_bytes()[*counted..offset]
                .iter()
                .filter(|byte| **byte == b'\n')
                .count() as u32;
            *counted = offset;
            Some(*line)
        })
}

/// The first line that has `string` in quotes.
pub fn line_of(text: &str, string: &str) -> Option<u32> {
    lines_with(text, &format!("\"{string}\"")).next()
}
