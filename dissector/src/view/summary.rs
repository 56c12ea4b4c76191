//! One line for a whole payload.

use sid_db::Kind;

use crate::document::{Document, Form, path_steps};
use crate::printable::{Printable, is_plain, push_printable};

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
        push_shortened(line, &path);
        if is_value {
            line.push_str(" = ");
            // An error only means that the line is full.
            let _ = self.write_shown(&mut Printable::new(line, 60), &element.value);
        }
    }

    /// The element that a summary names. If a node has only one child besides its keys, the child
    /// is named instead.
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

/// The last two steps of a path, and each earlier step that picks an entry, as printable text.
pub fn shortened(path: &str) -> String {
    let mut line = String::new();
    push_shortened(&mut line, path);
    line
}

pub fn push_shortened(line: &mut String, path: &str) {
    /// The limit for one step, so that a long key does not crowd out the steps after it.
    const STEP_BYTES: usize = 90;
    let start = line.len();
    let is_whole_plain = is_plain(path);
    let mut has_left_out = false;
    let mut steps = path_steps(path);
    let mut ahead = [steps.next(), steps.next()];
    while let [Some(step), next] = ahead {
        ahead = [next, steps.next()];
        let is_of_last_two = ahead[1].is_none();
        if !is_of_last_two && !step.ends_with(']') {
            has_left_out = true;
            continue;
        }
        if has_left_out {
            line.push_str(if line.len() == start { "…" } else { "/…" });
            has_left_out = false;
        }
        if is_whole_plain && step.len() <= STEP_BYTES {
            line.push_str(step);
        } else {
            push_printable(line, step, STEP_BYTES);
        }
    }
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
