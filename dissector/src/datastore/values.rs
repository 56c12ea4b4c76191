//! Compares one value with its slot, and records it.

use super::changes::{Change, Changes, Previous};
use super::tree::{Datastore, SlotId, Storage};
use crate::document::Document;
use crate::limits;
use crate::value::Value;

/// Takes a document's values to their slots.
pub struct Recorder<'r, 'a> {
    pub datastore: &'r mut Datastore,
    pub document: &'r Document<'a>,
    /// False to compare only.
    pub records: bool,
    /// The values that these frames have shown are newer than the document's, and stay.
    pub newer_frames: &'r [u32],
    pub changes: Changes,
    /// The leaf that is about to get a value, if it is known to have had its default so far.
    pub defaulted: Option<Defaulted>,
    /// The elements whose previous value was a default that no message had shown.
    pub left_defaults: Vec<usize>,
    /// In a comparison, the elements whose leaves had no known value.
    pub additions: Vec<usize>,
    /// The text of the value at hand.
    text: String,
}

pub struct Defaulted {
    pub slot: SlotId,
    pub default: String,
    /// The last frame that showed the leaf not to be set.
    pub frame: u32,
}

impl<'r, 'a> Recorder<'r, 'a> {
    pub fn new(datastore: &'r mut Datastore, document: &'r Document<'a>, records: bool) -> Self {
        Self {
            datastore,
            document,
            records,
            newer_frames: &[],
            changes: Changes::default(),
            defaulted: None,
            left_defaults: Vec::new(),
            additions: Vec::new(),
            text: String::new(),
        }
    }

    #[inline(always)]
    fn has_newer_value(&self, id: SlotId) -> bool {
        !self.newer_frames.is_empty()
            && self.datastore.value(id).is_some()
            && self.newer_frames.contains(&self.datastore.slot(id).frame)
    }

    /// Takes in the value of the element at `index`.
    #[inline(always)]
    pub fn value(&mut self, index: usize, id: SlotId, value: &Value<'a>) {
        if self.has_newer_value(id) {
            return;
        }
        let frame = self.datastore.frame();
        let slot = self.datastore.slot_mut(id);
        match as_number(value) {
            Some((storage, number)) if storage == slot.storage && number == slot.number => {
                if self.records {
                    slot.frame = frame;
                }
            }
            Some((storage, number)) if storage == slot.storage && storage != Storage::Symbol => {
                let previous = Previous::Integer(slot.number);
                self.changes.push(Change {
                    element: index,
                    previous,
                    frame: slot.frame,
                });
                if self.records {
                    slot.number = number;
                    self.datastore.contradict(id);
                }
            }
            Some((storage @ (Storage::Integer | Storage::Integer64), number))
                if slot.storage == Storage::NoValue && self.records && self.defaulted.is_none() =>
            {
                (slot.storage, slot.number, slot.frame) = (storage, number, frame);
            }
            _ => self.value_as_text(index, id, value),
        }
    }

    #[inline(never)]
    fn value_as_text(&mut self, index: usize, id: SlotId, value: &Value<'a>) {
        if let Value::Text(text) = value
            && self.datastore.value(id) == Some(Previous::Text(text))
        {
            if self.records {
                self.datastore.slot_mut(id).frame = self.datastore.frame();
            }
            return;
        }
        self.set_text(value);
        self.compare_text(index, id);
        if let Some(defaulted) = self.defaulted.take_if(|one| one.slot == id) {
            self.compare_with_default(index, &defaulted, value);
        } else if !self.records && self.datastore.value(id).is_none() {
            let is_key = self.document.elements[index]
                .schema
                .is_some_and(|leaf| leaf.is_key);
            self.additions.extend((!is_key).then_some(index));
        }
        if !self.records {
            if matches!(value, Value::Null) {
                self.datastore.foresee_removal(id);
            }
            return;
        }
        match value {
            Value::Null => self.datastore.remove(id),
            // `None` stands for a value that is not known.
            Value::None => {
                self.datastore.remove(id);
                self.datastore.unknown_values.push(id);
            }
            _ => self.record_text(id, value),
        }
    }

    #[cold]
    fn compare_with_default(&mut self, index: usize, defaulted: &Defaulted, value: &Value<'a>) {
        let node = self.document.elements[index].schema;
        let is_same = node.is_some_and(|leaf| leaf.is_default(&self.text));
        if is_same || matches!(value, Value::Null | Value::None) {
            return;
        }
        let previous = match (as_number(value), defaulted.default.parse()) {
            (Some((Storage::Integer | Storage::Integer64, _)), Ok(number)) => {
                Previous::Integer(number)
            }
            _ => Previous::Text(&defaulted.default),
        };
        self.changes.push(Change {
            element: index,
            previous,
            frame: defaulted.frame,
        });
        self.left_defaults.push(index);
    }

    /// Takes in an element with all beneath it as one value, which is its JSON.
    pub fn opaque_value(&mut self, index: usize, id: SlotId) {
        if self.has_newer_value(id) {
            return;
        }
        self.text.clear();
        self.document.push_json(&mut self.text, index);
        self.compare_text(index, id);
        if self.records {
            self.record_text(id, &Value::None);
        }
    }

    /// Records a list key that an identifier gives, and that so has no element.
    pub fn key(&mut self, id: SlotId, value: &Value<'a>) {
        self.set_text(value);
        self.record_text(id, value);
    }

    #[inline]
    fn set_text(&mut self, value: &Value<'a>) {
        self.text.clear();
        match value {
            Value::Raw(_) | Value::Empty | Value::Float(_) => {
                self.document.push_value(&mut self.text, value)
            }
            _ => self.document.push_text(&mut self.text, value),
        }
    }

    #[inline]
    fn compare_text(&mut self, index: usize, id: SlotId) {
        let previous = match self.datastore.value(id) {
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
            frame: self.datastore.slot(id).frame,
        });
        if self.records {
            self.datastore.contradict(id);
        }
    }

    #[inline]
    fn record_text(&mut self, id: SlotId, value: &Value<'a>) {
        let description = self.datastore.description_mut(id);
        std::mem::swap(&mut description.text, &mut self.text);
        description.is_string = is_string(value);
        let frame = self.datastore.frame();
        let slot = self.datastore.slot_mut(id);
        (slot.storage, slot.number) = as_number(value).unwrap_or((Storage::Text, 0));
        slot.frame = frame;
    }
}

#[inline(always)]
fn as_number(value: &Value<'_>) -> Option<(Storage, i64)> {
    match value {
        Value::Integer(number) => Some((Storage::Integer, (*number).try_into().ok()?)),
        Value::Integer64(number) => Some((Storage::Integer64, (*number).try_into().ok()?)),
        // A name's address in its catalogue tells it from those of a union's other members too.
        Value::Enum { name, .. } => Some((Storage::Symbol, name.as_ptr().addr() as i64)),
        Value::Identity(identity) => {
            Some((Storage::Symbol, std::ptr::from_ref(*identity).addr() as i64))
        }
        Value::Bool(value) => Some((Storage::Symbol, (*value).into())),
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
