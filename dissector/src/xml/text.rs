//! Turns references into their characters, and line ends into line feeds (XML 1.0 sections 2.11 and 4.1).

use std::borrow::Cow;

/// Whether a text stands for anything but its own characters.
#[inline]
pub fn has_escapes(raw: &str) -> bool {
    memchr::memchr2(b'&', b'\r', raw.as_bytes()).is_some()
}

/// The characters that `raw` stands for. The error is the offset of a reference that stands for none.
pub fn unescape(raw: &str) -> Result<Cow<'_, str>, usize> {
    if !has_escapes(raw) {
        return Ok(raw.into());
    }
    let mut out = String::with_capacity(raw.len());
    let mut rest = raw;
    while let Some((before, reference)) = rest.split_once('&') {
        out.push_str(&with_line_feeds(before));
        let offset = raw.len() - reference.len() - 1;
        let (name, after) = reference.split_once(';').ok_or(offset)?;
        out.push(character(name).ok_or(offset)?);
        rest = after;
    }
    out.push_str(&with_line_feeds(rest));
    Ok(out.into())
}

pub fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

fn character(name: &str) -> Option<char> {
    let (digits, radix) = match name {
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "amp" => return Some('&'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(digits) => (digits, 16),
            None => (name.strip_prefix('#')?, 10),
        },
    };
    let code = u32::from_str_radix(digits, radix).ok();
    let character = char::from_u32(code.filter(|_| !digits.starts_with('+'))?)?;
    xmlparser::XmlCharExt::is_xml_char(&character).then_some(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_characters_and_the_five_entities_are_expanded() {
        assert_eq!(unescape("a&lt;&#x21;&#33;\r\n&#13;").unwrap(), "a<!!\n\r");
        for bad in ["a&b;", "a&", "a&#0;", "a&#xd800;", "a&#+33;", "a&#;"] {
            assert_eq!(unescape(bad), Err(1), "{bad}");
        }
    }
}
