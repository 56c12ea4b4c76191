//! Instance paths in the syntax of RFC 7950 section 9.13.

use std::fmt::{self, Write};

use sid_db::{Kind, Node};

use crate::document::{outer_key_count, own_key_count};
use crate::{Document, Form, Key, Value, limits};

/// Appends to a string up to a length, and then ends it with `…`.
struct Capped<'s>(&'s mut String, usize);

impl Write for Capped<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.1.saturating_sub(self.0.len());
        if text.len() <= room {
            self.0.push_str(text);
            return Ok(());
        }
        self.0
            .extend([&text[..text.floor_char_boundary(room)], "…"]);
        Err(fmt::Error)
    }
}

impl<'a> Document<'a> {
    /// The path of an instance-identifier.
    pub fn identifier_path(&self, index: u32) -> String {
        let mut path = String::new();
        self.push_identifier(&mut path, index, usize::MAX);
        path
    }

    fn push_identifier(&self, out: &mut String, index: u32, most: usize) {
        let identifier = self.identifier(index);
        let mut keys = self.keys_of(identifier);
        match (identifier.node, &identifier.text, identifier.number) {
            (Some(node), ..) => self.push_steps(out, node, &mut keys, most),
            (_, Some(text), _) => drop(Capped(out, most).write_str(text)),
            (_, _, number) => out.extend(number.map(|number| number.to_string())),
        }
        // Keys that no list is known for.
        for key in keys.iter().take(most) {
            self.push_predicate(out, "", key, most);
        }
    }

    /// Appends the steps down to `node`, taking keys from the front of `keys` for as long as they last.
    fn push_steps(&self, out: &mut String, node: Node<'a>, keys: &mut &[Value<'a>], most: usize) {
        if let Some(parent) = node.parent() {
            self.push_steps(out, parent, keys, most);
        }
        out.push('/');
        if node.qualified {
            out.extend([&node.module, ":"]);
        }
        out.push_str(&node.name);
        let own;
        (own, *keys) = keys.split_at(own_key_count(node).min(keys.len()));
        self.push_own_keys(out, node, own, most);
    }

    pub(crate) fn push_own_keys(
        &self,
        out: &mut String,
        node: Node<'a>,
        keys: &[Value<'a>],
        most: usize,
    ) {
        let mut names = node.keys();
        for key in keys {
            match (names.next(), key) {
                (_, Value::None) => {}
                (Some(leaf), _) => self.push_predicate(out, &leaf.name, key, most),
                (None, Value::Integer(position)) if node.kind == Kind::List => {
                    _ = write!(out, "[{position}]");
                }
                (None, _) => self.push_predicate(out, ".", key, most),
            }
        }
    }

    fn push_predicate(&self, out: &mut String, name: &str, value: &Value<'a>, most: usize) {
        out.extend(["[", name, if name.is_empty() { "'" } else { "='" }]);
        let start = out.len();
        let _ = self.write_text(&mut Capped(out, start.saturating_add(most)), value);
        if out[start..].contains('\'') {
            out.replace_range(start - 1..start, "\"");
            out.push_str("\"]");
        } else {
            out.push_str("']");
        }
    }

    /// Appends what tells an entry of a list or a leaf-list from the others, unless its anchor does.
    pub(crate) fn push_entry_predicates(&self, out: &mut String, index: usize) {
        let element = &self.elements[index];
        let is_entry = element.is_list_entry() || element.position > 0;
        if !is_entry || self.anchor_has_own_keys(index) {
            return;
        }
        match element.schema {
            Some(list) if list.keys().len() > 0 && element.form == Form::Map => {
                for (key, child) in list
                    .keys()
                    .filter_map(|key| Some((key, self.child_for(index, key)?)))
                {
                    self.push_predicate(out, &key.name, &child.value, limits::KEY_TEXT);
                }
            }
            _ if element.form == Form::Value => {
                self.push_predicate(out, ".", &element.value, limits::KEY_TEXT)
            }
            _ if element.position > 0 => drop(write!(out, "[{}]", element.position)),
            _ => {}
        }
    }

    pub(crate) fn entry_predicates(&self, index: usize) -> String {
        let mut predicates = String::new();
        self.push_entry_predicates(&mut predicates, index);
        predicates
    }

    /// The keys that the anchor gives for the entry, or for the array that the entry is in.
    pub(crate) fn own_anchor_keys(&self, index: usize) -> &[Value<'a>] {
        let element = &self.elements[index];
        let holder = element
            .parent()
            .filter(|_| element.position > 0)
            .map_or(element, |array| &self.elements[array]);
        let keys = holder
            .anchor()
            .zip(element.schema)
            .and_then(|(anchor, node)| {
                self.keys_of(self.identifier(anchor))
                    .get(outer_key_count(node)..)
                    .filter(|_| own_key_count(node) > 0)
            });
        keys.unwrap_or_default()
    }

    fn anchor_has_own_keys(&self, index: usize) -> bool {
        !self.own_anchor_keys(index).is_empty()
    }

    /// Appends what an element adds to the path of the one above it.
    pub(crate) fn push_step(&self, out: &mut String, index: usize) {
        let element = &self.elements[index];
        match (self.enclosing(index), element.schema, element.anchor()) {
            _ if element.form == Form::Module || element.position > 0 => {}
            (None, _, Some(anchor)) if matches!(element.key, Key::Identifier) => {
                self.push_identifier(out, anchor, limits::KEY_TEXT)
            }
            (None, Some(node), anchor) => {
                let mut keys =
                    anchor.map_or(&[][..], |anchor| self.keys_of(self.identifier(anchor)));
                self.push_steps(out, node, &mut keys, limits::KEY_TEXT);
            }
            _ => {
                out.push('/');
                let end = out.len() + limits::KEY_TEXT;
                let _ = self.write_name(&mut Capped(out, end), index);
            }
        }
        self.push_entry_predicates(out, index);
    }

    /// One element's path. [`Paths`] is quicker for many.
    pub fn path(&self, index: usize) -> String {
        let mut paths = Paths::new(self);
        paths.descend_to(index);
        paths.path
    }
}

