//! A document as lines of text: a tree, or bytes beside their meaning.

use std::ops::Range;

use dissector::{Document, Encoding, Form};

const LABEL_BYTES: usize = 4096;
const BYTES_A_LINE: usize = 12;

/// For each element, how many of its ancestors have a row.
fn depths(document: &Document<'_>) -> Vec<usize> {
    let mut depths: Vec<usize> = Vec::with_capacity(document.elements.len());
    for element in &document.elements {
        let depth = match element.parent() {
            Some(parent) => depths[parent] + usize::from(document.has_row(parent)),
            None => 0,
        };
        depths.push(depth);
    }
    depths
}

/// Lists a document with one line for each node, as Wireshark does.
pub fn tree(document: &Document<'_>) -> String {
    let mut out = document.title();
    for (index, depth) in depths(document).into_iter().enumerate() {
        if document.has_row(index) {
            out.push('\n');
            out.push_str(&"    ".repeat(depth + 1));
            document.push_label(&mut out, index, LABEL_BYTES);
            if document.has_location(index) {
                let (_, label) = document.location(index, LABEL_BYTES);
                out.extend(["\n", &"    ".repeat(depth + 2), "[", &label, "]"]);
            }
        }
    }
    out + "\n"
}

/// Lists every byte once and in order, beside its meaning.
pub fn annotated(document: &Document<'_>) -> String {
    let mut out = String::new();
    let mut listed = 0;
    for (index, depth) in depths(document).into_iter().enumerate() {
        let element = &document.elements[index];
        let mut meaning = "  ".repeat(depth);
        if document.has_row(index) {
            document.push_label(&mut meaning, index, LABEL_BYTES);
        } else {
            meaning.push_str(&document.short_name(index));
        }

        let Range { start, mut end } = element.bytes();
        // What is inside a map or an array has lines of its own, so this line stops after the head.
        if !matches!(element.form, Form::Value | Form::Identifier) {
            meaning.push_str(", ");
            let mut head = String::new();
            end = element.value_bytes().start + document.push_head(&mut head, index);
            meaning.push_str(&head);
        }
        if document.has_row(index) && document.has_location(index) {
            let (_, label) = document.location(index, LABEL_BYTES);
            meaning.extend([" [", &label, "]"]);
        }
        if let Some(next) = document.elements.get(index + 1) {
            end = end.min(next.bytes().start);
        }
        // In XML, the entries of a list may lie among other nodes, whose bytes are listed already then.
        let start = start.max(listed);
        let end = end.max(start);

        push_between(&mut out, document, listed..start);
        push_bytes(&mut out, document, start..end, &meaning);
        listed = end;
    }
    push_between(&mut out, document, listed..document.payload.len());
    out
}

/// Lists bytes that belong to no node: the heads and breaks around them, or what could not be decoded.
fn push_between(out: &mut String, document: &Document<'_>, range: Range<usize>) {
    const BREAK: u8 = 0xff;
    const EMPTY_MAP: u8 = 0xa0;
    const LONGEST_SHORT_MAP: u8 = 0xb7;
    const INDEFINITE_MAP: u8 = 0xbf;
    let meaning = match &document.payload[range.clone()] {
        [] => return,
        _ if document.encoding != Encoding::Cbor && range.end < document.payload.len() => "",
        bytes if bytes.iter().all(|byte| *byte == BREAK) => "break",
        [EMPTY_MAP..=LONGEST_SHORT_MAP | INDEFINITE_MAP] => "map",
        _ if range.end == document.payload.len() && !document.is_complete => "not decoded",
        _ => "framing",
    };
    push_bytes(out, document, range, meaning);
}

/// Lists some bytes. The first line has the meaning, also if there are no bytes.
fn push_bytes(out: &mut String, document: &Document<'_>, range: Range<usize>, meaning: &str) {
    let mut lines = document.payload[range.clone()].chunks(BYTES_A_LINE);
    push_line(out, range.start, lines.next().unwrap_or_default(), meaning);
    for (number, bytes) in (1..).zip(lines) {
        push_line(out, range.start + number * BYTES_A_LINE, bytes, "");
    }
}

fn push_line(out: &mut String, offset: usize, bytes: &[u8], meaning: &str) {
    const WIDTH: usize = BYTES_A_LINE * "00 ".len();
    let digits: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
    out.push_str(format!("{offset:04x}  {digits:WIDTH$} {meaning}").trim_end());
    out.push('\n');
}
