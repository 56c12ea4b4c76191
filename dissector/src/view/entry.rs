//! Sums up a list's entry in its own row, so that a short list needs no opening.

use std::fmt::Write;

use super::label::USUAL_PART_BYTES;
use crate::document::{Document, Element, Form};
use crate::printable::Printable;
use crate::readings::{explains_itself, goes_without_saying};
use crate::value::Value;

/// An entry with more leaves than this, not counting its keys, is not summed up.
const MOST_LEAVES: usize = 4;
/// This bounds the search, because an entry may be most of a datastore.
const MOST_ELEMENTS: usize = 12;
const VALUE_BYTES: usize = 40;

fn is_key(element: &Element<'_>) -> bool {
    element.schema.is_some_and(|node| node.is_key)
}

impl Document<'_> {
    /// The few leaves of an entry, such as `TC7 open, 250 µs`. It is `None` for an entry that has
    /// many leaves, none, or a list of its own.
    pub(super) fn entry_summary(&self, entry: usize) -> Option<String> {
        let inside = entry + 1..self.elements[entry].subtree_end();
        let elements = &self.elements[inside.clone()];
        let is_nested =
            |element: &Element<'_>| element.form == Form::Array || element.is_list_entry();
        if elements.len() > MOST_ELEMENTS || elements.iter().any(is_nested) {
            return None;
        }
        let leaves = inside.filter(|index| {
            let element = &self.elements[*index];
            element.form == Form::Value && !is_key(element) && !goes_without_saying(&element.value)
        });
        if leaves.clone().count() > MOST_LEAVES {
            return None;
        }
        let mut summary = String::with_capacity(USUAL_PART_BYTES);
        for leaf in leaves {
            if !summary.is_empty() {
                summary.push_str(", ");
            }
            self.push_leaf(&mut summary, leaf);
        }
        (!summary.is_empty()).then_some(summary)
    }

    fn push_leaf(&self, out: &mut String, index: usize) {
        let element = &self.elements[index];
        let reading = self.reading(index);
        if reading.is_none() || !element.schema.is_some_and(explains_itself) {
            self.push_short_name(out, index);
            out.push(' ');
        }
        if let Some(reading) = reading {
            return reading.push_to(out);
        }
        let mut out = Printable::new(out, VALUE_BYTES);
        // An error only means that the value is cut short.
        let _ = match &element.value {
            Value::Identity(identity) => out.write_str(&identity.name),
            Value::Enum { name, .. } => out.write_str(name),
            _ => self.write_value(&mut out, index),
        };
    }

    /// An entry's key, if it has only one and that is a number.
    pub(super) fn entry_number(&self, entry: usize) -> Option<i128> {
        let mut keys = self.elements[entry].schema?.keys();
        let only = keys.next().filter(|_| keys.len() == 0)?;
        match self.child_for(entry, only)?.value {
            Value::Integer(number) | Value::Integer64(number) => Some(number),
            _ => None,
        }
    }
}
