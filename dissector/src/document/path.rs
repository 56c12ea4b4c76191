//! Instance paths in the syntax of RFC 7950 section 9.13.

use std::fmt::{self, Write};

use sid_db::{Kind, Node};

use super::element::{Form, Key};
use super::list_keys::own_key_count;
use super::nodes::Document;
use super::notification::without_module;
use crate::limits;
use crate::value::Value;

/// Appends to a string up to a length, and then ends it with `…`.
struct Capped<'s> {
    out: &'s mut String,
    end: usize,
}

impl Write for Capped<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.end.saturating_sub(self.out.len());
        if text.len() <= room {
            self.out.push_str(text);
            return Ok(());
        }
        self.out
            .extend([&text[..text.floor_char_boundary(room)], "…"]);
        Err(fmt::Error)
    }
}

/// Appends at most `most` bytes of what `write` writes, and an ellipsis if there are more.
fn push_capped(out: &mut String, most: usize, write: impl FnOnce(&mut Capped<'_>) -> fmt::Result) {
    let end = out.len().saturating_add(most);
    // An error only means that the text is full.
    let _ = write(&mut Capped { out, end });
}

fn push_position(out: &mut String, position: i128) {
    out.extend(["[", itoa::Buffer::new().format(position), "]"]);
}

impl<'a> Document<'a> {
    /// The path of an instance-identifier.
    pub fn identifier_path(&self, index: u32) -> String {
        let mut path = String::new();
        self.push_identifier(&mut path, index, usize::MAX);
        path
    }

    /// Appends an identifier's path, with at most `most` bytes of each key's value.
    fn push_identifier(&self, out: &mut String, index: u32, most: usize) {
        let identifier = self.identifier(index);
        let mut keys = self.keys_of(identifier);
        if let Some(mount) = identifier.mount {
            self.push_identifier(out, mount, most);
        }
        if let Some(node) = identifier.node {
            self.push_steps(out, node, &mut keys, most);
        } else if let Some(text) = &identifier.text {
            push_capped(out, most, |out| out.write_str(text));
        } else if let Some(number) = identifier.number {
            out.push_str(itoa::Buffer::new().format(number));
        }
        // The remaining keys belong to no known list.
        for key in keys.iter().take(most) {
            self.push_predicate(out, "", key, most);
        }
    }

    /// Appends the steps down to `node`, taking keys from the front of `keys` until they run out.
    fn push_steps(&self, out: &mut String, node: Node<'a>, keys: &mut &[Value<'a>], most: usize) {
        if let Some(parent) = node.parent() {
            self.push_steps(out, parent, keys, most);
        }
        out.push('/');
        if node.qualified {
            out.push_str(&node.module);
            out.push(':');
        }
        out.push_str(&node.name);
        let (own, rest) = keys.split_at(own_key_count(node).min(keys.len()));
        if !own.is_empty() {
            *keys = rest;
            self.push_own_keys(out, node, own, most);
        }
    }

    /// Appends the predicates for the keys of one entry of `node`.
    pub(crate) fn push_own_keys(
        &self,
        out: &mut String,
        node: Node<'a>,
        keys: &[Value<'a>],
        most: usize,
    ) {
        let mut leaves = node.keys();
        for key in keys {
            match (leaves.next(), key) {
                (_, Value::None) => {}
                (Some(leaf), _) => self.push_predicate(out, &leaf.name, key, most),
                (None, Value::Integer(position)) if node.kind == Kind::List => {
                    push_position(out, *position);
                }
                (None, _) => self.push_predicate(out, ".", key, most),
            }
        }
    }

    fn push_predicate(&self, out: &mut String, name: &str, value: &Value<'a>, most: usize) {
        out.push('[');
        if !name.is_empty() {
            out.push_str(name);
            out.push('=');
        }
        out.push('\'');
        let start = out.len();
        push_capped(out, most, |out| self.write_text(out, value));
        if out.as_bytes()[start..].contains(&b'\'') {
            out.replace_range(start - 1..start, "\"");
            out.push_str("\"]");
        } else {
            out.push_str("']");
        }
    }

    /// Appends the predicates of an entry of a list or a leaf-list, unless its identifier's path
    /// has them already.
    pub(crate) fn push_entry_predicates(&self, out: &mut String, index: usize) {
        let element = &self.elements[index];
        let is_entry = element.is_list_entry() || element.is_in_array();
        if !is_entry || !self.own_located_keys(index).is_empty() {
            return;
        }
        match element.schema {
            Some(list) if list.keys().len() > 0 && element.form == Form::Map => {
                for key in list.keys() {
                    if let Some(child) = self.child_for(index, key) {
                        self.push_predicate(out, &key.name, &child.value, limits::KEY_TEXT);
                    }
                }
            }
            _ if element.form == Form::Value => {
                self.push_predicate(out, ".", &element.value, limits::KEY_TEXT);
            }
            _ if element.is_in_array() => push_position(out, element.position.into()),
            _ => {}
        }
    }

    pub(crate) fn entry_predicates(&self, index: usize) -> String {
        let mut predicates = String::new();
        self.push_entry_predicates(&mut predicates, index);
        predicates
    }

    /// Appends what an element adds to its parent's path.
    fn push_step(&self, out: &mut String, index: usize) {
        let element = &self.elements[index];
        let has_name = element.form != Form::Module && !element.is_in_array();
        if has_name {
            let is_top = self.starts_path(index);
            match (element.locating_identifier(), element.schema) {
                (Some(identifier), _) if is_top && element.key == Key::Identifier => {
                    self.push_identifier(out, identifier, limits::KEY_TEXT);
                }
                (_, Some(node)) if is_top => {
                    let mut instance = self.instance_of(index, node);
                    if let Some(mount) = instance.mount {
                        self.push_identifier(out, mount, limits::KEY_TEXT);
                    }
                    self.push_steps(out, node, &mut instance.keys, limits::KEY_TEXT);
                }
                (Some(target), None) if is_top && element.key == Key::Name => {
                    self.push_identifier(out, target, limits::KEY_TEXT);
                    // With no model, only the names tell a target from its child.
                    if last_name(out) != self.local_name(index) {
                        self.push_name(out, index);
                    }
                }
                _ => self.push_name(out, index),
            }
        }
        self.push_entry_predicates(out, index);
    }

    fn push_name(&self, out: &mut String, index: usize) {
        out.push('/');
        push_capped(out, limits::KEY_TEXT, |out| self.write_name(out, index));
    }

    /// One element's path. [`Paths`] is quicker for many.
    pub fn path(&self, index: usize) -> String {
        if self.elements[index].parent().is_none() {
            let mut path = String::with_capacity(256);
            self.push_step(&mut path, index);
            return path;
        }
        let mut paths = Paths::new(self);
        paths.descend_to(index);
        match paths.start() {
            0 => paths.path,
            start => paths.path.split_off(start),
        }
    }
}

/// The name in a path's last step, without its module.
fn last_name(path: &str) -> &str {
    let names = path_tokens(path).filter_map(|token| token.strip_prefix('/'));
    without_module(names.last().unwrap_or_default())
}

/// Splits a path into each `/name` and each `[predicate]`.
pub fn path_tokens(mut path: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if path.is_empty() {
            return None;
        }
        let (token, rest) = path.split_at(first_token_length(path));
        path = rest;
        Some(token)
    })
}

