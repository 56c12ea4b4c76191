//! Lays one line of JSON out for people, as indented JSON or as YAML.
//!
//! It works on the text, so that repeated members, long numbers and escapes stay as they are.

use std::io::{self, Write};

use memchr::memchr2;

/// A member of an object, or an item of an array.
struct Member<'a> {
    key: Option<&'a str>,
    value: &'a str,
}

/// The members of an object or an array. Empty for anything else.
fn members(json: &str) -> Vec<Member<'_>> {
    let mut members = Vec::new();
    if !has_members(json) {
        return members;
    }
    let inside = &json[1..json.len() - 1];
    let mut key = None;
    let mut start = 0;
    let mut depth = 0;
    let mut is_in_string = false;
    let mut is_escaped = false;
    for (at, byte) in inside.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            b':' if depth == 0 => {
                key = Some(&inside[start..at]);
                start = at + 1;
            }
            b',' if depth == 0 => {
                members.push(Member {
                    key: key.take(),
                    value: &inside[start..at],
                });
                start = at + 1;
            }
            _ => {}
        }
    }
    let value = &inside[start..];
    members.push(Member { key, value });
    members
}

fn has_members(json: &str) -> bool {
    json.starts_with(['{', '[']) && json.len() > "{}".len()
}

/// Puts each member on a line of its own, with two spaces a level.
pub fn indented_json(json: &str) -> String {
    let mut out = Vec::new();
    write_indented_json(&mut out, json).expect("a vector takes all");
    String::from_utf8(out).expect("it is cut only at ASCII signs")
}

/// Writes what [`indented_json`] gives, without holding it.
pub fn write_indented_json(out: &mut impl Write, json: &str) -> io::Result<()> {
    /// Each is one value. `[null]` is that of the type `empty`.
    const WHOLE: [&[u8]; 3] = [b"{}", b"[]", b"[null]"];
    const INDENT: &[u8] = b"  ";
    let mut newline = b"\n".to_vec();
    let mut rest = json.as_bytes();
    while let Some(first) = rest.first() {
        let mut length = 1;
        match first {
            b'{' | b'[' if let Some(whole) = WHOLE.iter().find(|whole| rest.starts_with(whole)) => {
                length = whole.len();
                out.write_all(whole)?;
            }
            b'{' | b'[' | b',' => {
                if *first != b',' {
                    newline.extend(INDENT);
                }
                out.write_all(&[*first])?;
                out.write_all(&newline)?;
            }
            b'}' | b']' => {
                newline.truncate(newline.len().saturating_sub(INDENT.len()).max(1));
                out.write_all(&newline)?;
                out.write_all(&[*first])?;
            }
            b':' => out.write_all(b": ")?,
            _ => {
                length = length_of_scalar(rest);
                out.write_all(&rest[..length])?;
            }
        }
        rest = &rest[length..];
    }
    out.write_all(b"\n")
}

/// The length of the string, the number or the word that `json` starts with.
fn length_of_scalar(json: &[u8]) -> usize {
    if json[0] != b'"' {
        let end = json.iter().position(|byte| b"{}[],:\"".contains(byte));
        return end.unwrap_or(json.len());
    }
    let mut length = 1;
    while let Some(offset) = json
        .get(length..)
        .and_then(|rest| memchr2(b'"', b'\\', rest))
    {
        length += offset + 1;
        if json[length - 1] == b'"' {
            return length;
        }
        length += 1;
    }
    json.len()
}

/// Lays JSON out as YAML. Strings keep their JSON quotes, which YAML reads, so that `no` or `1.10`
/// stays text.
pub fn yaml(json: &str) -> String {
    let mut out = String::new();
    push_yaml(&mut out, json, "\n");
    out + "\n"
}

fn push_yaml(out: &mut String, json: &str, newline: &str) {
    /// YAML allows a key without `?` only up to 1024 characters.
    const LONGEST_PLAIN_KEY: usize = 1000;
    if !has_members(json) {
        out.push_str(json);
        return;
    }
    let inner_newline = format!("{newline}  ");
    for (position, member) in members(json).into_iter().enumerate() {
        if position > 0 {
            out.push_str(newline);
        }
        match member.key.map(yaml_key) {
            Some(key) if key.len() > LONGEST_PLAIN_KEY => out.extend(["? ", key, newline, ": "]),
            Some(key) if has_members(member.value) => out.extend([key, ":", &inner_newline]),
            Some(key) => out.extend([key, ": "]),
            None => out.push_str("- "),
        }
        push_yaml(out, member.value, &inner_newline);
    }
}

/// A key without its quotes, unless YAML would then read it as something else.
fn yaml_key(quoted: &str) -> &str {
    const WORDS: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let name = &quoted[1..quoted.len() - 1];
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_:.".contains(&byte))
        && !name.ends_with(':')
        && !WORDS.iter().any(|word| word.eq_ignore_ascii_case(name));
    if is_plain { name } else { quoted }
}

#[cfg(test)]
mod tests {
    use super::*;

    const JSON: &str = r#"{"m:a":[{"on":"x\",}","b":{}},2],"7":[null]}"#;

    #[test]
    fn json_is_indented_and_nothing_else() {
        let lines = [
            "{",
            r#"  "m:a": ["#,
            "    {",
            r#"      "on": "x\",}","#,
            r#"      "b": {}"#,
            "    },",
            "    2",
            "  ],",
            r#"  "7": [null]"#,
            "}",
        ];
        assert_eq!(indented_json(JSON), lines.join("\n") + "\n");
    }

    #[test]
    fn yaml_quotes_what_it_would_misread() {
        assert_eq!(
            yaml(JSON),
            "m:a:\n  - \"on\": \"x\\\",}\"\n    b: {}\n  - 2\n\"7\":\n  - null\n"
        );
    }
}
