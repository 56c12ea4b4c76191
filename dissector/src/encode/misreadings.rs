//! Finds what can be written, but would say something else to its receiver than the data does.

use sid_db::{NameHash, Node};

use super::options::Keys;
use super::writer::Writer;
use crate::document::{Key, outer_key_count};
use crate::finding::Class;
use crate::format::Format;
use crate::value::Value;

impl<'a> Writer<'_, 'a> {
    pub fn subject(&self) -> NameHash {
        NameHash::of("", &self.document.path(self.current))
    }

    /// Checks an element that is named by a path, in a kind of payload that can name only the path's node.
    #[cold]
    pub fn check_path_as_name(&mut self, index: usize) {
        if !self.document.located_keys(index).is_empty() {
            self.fault(self.subject(), Class::Nonconforming, |_| {
                "Found keys in the path, but this kind of payload can name only whole nodes".into()
            });
        }
        if self.style.keys == Keys::Name
            && let Some(node) = self.document.elements[index].schema
            && let Some(namesake) = namesake_of(node)
        {
            self.fault(node.path_hash, Class::Ambiguous, |_| {
                format!(
                    "Its name is also that of {}; put it inside its parents, or use the kind instances",
                    namesake.path()
                )
            });
        }
    }

    /// Checks the keys in an instance's path. The reader allows an instance to lack keys, because
    /// the answer to a FETCH may.
    pub fn check_instance(&mut self, index: usize) {
        let element = &self.document.elements[index];
        let Some(node) = element.schema.filter(|_| element.key == Key::Identifier) else {
            return;
        };
        let keys = self.document.located_keys(index);
        if keys.iter().any(|key| matches!(key, Value::None)) {
            self.fault(self.subject(), Class::Nonconforming, |_| {
                "Too few keys: the path leaves one out, and has a later one".into()
            });
        } else if keys.len() < outer_key_count(node) {
            self.note(node.path_hash, Class::Nonconforming, || {
                "The path lacks list keys, which only the answer to a FETCH may; an edit needs them all".into()
            });
        }
    }

    /// Adds a note where the value of an `empty` leaf, which is `null`, would be taken for a deletion.
    #[cold]
    pub fn check_empty_leaf(&mut self, index: usize) {
        let message = match self.document.format {
            Format::Instances if self.document.elements[index].key == Key::Identifier => {
                "An empty leaf is written as null, which in an edit deletes it; to set it, edit its parent"
            }
            Format::YidPatch => "An empty leaf is written as null, which in a patch deletes it",
            _ => return,
        };
        self.note(self.subject(), Class::Ambiguous, || message.into());
    }
}

/// Another node that a receiver may take the name of `node` for, outside its parent.
fn namesake_of(node: Node<'_>) -> Option<Node<'_>> {
    // A receiver takes a top-level node before any other.
    node.parent()?;
    let mut named = node
        .catalogue()
        .nodes_named(&node.data().module, &node.data().name);
    named.find(|other| *other != node && other.name == node.name)
}