/// Splits a path into each `/name` and each `[predicate]`.
pub fn path_tokens(mut path: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut quote = None;
        let end = path.bytes().enumerate().skip(1).find(|(_, c)| {
            match (quote, *c) {
                (None, b'\'' | b'"') => quote = Some(*c),
                (Some(open), _) if open == *c => quote = None,
                _ => {}
            }
            quote.is_none() && matches!(c, b'/' | b'[')
        });
        let token;
        (token, path) = path.split_at(end.map_or(path.len(), |end| end.0));
        Some(token).filter(|token| !token.is_empty())
    })
}

/// Builds the paths of a document's elements, reusing what each shares with the one before.
pub struct Paths<'d, 'a> {
    document: &'d Document<'a>,
    path: String,
    /// The elements whose steps are in `path`, each with the length before its step.
    steps: Vec<(usize, usize)>,
}

impl<'d, 'a> Paths<'d, 'a> {
    /// Beyond this, a path gains no more steps.
    const LONGEST: usize = 8 * limits::KEY_TEXT;

    pub fn new(document: &'d Document<'a>) -> Self {
        Self {
            document,
            path: String::with_capacity(256),
            steps: Vec::with_capacity(8),
        }
    }

    pub fn of(&mut self, index: usize) -> &str {
        while let Some(&(above, length)) = self.steps.last() {
            if (above..self.document.elements[above].subtree_end()).contains(&index) {
                break;
            }
            self.path.truncate(length);
            self.steps.pop();
        }
        self.descend_to(index);
        &self.path
    }

    fn descend_to(&mut self, index: usize) {
        if self.steps.last().is_some_and(|last| last.0 == index) {
            return;
        }
        if let Some(parent) = self.document.elements[index].parent() {
            self.descend_to(parent);
        }
        self.steps.push((index, self.path.len()));
        if self.path.len() < Self::LONGEST {
            self.document.push_step(&mut self.path, index);
        }
    }
}
