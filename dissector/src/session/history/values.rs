//! Compares one value with its slot, and records it.

use super::Walk;
use crate::session::datastore::{Known, SlotId};
use crate::session::{Change, Previous};
use crate::{Value, limits};

impl<'a> Walk<'_, 'a> {
    #[inline(always)]
    pub(super) fn value(&mut self, index: usize, slot: SlotId, value: &Value<'a>) {
        let held = &mut self.datastore.slots[slot as usize];
        match number(value) {
            Some((known, number))
                if known == held.known && (number == held.number || known != Known::Symbol) =>
            {
                if number != held.number {
                    self.changes.push(Change {
                        element: index,
                        previous: Previous::Integer(held.number),
                        frame: held.frame,
                    });
                }
                if self.effect.is_some() {
                    (held.number, held.frame) = (number, self.frame);
                }
            }
            _ => self.other_value(index, slot, value),
        }
    }

    #[inline(never)]
    fn other_value(&mut self, index: usize, slot: SlotId, value: &Value<'a>) {
        if matches!(value, Value::Text(text) if self.datastore.value(slot) == Some(Previous::Text(text)))
        {
            if self.effect.is_some() {
                self.datastore.slots[slot as usize].frame = self.frame;
            }
            return;
        }
        self.set_text(value);
        self.note_change(index, slot);
        match value {
            Value::Null if self.effect.is_some() => self.datastore.remove(slot),
            _ => self.record(slot, value),
        }
    }

    #[inline]
    pub(super) fn set_text(&mut self, value: &Value<'a>) {
        self.text.clear();
        match value {
            Value::Raw(_) | Value::Empty | Value::Float(_) => {
                self.document.push_value(&mut self.text, value)
            }
            _ => drop(self.document.write_text(&mut self.text, value)),
        }
    }

    #[inline]
    pub(super) fn note_change(&mut self, index: usize, slot: SlotId) {
        let previous = match self.datastore.value(slot) {
            Some(Previous::Text(text)) if text != self.text => {
                Previous::Text(&text[..text.floor_char_boundary(limits::KEY_TEXT)])
            }
            Some(Previous::Integer(number)) if itoa::Buffer::new().format(number) != self.text => {
                Previous::Integer(number)
            }
            _ => return,
        };
        self.changes.push(Change {
            element: index,
            previous,
            frame: self.datastore.slots[slot as usize].frame,
        });
    }

    #[inline]
    pub(super) fn record(&mut self, slot: SlotId, value: &Value<'a>) {
        if self.effect.is_some() {
            let (held, description) = (
                &mut self.datastore.slots[slot as usize],
                &mut self.datastore.descriptions[slot as usize],
            );
            std::mem::swap(&mut description.text, &mut self.text);
            (held.known, held.number) = number(value).unwrap_or((Known::Text, 0));
            (description.is_string, held.frame) = (is_string(value), self.frame);
        }
    }
}

#[inline(always)]
fn number(value: &Value<'_>) -> Option<(Known, i64)> {
    match value {
        Value::Integer(number) => Some((Known::Integer, (*number).try_into().ok()?)),
        Value::Integer64(number) => Some((Known::Integer64, (*number).try_into().ok()?)),
        // A name's address in its catalogue tells it from those of a union's other members too.
        Value::Enum { name, .. } => Some((Known::Symbol, name.as_ptr().addr() as i64)),
        Value::Identity(identity) => {
            Some((Known::Symbol, std::ptr::from_ref(*identity).addr() as i64))
        }
        Value::Bool(value) => Some((Known::Symbol, (*value).into())),
        _ => None,
    }
}

fn is_string(value: &Value<'_>) -> bool {
    !matches!(
        value,
        Value::None
            | Value::Bool(_)
            | Value::Integer(_)
            | Value::Float(_)
            | Value::Raw(_)
            | Value::Empty
            | Value::Null
    )
}
