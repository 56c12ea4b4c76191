//! Turns YAML into the JSON that it stands for. A number keeps its digits, and a member its place.
//!
//! What `0x10` or `no` means depends on its leaf. So the JSON is written twice: first with no types,
//! for the decoder to find each scalar's leaf, and then with the scalars as those leaves have them.

mod scalars;
mod tree;

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, ensure};
use dissector::Form;
use dissector::encode::{EncodeOptions, read_json, with_quoted_keys};

use scalars::{Reading, quoted};
use tree::{Content, Node};

/// One document of YAML, as JSON.
#[derive(Default)]
pub struct Converted {
    pub json: String,
    pub first_line: usize,
    pub lines: SourceLines,
    /// The lines of the keys and dashes after which nothing stands, and which so have `null`.
    pub bare_lines: BTreeSet<usize>,
    /// What to tell the user of the scalars that have two readings.
    pub notes: Vec<String>,
}

/// For each key and value, its offset in the JSON and its line in the YAML.
#[derive(Default)]
pub struct SourceLines(Vec<(usize, usize)>);

impl SourceLines {
    /// The line of the key or value that has `offset` in the JSON.
    pub fn line_at(&self, offset: usize) -> usize {
        let started = self.0.partition_point(|(start, _)| *start <= offset);
        self.0[..started].last().map_or(1, |(_, line)| *line)
    }
}

/// Converts each document of `yaml` that is not empty. There is at least one.
pub fn to_json(yaml: &str, options: &EncodeOptions<'_>) -> Result<Vec<Converted>> {
    let mut roots = tree::parse(yaml)?;
    roots.retain(|root| !root.is_nothing());
    ensure!(
        !roots.is_empty() && roots.iter().all(|root| root.text().is_none()),
        "it is neither JSON, nor YAML with a map or a list"
    );
    Ok(roots.iter().map(|root| convert(root, options)).collect())
}

fn convert(root: &Node, options: &EncodeOptions<'_>) -> Converted {
    let readings = typed_readings(&Writer::write(root, &HashMap::new()), options);
    let Writer { json, nodes, .. } = Writer::write(root, &readings);
    let note_of =
        |(index, reading): (&usize, &Reading)| Some((nodes[*index].1.line, reading.note.clone()?));
    // An alias repeats the notes of its anchor.
    let notes: BTreeSet<_> = readings.iter().filter_map(note_of).collect();
    let bare = nodes.iter().filter(|(_, node)| node.is_nothing());
    Converted {
        json,
        first_line: root.line,
        lines: SourceLines(nodes.iter().map(|(at, node)| (*at, node.line)).collect()),
        bare_lines: bare.map(|(_, node)| node.line).collect(),
        notes: notes
            .iter()
            .map(|(line, note)| format!("line {line}: {note}"))
            .collect(),
    }
}

/// Reads each scalar whose leaf is known. The keys of the result are indexes of `untyped.nodes`.
fn typed_readings(untyped: &Writer<'_>, options: &EncodeOptions<'_>) -> HashMap<usize, Reading> {
    // Whoever decodes the JSON meets the same error, and reports it.
    let Ok(document) = read_json(untyped.json.as_bytes(), options) else {
        return HashMap::new();
    };
    let values = document
        .elements
        .iter()
        .filter(|one| one.form == Form::Value);
    let readings = values.filter_map(|element| {
        let ty = element.schema?.data().ty.as_deref()?;
        let start = element.value_bytes().start;
        let index = untyped
            .nodes
            .binary_search_by_key(&start, |(at, _)| *at)
            .ok()?;
        let reading = match &untyped.nodes[index].1.content {
            Content::Plain(text) => scalars::typed(text, ty).or_else(|| scalars::path(text, ty)),
            Content::Text(text) => scalars::path(text, ty),
            Content::List(_) | Content::Map(_) => None,
        };
        Some((index, reading?))
    });
    readings.collect()
}

/// Writes one tree as JSON.
struct Writer<'t> {
    json: String,
    /// Each key and value so far, with its offset in `json`.
    nodes: Vec<(usize, &'t Node)>,
    /// The scalars that have a type, by their index in `nodes`.
    readings: &'t HashMap<usize, Reading>,
}

impl<'t> Writer<'t> {
    fn write(root: &'t Node, readings: &'t HashMap<usize, Reading>) -> Self {
        let mut writer = Self {
            json: String::new(),
            nodes: Vec::new(),
            readings,
        };
        writer.value(root, true);
        writer
    }

    /// `is_outermost` says that `node` is in no map. A text or a key may then be a path.
    fn value(&mut self, node: &'t Node, is_outermost: bool) {
        let reading = self.readings.get(&self.nodes.len());
        self.nodes.push((self.json.len(), node));
        match &node.content {
            _ if let Some(reading) = reading => self.json += &reading.json,
            Content::Plain(text) if !text.starts_with('/') => self.json += &scalars::untyped(text),
            Content::Plain(text) | Content::Text(text) => self.text(text, is_outermost),
            Content::List(items) => {
                self.json.push('[');
                for (position, item) in items.iter().enumerate() {
                    self.comma(position);
                    self.value(item, is_outermost);
                }
                self.json.push(']');
            }
            Content::Map(members) => {
                self.json.push('{');
                for (position, [key, value]) in members.iter().enumerate() {
                    self.comma(position);
                    self.nodes.push((self.json.len(), key));
                    self.text(key.text().unwrap_or_default(), is_outermost);
                    self.json.push(':');
                    self.value(value, false);
                }
                self.json.push('}');
            }
        }
    }

    fn comma(&mut self, position: usize) {
        if position > 0 {
            self.json.push(',');
        }
    }

    fn text(&mut self, text: &str, may_be_path: bool) {
        self.json += &if may_be_path {
            quoted(&with_quoted_keys(text))
        } else {
            quoted(text)
        };
    }
}

#[cfg(test)]
mod tests;
