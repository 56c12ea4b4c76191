//! A number that tells an entry of a list from the others, for less than its predicates cost.

use std::fmt;
use std::hash::Hasher;

use rustc_hash::FxHasher;
use sid_db::Kind;

use crate::{Document, Form, Value};

/// Hashes text however it is cut into parts, so that a key is the same in all its encodings.
#[derive(Default)]
struct TextHasher(FxHasher);

impl fmt::Write for TextHasher {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.bytes().for_each(|byte| self.0.write_u8(byte));
        Ok(())
    }
}

impl<'a> Document<'a> {
    /// `None` if a key is missing.
    #[inline]
    pub(crate) fn keys_hash<'v>(&self, keys: impl IntoIterator<Item = Option<&'v Value<'a>>>) -> Option<u64>
    where
        'a: 'v,
    {
        let mut hasher = TextHasher::default();
        for key in keys {
            self.write_text(&mut hasher, key.filter(|key| !matches!(key, Value::None))?).ok()?;
            hasher.0.write_u8(0xff);
        }
        Some(hasher.0.finish())
    }

    /// The hash of an entry's keys, of its position in a list without keys, or of its value in a leaf-list.
    pub(crate) fn entry_hash(&self, index: usize) -> Option<u64> {
        let entry = &self.elements[index];
        match (entry.form, entry.schema?) {
            (Form::Value, node) if node.kind == Kind::LeafList => self.keys_hash([Some(&entry.value)]),
            (Form::Map, list) if list.keys().len() > 0 => {
                self.keys_hash(list.keys().map(|key| self.child_for(index, key).map(|child| &child.value)))
            }
            (Form::Map, _) if entry.position > 0 => {
                self.keys_hash([Some(&Value::Integer(entry.position.into()))])
            }
            _ => None,
        }
    }
}
