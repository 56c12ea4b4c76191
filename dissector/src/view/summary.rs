//! One line for a whole payload.

use sid_db::Kind;

use crate::document::{Document, Form, path_tokens};
use crate::printable::{Printable, push_printable};

impl Document<'_> {
    /// What the payload is about, such as `…/interface[name='2']/enabled = true (+2 more)`.
    pub fn summary(&self) -> String {
        if !self.edits.is_empty() {
            return self.edits_summary();
        }
        self.summary_of(self.roots())
    }

    /// The same for some of its elements.
    pub(super) fn summary_of(&self, mut roots: impl Iterator<Item = usize>) -> String {
        let Some(first_root) = roots.next() else {
            return String::new();
        };
        let index = self.subject_beneath(first_root);
        let element = &self.elements[index];
        let is_value = element.form == Form::Value;
        let path = self.path(if is_value {
            self.key_holder(index)
        } else {
            index
        });
        let mut line = shortened(&path);
        if is_value {
            line.push_str(" = ");
            // An error only means that the line is full.
            let _ = self.write_shown(&mut Printable::new(&mut line, 60), &element.value);
        }
        match roots.count() {
            0 => line,
            more => format!("{line} (+{more} more)"),
        }
    }

    /// Where a node holds only one thing besides its keys, that thing is the news.
    pub(super) fn subject_beneath(&self, mut index: usize) -> usize {
        loop {
            let kind = self.elements[index].kind();
            if kind == Kind::Notification || kind.is_operation() {
                return index;
            }
            let mut others = self
                .children(Some(index))
                .filter(|child| self.elements[*child].schema.is_none_or(|node| !node.is_key));
            match (others.next(), others.next()) {
                (Some(only), None) => index = only,
                _ => return index,
            }
        }
    }
}

/// The end of a path, as printable text.
pub fn shortened(path: &str) -> String {
    let shown = last_two_steps(path);
    let mut line = String::with_capacity(200);
    if shown.len() < path.len() {
        line.push('…');
    }
    push_printable(&mut line, shown, 120);
    line
}

fn last_two_steps(path: &str) -> &str {
    let mut last_start = 0;
    let mut start_before = 0;
    let mut offset = 0;
    for token in path_tokens(path) {
        if token.starts_with('/') {
            start_before = last_start;
            last_start = offset;
        }
        offset += token.len();
    }
    &path[start_before..]
}
