//! Turns YAML into the JSON that it stands for. A number keeps its digits, and a member its place.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use dissector::limits::PAYLOAD_BYTES;
use saphyr_parser::{Event, Parser, ScalarStyle};

/// Aliases can make a short text stand for any amount.
const MOST_BYTES: usize = 8 * PAYLOAD_BYTES;
/// Each node takes a hundred bytes or so when it is encoded, however short its text is.
const MOST_ALIASED_NODES: usize = 1_000_000;

/// A map or a sequence whose end is still to come.
struct Open {
    is_map: bool,
    /// Keys count as well as values.
    count: usize,
    anchor: usize,
    start: usize,
    nodes_before: usize,
}

/// What an alias stands for.
struct Anchored {
    json: Range<usize>,
    nodes: usize,
}

#[derive(Default)]
struct Converter {
    json: String,
    open: Vec<Open>,
    anchored: HashMap<usize, Anchored>,
    /// All nodes so far, keys among them.
    nodes: usize,
    /// Those that aliases have added.
    aliased_nodes: usize,
}

pub struct Converted {
    pub json: String,
    /// The lines of the keys and dashes after which nothing stands, and which so have `null`.
    pub bare_lines: Vec<usize>,
}

pub fn to_json(yaml: &str) -> Result<Converted> {
    let mut converter = Converter::default();
    let mut bare_lines = Vec::new();
    let mut line_before = 1;
    for event in Parser::new_from_str(yaml) {
        let (event, span) = event.map_err(|error| {
            let line = error.marker().line();
            anyhow!("line {line}: it is neither JSON nor YAML: {}", error.info())
        })?;
        let line = span.start.line();
        if is_nothing(&event) {
            let is_in_map = converter.open.last().is_some_and(|open| open.is_map);
            bare_lines.push(if is_in_map { line_before } else { line });
        }
        line_before = line;
        converter
            .take(event)
            .with_context(|| format!("line {line}"))?;
    }
    ensure!(
        converter.json.starts_with(['{', '[']),
        "it is neither JSON, nor YAML with a map or a list"
    );
    Ok(Converted {
        json: converter.json,
        bare_lines,
    })
}

fn is_nothing(event: &Event<'_>) -> bool {
    matches!(event, Event::Scalar(text, ScalarStyle::Plain, _, None) if text.is_empty())
}

impl Converter {
    fn take(&mut self, event: Event<'_>) -> Result<()> {
        match event {
            Event::DocumentStart(_) if !self.json.is_empty() => {
                bail!("a second document starts, and one payload is encoded at a time")
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_key = self.separate();
                let is_string = tag.as_ref().is_some_and(|tag| tag.suffix == "str");
                ensure!(tag.is_none() || is_string, "a tag has no meaning in JSON");
                let start = self.json.len();
                match plain_value(&text) {
                    Some(value) if style == ScalarStyle::Plain && !is_key && !is_string => {
                        self.json += value
                    }
                    _ => self.json += &serde_json::to_string(&text)?,
                }
                self.nodes += 1;
                self.anchor(anchor, start, 1);
            }
            Event::MappingStart(anchor, _) => self.begin(true, anchor)?,
            Event::SequenceStart(anchor, _) => self.begin(false, anchor)?,
            Event::MappingEnd | Event::SequenceEnd => {
                if let Some(open) = self.open.pop() {
                    self.json.push(if open.is_map { '}' } else { ']' });
                    self.anchor(open.anchor, open.start, self.nodes - open.nodes_before);
                }
            }
            Event::Alias(anchor) => {
                ensure!(!self.separate(), "a key is an alias");
                let Anchored { json, nodes } = self
                    .anchored
                    .get(&anchor)
                    .context("an alias is inside its own anchor")?;
                self.nodes += nodes;
                self.aliased_nodes += nodes;
                ensure!(
                    self.aliased_nodes <= MOST_ALIASED_NODES,
                    "its aliases stand for more than the limit of {MOST_ALIASED_NODES} nodes"
                );
                ensure!(
                    self.json.len() + json.len() <= MOST_BYTES,
                    "its aliases stand for more than the limit of {} MiB",
                    MOST_BYTES >> 20
                );
                self.json.extend_from_within(json.clone());
            }
            _ => {}
        }
        Ok(())
    }

