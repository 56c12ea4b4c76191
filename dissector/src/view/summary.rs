//! One line for a whole payload.

use std::ops::Range;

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
        let line = self.summary_of_one(self.subject_beneath(first_root));
        match roots.count() {
            0 => line,
            more => format!("{line} (+{more} more)"),
        }
    }

    /// An element's path, and its value if it has one.
    pub(super) fn summary_of_one(&self, index: usize) -> String {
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
        line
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

/// The last two steps of a path and each before them that picks an entry, as printable text.
pub fn shortened(path: &str) -> String {
    /// For one step, so that a long key does not crowd out the steps after it.
    const STEP_BYTES: usize = 90;
    let mut steps: Vec<Range<usize>> = Vec::with_capacity(8);
    let mut offset = 0;
    for token in path_tokens(path) {
        match steps.last_mut() {
            Some(step) if !token.starts_with('/') => step.end += token.len(),
            _ => steps.push(offset..offset + token.len()),
        }
        offset += token.len();
    }
    let first_of_last_two = steps.len().saturating_sub(2);
    let mut line = String::with_capacity(200);
    let mut has_left_out = false;
    for (place, step) in steps.into_iter().enumerate() {
        let step = &path[step];
        if place < first_of_last_two && !step.ends_with(']') {
            has_left_out = true;
            continue;
        }
        if has_left_out {
            line.push_str(if line.is_empty() { "…" } else { "/…" });
            has_left_out = false;
        }
        push_printable(&mut line, step, STEP_BYTES);
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_path_keeps_every_key() {
        for (path, short) in [
            ("/m:a/b", "/m:a/b"),
            ("/m:a/b/c", "…/b/c"),
            ("/m:a/port[n='1/3']/counts/in", "…/port[n='1/3']/counts/in"),
            ("/m:a[n='1']/b/c[2]/d/e/f", "/m:a[n='1']/…/c[2]/…/e/f"),
        ] {
            assert_eq!(shortened(path), short);
        }
    }
}
