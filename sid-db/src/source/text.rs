//! Undoes what editors and Internet-Drafts do to a file. Line numbers stay as they are.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr, memmem};

/// The text of a schema file.
pub(super) fn decode(bytes: &[u8]) -> String {
    let mut text = characters(bytes).into_owned();
    if memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if memmem::find(text.as_bytes(), b"[Page ").is_some() {
        text = blank_page_breaks(&text);
    }
    text = keep_code_component(text);
    unfold(text)
}

/// Text in UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
#[doc(hidden)]
pub fn characters(bytes: &[u8]) -> Cow<'_, str> {
    let guess = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if Encoding::utf8_valid_up_to(bytes) == bytes.len() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let (text, ..) = guess.decode(bytes);
    text
}

/// Empties each page's footer, and the header after it.
fn blank_page_breaks(text: &str) -> String {
    let is_footer = |line: &str| {
        let page = line
            .trim_end()
            .strip_suffix(']')
            .and_then(|line| line.rsplit_once("  [Page "));
        page.is_some_and(|(_, number)| number.parse::<u32>().is_ok())
    };
    let mut after_footer = false;
    let lines = text.split('\n').map(|line| {
        let bare = line.trim();
        let is_header =
            after_footer && (bare.starts_with("Internet-Draft") || bare.starts_with("RFC "));
        if !bare.is_empty() {
            after_footer = is_footer(line);
        }
        if after_footer || is_header { "" } else { line }
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Keeps what stands between `<CODE BEGINS>` and `<CODE ENDS>` (RFC 8407 section 3.2).
fn keep_code_component(mut text: String) -> String {
    const BEGINS: &str = "<CODE BEGINS>";
    if let Some(end) = find_at_line_start(&text, "<CODE ENDS>") {
        text.truncate(end);
    }
    let Some(begin) = find_at_line_start(&text, BEGINS) else {
        return text;
    };
    let code = without_file_name(&text[begin + BEGINS.len()..]);
    let dropped = &text[..text.len() - code.len()];
    "\n".repeat(dropped.matches('\n').count()) + code
}

/// Where `marker` first comes with only indentation before it.
fn find_at_line_start(text: &str, marker: &str) -> Option<usize> {
    let mut offsets = memmem::find_iter(text.as_bytes(), marker);
    offsets.find(|offset| {
        let before = text[..*offset].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    })
}

/// Skips the `file "name"` that may follow `<CODE BEGINS>`.
fn without_file_name(code: &str) -> &str {
    let Some(name) = code.trim_start().strip_prefix("file") else {
        return code;
    };
    let name = name.trim_start();
    match name.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"').map_or("", |(_, rest)| rest),
        None => name.trim_start_matches(|c: char| !c.is_whitespace()),
    }
}

/// Joins lines folded by either strategy of RFC 8792.
fn unfold(text: String) -> String {
    let Some(header) = text.lines().find(|line| !line.trim().is_empty()) else {
        return text;
    };
    let continuation_mark = if header.contains(r"NOTE: '\\' line wrapping") {
        "\\"
    } else if header.contains(r"NOTE: '\' line wrapping") {
        ""
    } else {
        return text;
    };
    let body = text.replacen(header, "", 1);
    let mut out = String::new();
    // The line feeds that joining removes come after the joined line.
    let mut owed_lines = 0;
    for line in body.split('\n') {
        let unindented = line.trim_start_matches(' ');
        if unindented.is_empty() {
            // A page break may lie inside a fold, so an empty line does not end one.
        } else if out.ends_with('\\')
            && let Some(rest) = unindented.strip_prefix(continuation_mark)
        {
            out.pop();
            out.push_str(rest);
        } else {
            out.push_str(&"\n".repeat(owed_lines));
            out.push_str(line);
            owed_lines = 0;
        }
        owed_lines += 1;
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "module é {\n}";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [&b"\xff\xfe"[..], &little].concat(),
            [&b"\xfe\xff"[..], &big].concat(),
            little,
            big,
            b"module \xe9 {\r\n}".to_vec(),
            "module é {\r}".into(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }

    #[test]
    fn a_code_component_keeps_its_line_numbers() {
        let text = "Prose.\n  <CODE BEGINS> file \"a.yang\"\n  module a {}\n  <CODE ENDS>\nMore.";
        assert_eq!(decode(text.as_bytes()), "\n\n  module a {}\n  ");
    }

    #[test]
    fn both_folding_strategies_are_undone() {
        let single = "== NOTE: '\\' line wrapping per RFC 8792 ==\n\nab\\\n   cd\nef";
        let double = "== NOTE: '\\\\' line wrapping per RFC 8792 ==\n\nab\\\n  \\ cd\nef";
        assert_eq!(decode(single.as_bytes()), "\n\nabcd\n\nef");
        assert_eq!(decode(double.as_bytes()), "\n\nab cd\n\nef");
    }

    #[test]
    fn page_breaks_become_blank_lines() {
        let text = "a;\nAuthor   Expires   [Page 7]\n\u{c}\nInternet-Draft   Title\nb;";
        assert_eq!(decode(text.as_bytes()), "a;\n\n\n\nb;");
    }
}
