//! Instance-identifiers as text (RFC 9254 section 6.13.2, RFC 7950 section 9.13).

use std::borrow::Cow;

use sid_db::{Kind, NameHash, Node};

use super::catalogue::unknown_module;
use super::fault::Fault;
use super::identifiers::{ReadIdentifier, Usage};
use super::state::Builder;
use crate::document::{Identifier, KeySlot, own_key_count};
use crate::finding::Rule;
use crate::printable::quoted;
use crate::value::Value;

/// What stands between `[` and `]`.
enum Predicate<'t> {
    /// `name='value'`, where the name is `.` in a leaf-list.
    Key {
        name: &'t str,
        value: &'t str,
    },
    Position(i128),
}

impl<'a> Builder<'a> {
    /// A path that leads to no node is kept as it was sent.
    pub fn text_identifier(&mut self, text: Cow<'a, str>, usage: Usage) -> ReadIdentifier<'a> {
        let first_key = self.key_stack.len();
        let mut identifier = Identifier::default();
        let mut key_fault = None;
        let fault = match self.follow_path(&text, &mut key_fault) {
            Ok(node) => {
                identifier.node = Some(node);
                let is_given = |key: &Value<'_>| !matches!(key, Value::None);
                let keys = &self.key_stack[first_key..];
                let before_first_gap = keys.iter().take_while(|key| is_given(key)).count();
                let up_to_last = keys.iter().rposition(is_given).map_or(0, |last| last + 1);
                self.key_stack.truncate(first_key + up_to_last);
                key_fault.or_else(|| self.check_key_count(node, before_first_gap, usage))
            }
            Err(fault) => {
                self.key_stack.truncate(first_key);
                identifier.text = Some(text);
                Some(fault)
            }
        };
        self.add_identifier(identifier, first_key, fault)
    }

    /// Finds the node, and puts the keys on the stack, with `Value::None` for each that is left out.
    /// `key_fault` gets the first fault in a key's value, which does not keep the node from being found.
    fn follow_path(
        &mut self,
        path: &str,
        key_fault: &mut Option<Fault<'a>>,
    ) -> Result<Node<'a>, Fault<'a>> {
        let mut rest = path;
        let mut node = None;
        while let Some(after_slash) = rest.strip_prefix('/') {
            let step_length = after_slash.find(['/', '[']).unwrap_or(after_slash.len());
            let (step, after_step) = after_slash.split_at(step_length);
            let child = self.step_to_child(node, step, path)?;
            rest = self
                .push_predicates(child, after_step, key_fault)
                .ok_or_else(|| invalid(path, &format!("only valid keys of {}", child.name)))?;
            node = Some(child);
        }
        match node {
            Some(node) if rest.is_empty() => Ok(node),
            _ => Err(invalid(path, "/module:name/name[key='value']")),
        }
    }

    pub(super) fn step_to_child(
        &self,
        parent: Option<Node<'a>>,
        step: &str,
        path: &str,
    ) -> Result<Node<'a>, Fault<'a>> {
        let (module, name) = match (step.split_once(':'), parent) {
            (Some(qualified), _) => qualified,
            (None, Some(parent)) => (&*parent.data().module, step),
            (None, None) => return Err(invalid(path, "/module:name first")),
        };
        let parent = parent.map_or(NameHash::ROOT, |parent| parent.path_hash);
        if let Some(child) = self.child_named(parent, module, name) {
            return Ok(child);
        }
        if !self.has_module(module) {
            return Err(Fault::message(Rule::UnknownModule, unknown_module(module)));
        }
        let message = format!(
            "{module} has no node {} where {} has it",
            quoted(name),
            quoted(path)
        );
        Err(Fault::message(Rule::UnknownName, message))
    }

    /// Reads the predicates of one step, and returns what follows them.
    fn push_predicates<'t>(
        &mut self,
        node: Node<'a>,
        mut rest: &'t str,
        key_fault: &mut Option<Fault<'a>>,
    ) -> Option<&'t str> {
        let first = self.key_stack.len();
        self.key_stack
            .resize(first + own_key_count(node), Value::None);
        while let Some(inside) = rest.strip_prefix('[') {
            let (predicate, after) = split_predicate(inside)?;
            let (place, value) = match predicate {
                Predicate::Key { name, value } => {
                    let (place, leaf) = key_named(node, name)?;
                    let typed = self.lexical_value(leaf.data(), value);
                    if key_fault.is_none() {
                        *key_fault = self.key_fault(
                            KeySlot {
                                list: node,
                                leaf: Some(leaf),
                            },
                            &typed,
                        );
                    }
                    (place, typed.value)
                }
                Predicate::Position(position) if node.keys().len() == 0 => {
                    (0, Value::Integer(position))
                }
                Predicate::Position(_) => return None,
            };
            let slot = self.key_stack.get_mut(first + place)?;
            let is_repeated = !matches!(slot, Value::None);
            if is_repeated {
                return None;
            }
            *slot = value;
            rest = after;
        }
        Some(rest)
    }
}

fn invalid<'a>(path: &str, expected: &str) -> Fault<'a> {
    let message = format!("Found the path {}, expected {expected}", quoted(path));
    Fault::message(Rule::BadIdentifier, message)
}

/// Reads a predicate after its `[`, and returns what follows its `]`.
fn split_predicate(inside: &str) -> Option<(Predicate<'_>, &str)> {
    let (name, after_name) = inside.split_at(inside.find(['=', ']'])?);
    let name = name.trim();
    let Some(literal) = after_name.strip_prefix('=').map(str::trim_start) else {
        let position = name.parse().ok().filter(|position| *position > 0)?;
        return Some((Predicate::Position(position), after_name.strip_prefix(']')?));
    };
    let quote = literal
        .chars()
        .next()
        .filter(|quote| matches!(quote, '\'' | '"'))?;
    let (value, after_value) = literal[1..].split_once(quote)?;
    Some((
        Predicate::Key { name, value },
        after_value.trim_start().strip_prefix(']')?,
    ))
}

/// The key leaf that a predicate names, and its place among the keys of `node`.
fn key_named<'a>(node: Node<'a>, name: &str) -> Option<(usize, Node<'a>)> {
    if node.kind == Kind::LeafList {
        return (name == ".").then_some((0, node));
    }
    let unprefixed = name.rsplit(':').next()?;
    node.keys()
        .enumerate()
        .find(|(_, key)| *key.name == *unprefixed)
}
