//! `--search` and `--tree`: nodes with all that it takes to write their values.

use std::collections::HashSet;

use serde::Serialize;
use sid_db::{Base, Catalogue, Kind, Library, Node, Role, Type};

use super::Entry;
use crate::terminal::safe;

/// A line has this much of a description, unless it is the only line.
const DESCRIPTION_CHARACTERS: usize = 70;

/// A node with its facts.
#[derive(Serialize)]
pub struct Described<'a> {
    #[serde(flatten)]
    entry: Entry<'a>,
    #[serde(skip)]
    node: Node<'a>,
    /// How far the node is beneath the top of its tree.
    #[serde(skip)]
    depth: Option<usize>,
    /// The values that the type allows, such as `1..4094` or `enum up | down`.
    values: Option<String>,
    defaults: Vec<String>,
    units: Option<&'a str>,
    mandatory: bool,
    writable: bool,
    description: Option<String>,
}

impl<'a> Described<'a> {
    fn new(node: Node<'a>, depth: Option<usize>) -> Self {
        let data = node.data();
        Self {
            entry: Entry::of_node(node),
            node,
            depth,
            values: data.ty.as_deref().and_then(allowed_values),
            defaults: node
                .default_value()
                .into_iter()
                .chain(node.default_values())
                .collect(),
            units: data.units.as_deref(),
            mandatory: node.is_mandatory(),
            writable: node.role == Role::Config && node.supported,
            description: data.description.as_deref().map(on_one_line),
        }
    }

    /// The node on one line. In a tree it has only its name, and elsewhere its path.
    pub fn line(&self, is_alone: bool) -> String {
        let node = self.node;
        let mut line = match self.depth {
            None | Some(0) => self.entry.path.clone(),
            Some(depth) => format!("{}{node}", "  ".repeat(depth)),
        };
        line.extend(["  ", &self.facts().join(", ")]);
        if let Some(description) = &self.description {
            let cut = description
                .char_indices()
                .nth(DESCRIPTION_CHARACTERS)
                .filter(|_| !is_alone);
            match cut {
                Some((end, _)) => line.extend(["  # ", description[..end].trim_end(), "…"]),
                None => line.extend(["  # ", description]),
            }
        }
        safe(line) + "\n"
    }

    fn facts(&self) -> Vec<String> {
        let (node, entry) = (self.node, &self.entry);
        let mut facts = Vec::new();
        let mut add = |start: &str, rest: &[&str]| facts.push([&[start], rest].concat().join(" "));
        let type_name = entry.r#type.and_then(|name| name.rsplit(':').next());
        match (node.kind, type_name) {
            (Kind::LeafList, Some(name)) => add("leaf-list of", &[name]),
            (_, Some(name)) => add(name, &[]),
            (_, None) if node.is_presence => add("presence container", &[]),
            (_, None) => add(entry.kind, &[]),
        }
        if !entry.keys.is_empty() {
            add("keys", &entry.keys);
        }
        self.values.iter().for_each(|values| add(values, &[]));
        self.defaults
            .iter()
            .for_each(|default| add("default", &[default]));
        self.units.iter().for_each(|units| add("units", &[units]));
        for (holds, words) in [
            (self.mandatory, "mandatory"),
            (node.is_user_ordered, "ordered by user"),
            (!node.supported, "not supported"),
            (self.writable, "writable"),
            (node.role == Role::State, "read-only"),
        ] {
            if holds {
                add(words, &[]);
            }
        }
        facts
    }
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn allowed_values(ty: &Type) -> Option<String> {
    let listed = |start: &str, names: Vec<&str>| format!("{start} {}", names.join(" | "));
    Some(match &ty.base {
        Base::Integer { ranges, .. } | Base::Decimal { ranges, .. } => ranges.to_string(),
        Base::String { lengths, .. } | Base::Binary { lengths } if !lengths.allows_any_length() => {
            format!("length {lengths}")
        }
        Base::Enumeration(symbols) => {
            listed("enum", symbols.iter().map(|(_, name)| name).collect())
        }
        Base::Bits(symbols) => listed("bits", symbols.iter().map(|(_, name)| name).collect()),
        Base::IdentityRef(bases) => listed(
            "derived from",
            bases.iter().map(|(name, _)| &**name).collect(),
        ),
        Base::Union(members) => {
            let member = |ty: &Type| allowed_values(ty).unwrap_or_else(|| ty.name().into());
            Vec::from_iter(members.iter().map(|ty| member(ty))).join(" or ")
        }
        _ => return None,
    })
}

/// The nodes whose name or description has `text`, in any case. Those with it in their name come first.
pub fn search<'l>(library: &'l Library, text: &str) -> Vec<Described<'l>> {
    let wanted = on_one_line(text).to_lowercase();
    let is_in_name = |node: &Node<'_>| node.name.to_lowercase().contains(&wanted);
    let is_in_description = |node: &Node<'_>| {
        let description = node.description.as_deref().unwrap_or_default();
        on_one_line(description).to_lowercase().contains(&wanted)
    };
    // Several catalogues may have one module, and then the first speaks for all.
    let mut seen = HashSet::new();
    let nodes = library.all().flat_map(Catalogue::data_nodes);
    let mut found: Vec<_> = nodes
        .filter(|node| (is_in_name(node) || is_in_description(node)) && seen.insert(node.path_hash))
        .collect();
    found.sort_by_key(|node| !is_in_name(node));
    found
        .into_iter()
        .map(|node| Described::new(node, None))
        .collect()
}

/// A node and all that is beneath it, with choices and cases.
pub fn tree(top: Node<'_>) -> Vec<Described<'_>> {
    let mut all = Vec::new();
    let mut unvisited = vec![(top, 0)];
    while let Some((node, depth)) = unvisited.pop() {
        all.push(Described::new(node, Some(depth)));
        let children = Vec::from_iter(node.schema_children()).into_iter().rev();
        unvisited.extend(children.map(|child| (child, depth + 1)));
    }
    all
}
