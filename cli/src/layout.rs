//! Lays one line of JSON out for people, as indented JSON or as YAML.
//!
//! It works on the text, so that repeated members, long numbers and escapes stay as they are.

/// The members of an object or an array, each with its key if it has one. Empty for anything else.
fn members(json: &str) -> Vec<(Option<&str>, &str)> {
    let inside = json
        .strip_prefix(['{', '['])
        .map_or("", |rest| &rest[..rest.len() - 1]);
    let (mut members, mut key, mut start) = (Vec::new(), None, 0);
    let (mut depth, mut in_string, mut is_escaped) = (0, false, false);
    for (at, byte) in inside
        .bytes()
        .chain([b','])
        .enumerate()
        .filter(|_| !inside.is_empty())
    {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            b':' if depth == 0 => (key, start) = (Some(&inside[start..at]), at + 1),
            b',' if depth == 0 => members.push((
                key.take(),
                &inside[std::mem::replace(&mut start, at + 1)..at],
            )),
            _ => {}
        }
    }
    members
}

pub fn indented_json(json: &str) -> String {
    let mut out = String::new();
    push_json(&mut out, json, "\n");
    out + "\n"
}

fn push_json(out: &mut String, json: &str, newline: &str) {
    let members = members(json);
    if members.is_empty() || json == "[null]" {
        return out.push_str(json);
    }
    let inner = format!("{newline}  ");
    for (place, (key, value)) in members.into_iter().enumerate() {
        out.extend([if place == 0 { &json[..1] } else { "," }, &inner]);
        out.extend(key.into_iter().flat_map(|key| [key, ": "]));
        push_json(out, value, &inner);
    }
    out.extend([newline, &json[json.len() - 1..]]);
}

/// Strings keep their JSON quotes, which YAML reads, so that `no` or `1.10` stays text.
pub fn yaml(json: &str) -> String {
    let mut out = String::new();
    push_yaml(&mut out, json, "\n");
    out + "\n"
}

fn push_yaml(out: &mut String, json: &str, newline: &str) {
    let (all, inner) = (members(json), format!("{newline}  "));
    if all.is_empty() {
        return out.push_str(json);
    }
    for (place, (key, value)) in all.into_iter().enumerate() {
        out.push_str(if place == 0 { "" } else { newline });
        let is_block = value.starts_with(['{', '[']) && value.len() > 2;
        match key.map(yaml_key) {
            // YAML allows a key without `?` only up to 1024 characters.
            Some(key) if key.len() > 1000 => out.extend(["? ", key, newline, ": "]),
            Some(key) => out.extend([key, ":", if is_block { &inner } else { " " }]),
            None => out.push_str("- "),
        }
        push_yaml(out, value, &inner);
    }
}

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
