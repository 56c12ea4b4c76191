//! A document as lines of text: a tree, or bytes beside their meaning.

use std::fmt::Write;
use std::ops::Range;

use dissector::{Document, Form};

const LABEL_BYTES: usize = 4096;
const BYTES_A_LINE: usize = 12;

/// Each element with the number of rows above it.
fn with_depths(document: &Document<'_>) -> Vec<(usize, usize)> {
    let mut rows: Vec<(usize, usize)> = Vec::with_capacity(document.elements.len());
    for (index, element) in document.elements.iter().enumerate() {
        rows.push((
            index,
            element.parent().map_or(0, |parent| {
                rows[parent].1 + usize::from(document.has_row(parent))
            }),
        ));
    }
    rows
}

pub fn tree(document: &Document<'_>) -> String {
    let mut out = document.title();
    for (index, depth) in with_depths(document)
        .into_iter()
        .filter(|(index, _)| document.has_row(*index))
    {
        let _ = write!(out, "\n{:width$}", "", width = 4 * (depth + 1));
        document.push_label(&mut out, index, LABEL_BYTES);
    }
    out + "\n"
}

/// Every byte appears once, in order.
pub fn annotated(document: &Document<'_>) -> String {
    let (mut out, mut done) = (String::new(), 0);
    let starts = document
        .elements
        .iter()
        .skip(1)
        .map(|element| element.bytes().start)
        .chain([usize::MAX]);
    for ((index, depth), next_start) in with_depths(document).into_iter().zip(starts) {
        let (element, mut meaning) = (&document.elements[index], " ".repeat(2 * depth));
        push_between(&mut out, document, done..element.bytes().start);
        let mut head = String::new();
        let head_end = element.value_bytes().start + document.push_head(&mut head, index);
        let is_whole = matches!(element.form, Form::Value | Form::Identifier);
        done = if is_whole {
            element.bytes().end
        } else {
            head_end
        }
        .min(next_start);
        if document.has_row(index) {
            document.push_label(&mut meaning, index, LABEL_BYTES);
        } else {
            meaning.push_str(&document.short_name(index));
        }
        push_bytes(
            &mut out,
            document,
            element.bytes().start..done,
            &if is_whole {
                meaning
            } else {
                format!("{meaning}, {head}")
            },
        );
    }
    push_between(&mut out, document, done..document.payload.len());
    out
}

/// Bytes that belong to no node: the heads and breaks around them, or what could not be decoded.
fn push_between(out: &mut String, document: &Document<'_>, range: Range<usize>) {
    let meaning = match &document.payload[range.clone()] {
        [] => return,
        breaks if breaks.iter().all(|byte| *byte == 0xff) => "break",
        [0xa0..=0xb7 | 0xbf] => "map",
        _ if range.end == document.payload.len() && !document.is_complete => "not decoded",
        _ => "framing",
    };
    push_bytes(out, document, range, meaning);
}

fn push_bytes(out: &mut String, document: &Document<'_>, range: Range<usize>, mut meaning: &str) {
    for start in (range.start..range.end.max(range.start + 1)).step_by(BYTES_A_LINE) {
        let bytes = &document.payload[start..range.end.min(start + BYTES_A_LINE)];
        let hex: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
        let line = format!(
            "{start:04x}  {hex:width$} {}",
            std::mem::take(&mut meaning),
            width = 3 * BYTES_A_LINE
        );
        out.extend([line.trim_end(), "\n"]);
    }
}
