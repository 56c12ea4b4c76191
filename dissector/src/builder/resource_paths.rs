//! RESTCONF's paths (RFC 8040 section 3.5.3), which a URI and the target of an edit have.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use sid_db::{Kind, Node};

use super::fault::Fault;
use super::identifiers::{ReadIdentifier, Usage};
use super::state::Builder;
use crate::document::{Identifier, KeySlot, has_predicates};
use crate::finding::Rule;
use crate::printable::quoted;

/// One segment: `name`, or `name=key1,key2`.
struct Step<'t> {
    name: Cow<'t, str>,
    keys: Vec<Cow<'t, str>>,
}

fn steps(path: &str) -> impl Iterator<Item = Step<'_>> {
    let decoded = |text| percent_decode_str(text).decode_utf8_lossy();
    let segments = path.strip_prefix('/').unwrap_or(path).split('/');
    segments.map(move |segment| match segment.split_once('=') {
        Some((name, keys)) => Step {
            name: decoded(name),
            keys: keys.split(',').map(decoded).collect(),
        },
        None => Step {
            name: decoded(segment),
            keys: Vec::new(),
        },
    })
}

impl<'a> Builder<'a> {
    /// Routers send instance-identifiers in place of such paths, so this takes those too.
    pub(super) fn resource_identifier(&mut self, path: &str) -> ReadIdentifier<'a> {
        if has_predicates(path) {
            return self.text_identifier(with_quoted_keys(path).into(), Usage::Value);
        }
        let first_key = self.key_stack.len();
        let mut identifier = Identifier::default();
        let mut key_fault = None;
        let fault = match self.follow_steps(path, &mut key_fault) {
            Ok(node) => {
                identifier.node = Some(node);
                key_fault
            }
            Err(fault) => {
                self.key_stack.truncate(first_key);
                identifier.text = Some(as_instance_path(path).into());
                Some(fault)
            }
        };
        self.add_identifier(identifier, first_key, fault)
    }

    /// Finds the node, and puts the keys on the stack. `key_fault` gets the first fault in a key's value.
    fn follow_steps(
        &mut self,
        path: &str,
        key_fault: &mut Option<Fault<'a>>,
    ) -> Result<Node<'a>, Fault<'a>> {
        let mut above = None;
        let mut steps = steps(path).peekable();
        loop {
            let step = steps.next().expect("a split has one part at least");
            let node = self.step_to_child(above, &step.name, path)?;
            let is_last = steps.peek().is_none();
            let leaves: Vec<_> = match node.kind {
                Kind::LeafList => vec![node],
                _ => node.keys().collect(),
            };
            // The last step may name a whole list.
            if step.keys.len() != leaves.len() && !(is_last && step.keys.is_empty()) {
                return Err(wrong_key_count(path, node, step.keys.len(), leaves.len()));
            }
            for (leaf, text) in leaves.into_iter().zip(&step.keys) {
                let typed = self.lexical_value(leaf.data(), text);
                if key_fault.is_none() {
                    let slot = KeySlot {
                        list: node,
                        leaf: Some(leaf),
                    };
                    *key_fault = self.key_fault(slot, &typed);
                }
                self.key_stack.push(typed.value);
            }
            if is_last {
                return Ok(node);
            }
            above = Some(node);
        }
    }
}

fn wrong_key_count<'a>(path: &str, list: Node<'_>, found: usize, needed: usize) -> Fault<'a> {
    let message = format!(
        "Found {found} keys for {} in {}, expected {needed}",
        list.name,
        quoted(path)
    );
    Fault::message(Rule::IdentifierKeys, message)
}

/// With no model the keys have no names, so `list=a` becomes `list['a']`.
fn as_instance_path(path: &str) -> String {
    let mut out = String::new();
    for step in steps(path) {
        out.extend(["/", &step.name]);
        for key in &step.keys {
            let quote = if key.contains('\'') { "\"" } else { "'" };
            out.extend(["[", quote, key, quote, "]"]);
        }
    }
    out
}

/// Makes `[name=eth0]`, which some routers send, `[name='eth0']`.
fn with_quoted_keys(path: &str) -> String {
    let mut out = String::new();
    let mut rest = path;
    while let Some((before, value)) = rest.split_once('=') {
        out.extend([before, "="]);
        let value = value.trim_start();
        let length = match value.chars().next() {
            Some(quote @ ('\'' | '"')) => {
                let length = value[1..].find(quote).map_or(value.len(), |end| end + 2);
                out.push_str(&value[..length]);
                length
            }
            _ => {
                let length = value.find(']').unwrap_or(value.len());
                out.extend(["'", &value[..length], "'"]);
                length
            }
        };
        rest = &value[length..];
    }
    out + rest
}
