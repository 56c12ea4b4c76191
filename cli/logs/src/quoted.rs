//! Bytes in quotes, as Ruby and Python print them.

/// The bytes of the string that is all of `text`, or `None` if it is cut short or has a bad escape.
pub fn unescape(text: &str) -> Option<Vec<u8>> {
    let text = text.strip_prefix('b').unwrap_or(text);
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let mut rest = text[1..].strip_suffix(quote)?;
    let mut bytes = Vec::new();
    while let Some((before, after)) = rest.split_once('\\') {
        bytes.extend(before.as_bytes());
        rest = push_escape(&mut bytes, after)?;
    }
    bytes.extend(rest.as_bytes());
    Some(bytes)
}

/// The string that `text` starts with, with its quotes, and what follows it.
pub fn split(text: &str) -> Option<(&str, &str)> {
    let start = usize::from(text.starts_with('b'));
    let quote = *text
        .as_bytes()
        .get(start)
        .filter(|byte| matches!(byte, b'"' | b'\''))?;
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate().skip(start + 1) {
        if byte == quote && !is_escaped {
            return Some(text.split_at(offset + 1));
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

/// Appends the bytes of the escape that `text` starts with, after its backslash. Returns what
/// follows the escape.
fn push_escape<'t>(bytes: &mut Vec<u8>, text: &'t str) -> Option<&'t str> {
    let (letter, rest) = text.split_at_checked(1)?;
    let byte = match letter {
        "x" => {
            let (digits, rest) = rest.split_at_checked(2)?;
            bytes.extend(hex::decode(digits).ok()?);
            return Some(rest);
        }
        "u" => {
            let (digits, rest) = match rest.strip_prefix('{') {
                Some(braced) => braced.split_once('}')?,
                None => rest.split_at_checked(4)?,
            };
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            bytes.extend(character.to_string().as_bytes());
            return Some(rest);
        }
        "a" => 0x07,
        "b" => 0x08,
        "t" => b'\t',
        "n" => b'\n',
        "v" => 0x0b,
        "f" => 0x0c,
        "r" => b'\r',
        "e" => 0x1b,
        "\\" | "\"" | "'" | "#" => letter.as_bytes()[0],
        _ => return None,
    };
    bytes.push(byte);
    Some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_escape_gives_its_bytes() {
        let ruby = r#""\x8D\\F\a\e\#{\"\u0001\u{e9}""#;
        assert_eq!(unescape(ruby).unwrap(), b"\x8d\\F\x07\x1b#{\"\x01\xc3\xa9");
        assert_eq!(unescape(r"b'\x00\''").unwrap(), b"\0'");
    }

    #[test]
    fn a_string_that_is_cut_is_none() {
        for text in [r#""ab"#, r#""ab\""#, r#""\x8""#, "\""] {
            assert_eq!(unescape(text), None, "{text}");
        }
    }
}
