//! Lays one line of JSON out for people, as indented JSON or as YAML.
//!
//! It works on the text, so that repeated members, long numbers and escapes stay as they are.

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
    let mut out = String::new();
    push_json(&mut out, json, "\n");
    out + "\n"
}

/// Appends indented JSON. `newline` includes the indentation of the line on which `json` starts.
fn push_json(out: &mut String, json: &str, newline: &str) {
    // `[null]` is one value: that of the type `empty`.
    if !has_members(json) || json == "[null]" {
        out.push_str(json);
        return;
    }
    let inner_newline = format!("{newline}  ");
    out.push_str(&json[..1]);
    for (position, member) in members(json).into_iter().enumerate() {
        if position > 0 {
            out.push(',');
        }
        out.push_str(&inner_newline);
        if let Some(key) = member.key {
            out.extend([key, ": "]);
        }
        push_json(out, member.value, &inner_newline);
    }
    out.extend([newline, &json[json.len() - 1..]]);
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
