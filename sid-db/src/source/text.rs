//! Undoes what editors and Internet-Drafts do to a file. Line numbers stay as they are.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode(bytes: &[u8]) -> String {
    let mut text = characters(bytes).into_owned();
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.contains("[Page ") {
        text = blank_page_breaks(&text);
    }
    text = keep_code_component(text);
    unfold(text)
}

/// Text in UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
pub fn characters(bytes: &[u8]) -> Cow<'_, str> {
    let guess = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if Encoding::utf8_valid_up_to(bytes) == bytes.len() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    guess.decode(bytes).0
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
fn keep_code_component(text: String) -> String {
    let marker = |marker: &str| {
        let starts_line = |at: &usize| {
            text[..*at]
                .trim_end_matches([' ', '\t'])
                .chars()
                .next_back()
                .is_none_or(|c| c == '\n')
        };
        text.match_indices(marker)
            .map(|found| found.0)
            .find(starts_line)
    };
    let end = marker("<CODE ENDS>").unwrap_or(text.len());
    let Some(begin) = marker("<CODE BEGINS>").filter(|begin| *begin < end) else {
        return if end < text.len() {
            text[..end].into()
        } else {
            text
        };
    };
    let mut code = &text[begin + "<CODE BEGINS>".len()..end];
    if let Some(name) = code.trim_start().strip_prefix("file").map(str::trim_start) {
        code = match name.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').map_or("", |split| split.1),
            None => name.trim_start_matches(|c: char| !c.is_whitespace()),
        };
    }
    "\n".repeat(text[..end - code.len()].matches('\n').count()) + code
}

/// Joins lines folded by either strategy of RFC 8792.
fn unfold(text: String) -> String {
    let Some(header) = text.lines().find(|line| !line.trim().is_empty()) else {
        return text;
    };
    let double = header.contains(r"NOTE: '\\' line wrapping");
    if !double && !header.contains(r"NOTE: '\' line wrapping") {
        return text;
    }
    let body = text.replacen(header, "", 1);
    let (mut out, mut owed_lines) = (String::new(), 0);
    for line in body.split('\n') {
        let rest = line.trim_start_matches(' ');
        let continuation = if double {
            rest.strip_prefix('\\')
        } else {
            Some(rest)
        };
        match continuation.filter(|_| out.ends_with('\\')) {
            // A page break may lie inside a fold.
            _ if rest.is_empty() => {}
            Some(rest) => {
                out.pop();
                out.push_str(rest);
            }
            None => {
                out.push_str(&"\n".repeat(std::mem::take(&mut owed_lines)));
                out.push_str(line);
            }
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
