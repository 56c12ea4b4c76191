//! Parses YAML into trees, with its aliases and merge keys resolved. A scalar keeps its text.

use std::collections::HashMap;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use dissector::limits::DEPTH;
use saphyr_parser::{Event, Parser, ScalarStyle};

use crate::input::source::MOST_BYTES;

/// Each node takes a hundred bytes or so when it is encoded, however short its text is.
const MOST_ALIASED_NODES: usize = 1_000_000;

pub struct Node {
    pub content: Content,
    pub line: usize,
    extent: Extent,
}

pub enum Content {
    /// A scalar without quotes or a tag, which may be a number, a boolean, null or text.
    Plain(String),
    /// Any other scalar.
    Text(String),
    List(Vec<Rc<Node>>),
    /// The keys are scalars.
    Map(Vec<[Rc<Node>; 2]>),
}

/// How large a node is, with all that its aliases stand for.
#[derive(Clone, Copy, Default)]
struct Extent {
    nodes: usize,
    bytes: usize,
    depth: usize,
}

impl Extent {
    fn add(&mut self, other: Self) {
        self.nodes += other.nodes;
        self.bytes += other.bytes;
        self.depth = self.depth.max(other.depth);
    }
}

impl Node {
    /// The text of a scalar.
    pub fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Plain(text) | Content::Text(text) => Some(text),
            Content::List(_) | Content::Map(_) => None,
        }
    }

    /// Whether the node is a value that is left out.
    pub fn is_nothing(&self) -> bool {
        matches!(&self.content, Content::Plain(text) if text.is_empty())
    }
}

/// A map or a list whose end is still to come.
struct Open {
    is_map: bool,
    /// In a map, keys and values take turns.
    items: Vec<Rc<Node>>,
    anchor: usize,
    line: usize,
}

#[derive(Default)]
struct Trees {
    roots: Vec<Rc<Node>>,
    open: Vec<Open>,
    anchored: HashMap<usize, Rc<Node>>,
    /// All that aliases have added. They can make a short text stand for any amount.
    aliased: Extent,
}

/// Returns the root of each document in `yaml`.
pub fn parse(yaml: &str) -> Result<Vec<Rc<Node>>> {
    let mut trees = Trees::default();
    for event in Parser::new_from_str(yaml) {
        let (event, span) = event.map_err(|error| {
            let line = error.marker().line();
            anyhow!("line {line}: it is neither JSON nor YAML: {}", error.info())
        })?;
        let line = span.start.line();
        trees
            .take(event, line)
            .with_context(|| format!("line {line}"))?;
    }
    Ok(trees.roots)
}

impl Trees {
    fn take(&mut self, event: Event<'_>, line: usize) -> Result<()> {
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                let is_string = tag.as_ref().is_some_and(|tag| tag.suffix == "str");
                ensure!(tag.is_none() || is_string, "a tag has no meaning in JSON");
                let extent = Extent {
                    nodes: 1,
                    bytes: text.len(),
                    depth: 0,
                };
                // The parser puts a value that is left out where the next item starts.
                let key = self.key_before_value().filter(|_| text.is_empty());
                let line = key.map_or(line, |key| key.line);
                let content = match style {
                    ScalarStyle::Plain if !is_string => Content::Plain(text.into()),
                    _ => Content::Text(text.into()),
                };
                let node = Node {
                    content,
                    line,
                    extent,
                };
                self.add(Rc::new(node), anchor)
            }
            Event::MappingStart(anchor, _) | Event::SequenceStart(anchor, _) => {
                self.open.push(Open {
                    is_map: matches!(event, Event::MappingStart(..)),
                    items: Vec::new(),
                    anchor,
                    line,
                });
                check_depth(self.open.len())
            }
            Event::MappingEnd | Event::SequenceEnd => self.close(),
            Event::Alias(anchor) => self.repeat(anchor),
            _ => Ok(()),
        }
    }

    /// The key whose value comes next, if a value in a map comes next.
    fn key_before_value(&self) -> Option<&Rc<Node>> {
        let map = self.open.last().filter(|open| open.is_map)?;
        map.items.last().filter(|_| map.items.len() % 2 == 1)
    }

    /// Adds a whole node to the map or list that is open. The anchor 0 is none.
    fn add(&mut self, node: Rc<Node>, anchor: usize) -> Result<()> {
        if anchor != 0 {
            self.anchored.insert(anchor, node.clone());
        }
        let is_value = self.key_before_value().is_some();
        match self.open.last_mut() {
            Some(open) if open.is_map && !is_value && node.text().is_none() => {
                bail!("a key is no text; a path with brackets needs quotes")
            }
            Some(open) => open.items.push(node),
            None => self.roots.push(node),
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let open = self.open.pop().context("a map or a list ends twice")?;
        let mut extent = Extent::default();
        open.items.iter().for_each(|item| extent.add(item.extent));
        extent.nodes += 1;
        extent.depth += 1;
        check_depth(extent.depth)?;
        let content = if open.is_map {
            Content::Map(merged(open.items.as_chunks().0)?)
        } else {
            Content::List(open.items)
        };
        let node = Node {
            content,
            line: open.line,
            extent,
        };
        self.add(Rc::new(node), open.anchor)
    }

    fn repeat(&mut self, anchor: usize) -> Result<()> {
        let anchored = self.anchored.get(&anchor);
        let node = anchored.context("an alias is inside its own anchor")?;
        self.aliased.add(node.extent);
        ensure!(
            self.aliased.nodes <= MOST_ALIASED_NODES,
            "its aliases stand for more than the limit of {MOST_ALIASED_NODES} nodes"
        );
        ensure!(
            self.aliased.bytes < MOST_BYTES,
            "its aliases stand for more than the limit of {} MiB",
            MOST_BYTES >> 20
        );
        self.add(node.clone(), 0)
    }
}

fn check_depth(depth: usize) -> Result<()> {
    ensure!(depth <= DEPTH, "it nests deeper than the limit of {DEPTH}");
    Ok(())
}

/// Replaces each merge key, `<<`, with the members of the maps that are its value.
///
/// A map's own member overrules a merged one, and an earlier merged member overrules a later one.
/// The member stays where its name came first, so a list's keys can stay at the start of an entry.
fn merged(own: &[[Rc<Node>; 2]]) -> Result<Vec<[Rc<Node>; 2]>> {
    let is_merge_key = |key: &Node| matches!(&key.content, Content::Plain(text) if text == "<<");
    let mut members: Vec<[Rc<Node>; 2]> = Vec::new();
    // For each name so far, the index of its member if that is a merged one.
    let mut names: HashMap<Option<&str>, Option<usize>> = HashMap::new();
    for member @ [key, value] in own {
        if !is_merge_key(key) {
            match names.insert(key.text(), None).flatten() {
                Some(index) => members[index] = member.clone(),
                None => members.push(member.clone()),
            }
            continue;
        }
        let sources = match &value.content {
            Content::List(maps) => &maps[..],
            _ => std::slice::from_ref(value),
        };
        for source in sources {
            let Content::Map(others) = &source.content else {
                bail!("the << of line {} needs a map, or a list of maps", key.line);
            };
            for other in others {
                names.entry(other[0].text()).or_insert_with(|| {
                    members.push(other.clone());
                    Some(members.len() - 1)
                });
            }
        }
    }
    Ok(members)
}
