//! What checking some constraints has found, and the words for it.

use std::sync::Arc;

use sid_db::xpath::Name;
use sid_db::{Kind, Node};

use super::value::Nodes;
use crate::printable::printable;

/// Tells one constraint of a model from all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstraintId {
    pub rule: &'static str,
    /// The hash of the node's path.
    pub node: u64,
    /// The constraint's place among those of its node and rule.
    pub index: usize,
}

impl ConstraintId {
    pub fn new(rule: &'static str, node: Option<Node<'_>>, index: usize) -> Self {
        let node = node.map_or(0, |node| node.path_hash.0);
        Self { rule, node, index }
    }
}

/// A constraint that one instance breaks, or another fault that may have a request refused.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Breach {
    pub(crate) id: ConstraintId,
    /// The path of the node, without keys.
    pub node: String,
    /// The path of the instance.
    pub path: String,
    /// The model's own message and the values that have decided it, made printable.
    pub text: String,
    pub(crate) app_tag: Option<Arc<str>>,
    /// Whether the device is not expected to refuse this, as when it has another instance that breaks the constraint.
    pub(crate) is_tolerated: bool,
    /// Whether the edit is legal, because the device deletes the instance whose `when` turns false.
    pub is_mended_by_device: bool,
}

impl Breach {
    pub(crate) fn new(id: ConstraintId, node: String, path: &str, text: &str) -> Self {
        Self {
            id,
            node,
            path: printable(path, 1000),
            text: printable(text, 400),
            app_tag: None,
            is_tolerated: false,
            is_mended_by_device: false,
        }
    }

    /// The name of the rule, such as `must`.
    pub fn rule(&self) -> &'static str {
        self.id.rule
    }

    /// The constraint's place among those that its node has of the same rule.
    pub fn place_in_rule(&self) -> usize {
        self.id.index
    }

    /// The last step of the node's path, without its module.
    pub fn name(&self) -> &str {
        self.node.rsplit(['/', ':']).next().unwrap_or_default()
    }

    /// The rule, the node's name and the text, for where the path would take too much room.
    pub fn brief(&self) -> String {
        match self.name() {
            name if name.is_empty() || self.text.starts_with(name) => {
                format!("{}: {}", self.rule(), self.text)
            }
            name => format!("{}: {name}: {}", self.rule(), self.text),
        }
    }
}

/// What is broken, and what could not be decided.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// Each constraint that is known to be broken.
    pub breaches: Vec<Breach>,
    /// How many constraints could not be decided.
    pub undecided: usize,
    /// The first few of those, in words.
    pub first_undecided: Vec<String>,
}

impl Verdict {
    pub(crate) fn add_undecided(&mut self, words: impl FnOnce() -> String) {
        const MOST_IN_WORDS: usize = 5;
        self.undecided += 1;
        if self.first_undecided.len() < MOST_IN_WORDS {
            self.first_undecided.push(printable(&words(), 400));
        }
    }
}

/// An expression or a message on one line.
pub fn on_one_line(text: &str) -> String {
    let words = text.split_whitespace().take(60);
    printable(&Vec::from_iter(words).join(" "), 200)
}

/// The values that an expression has read, such as `slot has 10 entries, most is 8 (frame 27)`.
pub fn evidence_in_words(evidence: &[(Option<&Name>, Nodes<'_>)]) -> String {
    let mut facts = Vec::new();
    for (name, nodes) in evidence {
        let Some(own) = nodes.places.first() else {
            let unset = nodes
                .all()
                .and(*name)
                .map(|name| format!("{} is not set", name.name));
            facts.extend(unset.filter(|fact| !facts.contains(fact)));
            continue;
        };
        let mut others = evidence
            .iter()
            .filter_map(|(_, nodes)| nodes.places.first());
        let node = own.node();
        let has_namesake =
            others.any(|other| other.node().name == node.name && other.node() != node);
        let label = match node.parent().filter(|_| has_namesake) {
            Some(parent) => format!("{}/{}", parent.name, node.name),
            None => node.name.to_string(),
        };
        if let Some(fact) = fact(&label, name.is_some(), nodes).filter(|fact| !facts.contains(fact))
        {
            facts.push(fact);
        }
    }
    facts.join(", ")
}

/// `is_named` is false for a step such as `..`, of whose existence nobody needs to be told.
fn fact(label: &str, is_named: bool, nodes: &Nodes<'_>) -> Option<String> {
    let first = nodes.places.first()?;
    let value = match (nodes.places.len(), first.value()) {
        (1, Some(value)) => printable(&value, 80),
        (1, None) if first.node().kind != Kind::List || !is_named => {
            return is_named.then(|| format!("{label} exists"));
        }
        (count, _) => return Some(format!("{label} has {}", entries(count))),
    };
    let source = match first.frame() {
        _ if first.has_default() => " (the default)".into(),
        Some(frame) => format!(" (frame {frame})"),
        None => String::new(),
    };
    Some(format!("{label} is {value}{source}"))
}

pub fn entries(count: usize) -> String {
    match count {
        1 => "1 entry".into(),
        _ => format!("{count} entries"),
    }
}