/// Splits a path into each `/name` with its predicates.
pub fn path_steps(mut path: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if path.is_empty() {
            return None;
        }
        let (step, rest) = path.split_at(first_step_length(path.as_bytes()));
        path = rest;
        Some(step)
    })
}

fn first_step_length(path: &[u8]) -> usize {
    let mut offset = 1;
    while let Some(distance) = memchr::memchr3(b'/', b'\'', b'"', &path[offset..]) {
        offset += distance;
        if path[offset] == b'/' {
            return offset;
        }
        let mut quoted = path[offset + 1..].iter();
        match quoted.position(|byte| *byte == path[offset]) {
            Some(length) => offset += length + 2,
            None => break,
        }
    }
    path.len()
}

fn first_token_length(path: &str) -> usize {
    let mut open_quote = None;
    for (offset, byte) in path.bytes().enumerate().skip(1) {
        match (open_quote, byte) {
            (None, b'/' | b'[') => return offset,
            (None, b'\'' | b'"') => open_quote = Some(byte),
            (Some(quote), _) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    path.len()
}

/// Builds the paths of a document's elements, reusing what each shares with the one before.
pub struct Paths<'d, 'a> {
    document: &'d Document<'a>,
    path: String,
    steps: Vec<WrittenStep>,
}

/// An element whose step is in the path.
struct WrittenStep {
    element: usize,
    length_before: usize,
    /// Where the element's own path starts. Data in a notification has no steps from the envelope.
    start: usize,
}

impl<'d, 'a> Paths<'d, 'a> {
    /// Beyond this length, a path gains no more steps.
    const LONGEST: usize = 8 * limits::KEY_TEXT;

    /// Starts with no path built.
    pub fn new(document: &'d Document<'a>) -> Self {
        Self {
            document,
            path: String::with_capacity(256),
            steps: Vec::with_capacity(8),
        }
    }

    /// The path of the element at `index`. It is quickest to ask in wire order.
    pub fn of(&mut self, index: usize) -> &str {
        while let Some(step) = self.steps.last() {
            let subtree = step.element..self.document.elements[step.element].subtree_end();
            if subtree.contains(&index) {
                break;
            }
            self.path.truncate(step.length_before);
            self.steps.pop();
        }
        self.descend_to(index);
        &self.path[self.start()..]
    }

    fn start(&self) -> usize {
        self.steps.last().map_or(0, |step| step.start)
    }

    fn descend_to(&mut self, index: usize) {
        if self.steps.last().is_some_and(|step| step.element == index) {
            return;
        }
        if let Some(parent) = self.document.elements[index].parent() {
            self.descend_to(parent);
        }
        let length_before = self.path.len();
        let start = if self.document.elements[index].is_carried && self.document.starts_path(index)
        {
            length_before
        } else {
            self.start()
        };
        self.steps.push(WrittenStep {
            element: index,
            length_before,
            start,
        });
        if length_before - start >= Self::LONGEST {
            return;
        }
        self.document.push_step(&mut self.path, index);
    }
}