    /// Records the item that has just ended, and that began at `start`.
    fn anchor(&mut self, anchor: usize, start: usize, nodes: usize) {
        let json = start..self.json.len();
        self.anchored.insert(anchor, Anchored { json, nodes });
    }

    fn begin(&mut self, is_map: bool, anchor: usize) -> Result<()> {
        ensure!(
            !self.separate(),
            "a key is no text; a path with brackets needs quotes"
        );
        self.open.push(Open {
            is_map,
            count: 0,
            anchor,
            start: self.json.len(),
            nodes_before: self.nodes,
        });
        self.nodes += 1;
        self.json.push(if is_map { '{' } else { '[' });
        Ok(())
    }

    /// Writes what comes before the next item, and returns whether that is a key.
    fn separate(&mut self) -> bool {
        let Some(open) = self.open.last_mut() else {
            return false;
        };
        let is_key = open.is_map && open.count % 2 == 0;
        if open.is_map && !is_key {
            self.json.push(':');
        } else if open.count > 0 {
            self.json.push(',');
        }
        open.count += 1;
        is_key
    }
}

/// The JSON for a scalar without quotes, unless that is a string. So `010` and `no` stay text.
fn plain_value(text: &str) -> Option<&str> {
    let is_number = text.starts_with(|first: char| first == '-' || first.is_ascii_digit())
        && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Some("null"),
        "true" | "True" | "TRUE" => Some("true"),
        "false" | "False" | "FALSE" => Some("false"),
        _ => is_number.then_some(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scalars_keep_what_was_written() {
        let yaml = "m:a:\n  z: 1.10\n  b: [010, no, '5', !!str 6, -7, ~, True]\n  5: 12:30\n  c:\n";
        let json =
            r#"{"m:a":{"z":1.10,"b":["010","no","5","6",-7,null,true],"5":"12:30","c":null}}"#;
        assert_eq!(to_json(yaml).unwrap().json, json);
    }

    #[test]
    fn a_value_that_is_left_out_has_its_line() {
        let yaml = "- a: #3 rack\n- b:\n\n  c: ~\n- d: null\n- e: ''\n";
        assert_eq!(to_json(yaml).unwrap().bare_lines, [1, 2]);
    }

    #[test]
    fn a_path_is_a_key_and_an_alias_is_its_value() {
        let yaml = "- /m:l[k='1']/c: &same {a: 1}\n- /m:l[k='2']/c: *same\n";
        let json = r#"[{"/m:l[k='1']/c":{"a":1}},{"/m:l[k='2']/c":{"a":1}}]"#;
        assert_eq!(to_json(yaml).unwrap().json, json);
    }

    #[test]
    fn what_json_cannot_say_is_refused_with_its_line() {
        let mut growing = String::from("a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n");
        for level in 1..12 {
            let aliases = vec![format!("*a{}", level - 1); 10].join(", ");
            growing += &format!("a{level}: &a{level} [{aliases}]\n");
        }
        let long = format!("- &a {}\n{}", "x".repeat(1 << 20), "- *a\n".repeat(128));
        for (yaml, cause) in [
            ("a: 1\n---\nb: 2", "line 2: a second document"),
            ("a: 1\n[b]: 2", "line 2: a key is no text"),
            ("a: !!binary AA==", "line 1: a tag"),
            ("a: &x [*x]", "inside its own anchor"),
            ("a: 1\n b: 2", "line 2: it is neither JSON nor YAML"),
            ("a11906d8", "neither JSON, nor YAML with a map"),
            (
                &growing,
                "line 6: its aliases stand for more than the limit of 1000000 nodes",
            ),
            (&long, "more than the limit of 128 MiB"),
        ] {
            let error = format!("{:#}", to_json(yaml).err().unwrap());
            assert!(error.contains(cause), "{error}");
        }
    }
}
