//! One line for a whole payload.

use sid_db::{Kind, Node};

use super::short_path::{node_at, push_shortened};
use crate::document::{Document, Form};
use crate::printable::Printable;

impl Document<'_> {
    /// What the payload is about, such as `…/interface[name='2']/enabled = true (+2 more)`.
    pub fn summary(&self) -> String {
        let mut line = String::new();
        self.push_summary(&mut line);
        line
    }

    pub(super) fn push_summary(&self, line: &mut String) {
        if self.edits.is_empty() {
            self.push_summary_of(line, self.roots());
        } else {
            line.push_str(&self.edits_summary());
        }
    }

    /// What some elements of the payload are about, in the words of [`Self::summary`].
    pub(super) fn summary_of(&self, roots: impl Iterator<Item = usize>) -> String {
        let mut line = String::new();
        self.push_summary_of(&mut line, roots);
        line
    }

    fn push_summary_of(&self, line: &mut String, mut roots: impl Iterator<Item = usize>) {
        let Some(first_root) = roots.next() else {
            return;
        };
        self.push_summary_of_one(line, self.subject_beneath(first_root));
        match roots.count() {
            0 => {}
            more => line.extend([" (+", itoa::Buffer::new().format(more), " more)"]),
        }
    }

    /// An element's path, and its value if it has one.
    pub(super) fn push_summary_of_one(&self, line: &mut String, index: usize) {
        let element = &self.elements[index];
        let is_value = element.form == Form::Value;
        let path = self.path(if is_value {
            self.key_holder(index)
        } else {
            index
        });
        push_shortened(line, &path, element.schema.map_or(0, Node::telling_steps));
        if is_value {
            line.push_str(" = ");
            // An error only means that the line is full.
            let _ = self.write_shown(&mut Printable::new(line, 60), &element.value);
        }
    }

    /// Appends the short form of a path that need not be in the payload.
    pub(super) fn push_short_path(&self, line: &mut String, path: &str) {
        let node = node_at(path, self.catalogue);
        push_shortened(line, path, node.map_or(0, Node::telling_steps));
    }

    /// The element that a summary names. If a node has only one child besides its keys, the child
    /// is named instead.
    pub(super) fn subject_beneath(&self, mut index: usize) -> usize {
        loop {
            let kind = self.elements[index].kind();
            if kind == Kind::Notification || kind.is_operation() {
                return index;
            }
            let mut others =
                self.children(Some(index))
                    .filter(|child| match self.elements[*child].schema {
                        Some(node) => !node.is_key,
                        None => !self.local_name(*child).starts_with('@'),
                    });
            match (others.next(), others.next()) {
                (Some(only), None) => index = only,
                _ => return index,
            }
        }
    }
}
