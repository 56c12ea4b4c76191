//! One line for a write, which leads with what the write changes.

use sid_db::{Node, Role};

use super::short_path::push_telling_end;
use crate::capture::Described;
use crate::document::{Document, Form, Operation};
use crate::printable::Printable;
use crate::value::Value;

const MOST_SHOWN: usize = 3;
/// What fits after the method, in the Info column of a window that is 1,280 pixels wide.
const VISIBLE_CHARACTERS: usize = 60;

fn is_setting(document: &Document<'_>, index: usize) -> bool {
    let element = &document.elements[index];
    let is_value = element.form == Form::Value && element.schema.is_none_or(|node| !node.is_key);
    document.verb_of(index).is_some() || (is_value && !document.is_annotation(index))
}

impl Document<'_> {
    /// What NETCONF's `operation` does to an element, if that says more than the element's value.
    fn verb_of(&self, index: usize) -> Option<&'static str> {
        let mark = self.mark_of(index)?;
        match (mark.operation?, mark.needs_target) {
            (Operation::Delete, _) => Some("delete"),
            _ if self.elements[index].form == Form::Value => None,
            (Operation::Replace, Some(_)) => Some("create"),
            (Operation::Replace, None) => Some("replace"),
            (Operation::Merge | Operation::Move, _) => None,
        }
    }

    /// Appends a written node with its value, so that both show in a narrow column.
    fn push_setting(&self, line: &mut String, index: usize) {
        if let Some(verb) = self.verb_of(index) {
            line.extend([verb, " "]);
            return self.push_short_path(line, &self.path(index));
        }
        let start = line.len();
        self.push_summary_of_one(line, index);
        let element = &self.elements[index];
        if element.form != Form::Value || line[start..].chars().count() <= VISIBLE_CHARACTERS {
            return;
        }
        line.truncate(start);
        let telling = element.schema.map_or(0, Node::telling_steps);
        let entries = push_telling_end(line, &self.path(self.key_holder(index)), telling);
        line.push_str(" = ");
        match element.value {
            Value::Identity(identity) => line.push_str(&identity.name),
            // An error only means that the line is full.
            _ => {
                let _ = self.write_shown(&mut Printable::new(line, 60), &element.value);
            }
        }
        if !entries.is_empty() {
            line.extend([" in ", &entries]);
        }
    }
}

impl Described<'_> {
    /// Appends the values that a write changes, or else the first that it sets. Returns whether the
    /// message is a write that has any.
    pub(super) fn push_write(&self, line: &mut String, document: &Document<'_>) -> bool {
        let payload = self.message.payload.as_ref();
        let mut roots = document.roots().map(|root| document.elements[root].schema);
        let is_of_data = roots.all(|node| node.is_some_and(|node| node.role != Role::Message));
        if !payload.is_some_and(|payload| payload.effect.is_write()) || !is_of_data {
            return false;
        }
        let (mut shown, mut count) = self.news_of_write(document);
        if shown.is_empty() {
            let all = 0..document.elements.len();
            let mut settings = all.filter(|index| is_setting(document, *index));
            shown.extend(settings.next());
            count = shown.len() + settings.count();
        }
        for (place, index) in shown.iter().enumerate() {
            if place > 0 {
                line.push_str(", ");
            }
            document.push_setting(line, *index);
            if let Some(change) = self.changes().find(|change| change.element == *index)
                && !document.is_deleted(*index)
            {
                self.push_previous(line, &change);
            }
        }
        if count > shown.len() {
            line.extend([
                " (+",
                itoa::Buffer::new().format(count - shown.len()),
                " more)",
            ]);
        }
        !shown.is_empty()
    }

    /// The first few elements that differ from the known values, and how many do. Of values that
    /// were not known at all, each top-level node shows only its first.
    fn news_of_write(&self, document: &Document<'_>) -> (Vec<usize>, usize) {
        let mut changes = self.changes().map(|change| change.element).peekable();
        let mut additions = self.additions().iter().copied().peekable();
        let (mut shown, mut count) = (Vec::new(), 0);
        for root in document.roots() {
            let is_inside = |index: &usize| *index < document.elements[root].subtree_end();
            let mut own: Vec<_> = std::iter::from_fn(|| changes.next_if(is_inside)).collect();
            let mut added = std::iter::from_fn(|| additions.next_if(is_inside));
            if own.is_empty() {
                let deletes = matches!(document.elements[root].value, Value::Null);
                own.extend(added.next().or(deletes.then_some(root)));
            }
            count += own.len() + added.count();
            shown.extend(own.into_iter().take(MOST_SHOWN - shown.len()));
        }
        (shown, count)
    }
}
