//! Hashes that tell a list's entries apart, and are cheaper to make than the entries' predicates.
//!
//! A key has one hash in all its encodings, including the text in a path. Integers and IP addresses
//! are hashed as values, and every other key as its text.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::net::IpAddr;

use rustc_hash::FxHasher;
use sid_db::{Kind, Node, Shape};

use super::element::{Element, Form};
use super::list_keys::outer_key_count;
use super::nodes::Document;
use crate::standin::Content;
use crate::value::Value;

/// This byte is in no text.
const END_OF_KEY: u8 = 0xff;

/// Hashes text however it is cut into parts.
#[derive(Default)]
struct TextHasher(FxHasher);

impl fmt::Write for TextHasher {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.bytes().for_each(|byte| self.0.write_u8(byte));
        Ok(())
    }
}

/// An IP address without a zone, and its prefix length.
fn address(value: &Value<'_>) -> Option<(IpAddr, Option<u8>)> {
    match value {
        Value::StandIn { meaning, content } => match Content::read(*meaning, content) {
            Ok(Content::Ip {
                address,
                length,
                zone: None,
                ..
            }) => Some((address, length)),
            _ => None,
        },
        Value::Text(text) => match text.split_once('/') {
            Some((address, length)) => Some((address.parse().ok()?, Some(length.parse().ok()?))),
            None => Some((text.parse().ok()?, None)),
        },
        _ => None,
    }
}

/// Whether the leaf's text is hex digits, in which case does not matter.
fn ignores_case(leaf: Node<'_>) -> bool {
    let shape = leaf.ty.as_ref().and_then(|ty| ty.shape);
    matches!(shape, Some(Shape::Mac | Shape::HexString | Shape::Uuid))
}

#[inline(always)]
fn hash_text(hasher: &mut TextHasher, leaf: Node<'_>, text: &str) {
    if leaf.usual_range.is_some()
        && let Ok(number) = text.parse::<i128>()
    {
        return number.hash(&mut hasher.0);
    }
    if takes_addresses(leaf)
        && let Some(address) = address(&Value::Text(text.into()))
    {
        return address.hash(&mut hasher.0);
    }
    if ignores_case(leaf) {
        text.bytes()
            .for_each(|byte| hasher.0.write_u8(byte.to_ascii_lowercase()));
    } else {
        text.bytes().for_each(|byte| hasher.0.write_u8(byte));
    }
}

fn takes_addresses(leaf: Node<'_>) -> bool {
    leaf.ty.as_ref().is_some_and(|ty| ty.takes_addresses())
}

/// The hash of a value of `leaf`, which is that of an entry with this value as its only key.
pub fn hash_of_text(leaf: Node<'_>, text: &str) -> u64 {
    hash_of_texts([(leaf, text)])
}

/// The hash of some leaves' values, which is that of an entry with these keys.
pub fn hash_of_texts<'t>(values: impl IntoIterator<Item = (Node<'t>, &'t str)>) -> u64 {
    let mut hasher = TextHasher::default();
    for (leaf, text) in values {
        hash_text(&mut hasher, leaf, text);
        hasher.0.write_u8(END_OF_KEY);
    }
    hasher.0.finish()
}

impl<'a> Document<'a> {
    /// Hashes one key. `leaf` is `None` for a position. Returns `None` if the key is missing.
    #[inline(always)]
    fn hash_key(
        &self,
        hasher: &mut TextHasher,
        leaf: Option<Node<'a>>,
        key: &Value<'a>,
    ) -> Option<()> {
        let is_integer = leaf.is_none_or(|leaf| leaf.usual_range.is_some());
        match key {
            Value::Integer(number) | Value::Integer64(number) if is_integer => {
                number.hash(&mut hasher.0)
            }
            Value::None => return None,
            Value::Text(text) => match leaf {
                Some(leaf) => hash_text(hasher, leaf, text),
                None => text.parse::<i128>().ok()?.hash(&mut hasher.0),
            },
            _ if takes_addresses(leaf?)
                && let Some(address) = address(key) =>
            {
                address.hash(&mut hasher.0)
            }
            _ => self.write_text(hasher, key).ok()?,
        }
        hasher.0.write_u8(END_OF_KEY);
        Some(())
    }

    fn key_hash(&self, leaf: Node<'a>, key: &Value<'a>) -> Option<u64> {
        let mut hasher = TextHasher::default();
        self.hash_key(&mut hasher, Some(leaf), key)
            .map(|()| hasher.0.finish())
    }

    /// A key leaf in or at a top-level element that disagrees with the element's identifier, and
    /// the value that the identifier gives.
    pub(crate) fn contradicted_key(&self, index: usize) -> Option<(&Element<'a>, &Value<'a>)> {
        let element = &self.elements[index];
        let node = element.schema?;
        let keys = self.located_keys(index);
        if keys.is_empty() {
            return None;
        }
        let differs = |leaf: Node<'a>, sent: &Element<'a>, named: &Value<'a>| {
            let named = self.key_hash(leaf, named);
            named.is_some() && named != self.key_hash(leaf, &sent.value)
        };
        if node.is_key && !matches!(element.value, Value::Null) {
            let list = node.parent()?;
            let named =
                keys.get(outer_key_count(list) + list.keys().position(|key| key == node)?)?;
            return differs(node, element, named).then_some((element, named));
        }
        let in_entry = |entry: usize| {
            node.keys()
                .zip(self.own_located_keys(index))
                .find_map(|(leaf, named)| {
                    let sent = self.child_for(entry, leaf)?;
                    differs(leaf, sent, named).then_some((sent, named))
                })
        };
        match element.form {
            Form::Array => self.children(Some(index)).find_map(in_entry),
            _ => in_entry(index),
        }
    }

    /// The hash of the keys that an identifier gives for one entry of `node`.
    pub(crate) fn keys_hash(&self, node: Node<'a>, keys: &[Value<'a>]) -> Option<u64> {
        let mut hasher = TextHasher::default();
        let mut leaves = node.keys();
        // The value of a leaf-list's entry is its own key.
        let own_leaf = (node.kind == Kind::LeafList).then_some(node);
        for key in keys {
            self.hash_key(&mut hasher, leaves.next().or(own_leaf), key)?;
        }
        Some(hasher.0.finish())
    }

    /// The hash of an entry's keys, of its position in a list without keys, or of its value in a leaf-list.
    pub(crate) fn entry_hash(&self, index: usize) -> Option<u64> {
        let entry = &self.elements[index];
        let mut hasher = TextHasher::default();
        match (entry.form, entry.schema?) {
            (Form::Map, list) if list.keys().len() > 0 => {
                for leaf in list.keys() {
                    self.hash_key(&mut hasher, Some(leaf), &self.child_for(index, leaf)?.value)?;
                }
                Some(hasher.0.finish())
            }
            (Form::Value, node) if node.kind == Kind::LeafList => self.key_hash(node, &entry.value),
            (Form::Map, list) if entry.is_in_array() => {
                self.keys_hash(list, &[Value::Integer(entry.position.into())])
            }
            _ => None,
        }
    }
}
