//! The line that people read for each element.

use std::fmt::{self, Write};

use sid_db::Kind;

use super::short_path::{last_step, without_modules};
use crate::cbor::{self, Cursor, Header};
use crate::document::{Document, Form, Key};
use crate::printable::{Printable, printable, push_printable};
use crate::value::Value;

/// A part of a label that starts with this much room seldom has to grow.
pub(super) const USUAL_PART_BYTES: usize = 96;

impl<'a> Document<'a> {
    /// The heading of the payload, which names the catalogue.
    #[doc(hidden)]
    pub fn title(&self) -> String {
        let encoding = self.encoding.title();
        if !self.is_recognised {
            return format!("{encoding}, no catalogue");
        }
        // Every user's personal folder is called `yang`, which names nothing.
        match &self.catalogue.origin {
            Some(folder) if self.catalogue.name == "yang" => {
                format!(
                    "{encoding}, models in {}",
                    printable(&folder.to_string_lossy(), 200)
                )
            }
            _ => format!(
                "{encoding}, catalogue {}",
                printable(&self.catalogue.name, 120)
            ),
        }
    }

    /// Whether an element has a line of its own. A list has none: its entries stand for it.
    #[inline]
    #[doc(hidden)]
    pub fn has_row(&self, index: usize) -> bool {
        let element = &self.elements[index];
        let is_list = element.form == Form::Array
            && !element.is_in_array()
            && matches!(element.kind(), Kind::List | Kind::LeafList | Kind::Unknown);
        let has_entries = element.subtree_end() > index + 1;
        !(is_list && has_entries)
    }

    /// Appends an element's line, of at most `most` bytes and an ellipsis.
    #[doc(hidden)]
    pub fn push_label(&self, out: &mut String, index: usize, most: usize) {
        // An error only means that the line is full.
        let _ = self.write_label(&mut Printable::new(out, most), index);
    }

    fn write_label(&self, out: &mut Printable<'_>, index: usize) -> fmt::Result {
        let element = &self.elements[index];
        if let (Key::Yid(yid), Form::Module) = (element.key, element.form) {
            return match self.catalogue.yid_module(yid) {
                Some(module) => write!(out, "{} (module id {})", module.name, module.id),
                None => Ok(()),
            };
        }
        let summary = element
            .is_list_entry()
            .then(|| self.entry_summary(index))
            .flatten();
        if self.has_location(index) {
            let path = self.path(self.named_by_row(index));
            last_step(&path)
                .into_iter()
                .try_for_each(|part| out.write_str(part))?;
        } else if self.enclosing(self.key_holder(index)).is_none() {
            self.write_top_name(out, index)?;
            self.write_top_number(out, index)?;
        } else {
            self.write_name(out, index)?;
            if let Some(number) = summary.as_ref().and_then(|_| self.entry_number(index)) {
                out.write_str(" ")?;
                out.write_str(itoa::Buffer::new().format(number))?;
            } else if element.form != Form::Value
                && (element.is_in_array() || element.is_list_entry())
            {
                let mut predicates = String::with_capacity(USUAL_PART_BYTES);
                self.push_entry_predicates(&mut predicates, index);
                out.write_str(&predicates)?;
            }
        }
        match element.form {
            Form::Value => {
                out.write_str(": ")?;
                self.write_value(out, index)?;
                self.write_reading(out, index, [" (", ")"])
            }
            Form::Array if element.subtree_end() == index + 1 => out.write_str(": no entries"),
            Form::Map if let Some(summary) = summary => {
                out.write_str(": ")?;
                out.write_str(&summary)
            }
            _ => self.write_reading(out, index, [": ", ""]),
        }
    }

    #[inline]
    fn write_reading(
        &self,
        out: &mut Printable<'_>,
        index: usize,
        [before, after]: [&str; 2],
    ) -> fmt::Result {
        let Some(reading) = self
            .reading(index)
            .filter(|reading| !self.is_reading_idle(index, reading))
        else {
            return Ok(());
        };
        let mut text = String::with_capacity(USUAL_PART_BYTES) + before;
        reading.push_to(&mut text);
        out.write_str(&(text + after))
    }

    /// The element whose path a row shows. An entry of a leaf-list has its value after its name,
    /// and so needs no predicate.
    fn named_by_row(&self, index: usize) -> usize {
        match self.elements[index].form {
            Form::Value => self.key_holder(index),
            _ => index,
        }
    }

    /// Whether an element is at the top of the payload but deep in its datastore. Its row then has
    /// only its own name, and its [location](Self::location) goes beneath.
    #[inline]
    #[doc(hidden)]
    pub fn has_location(&self, index: usize) -> bool {
        let holder = &self.elements[self.key_holder(index)];
        holder.locating_identifier().is_some()
            && holder.schema.is_some_and(|node| node.parent().is_some())
            && self.enclosing(self.key_holder(index)).is_none()
    }

    /// The path of an element that [has a location](Self::has_location), and a line of at most
    /// `most` bytes for it. The line gives up the modules before it is cut.
    #[doc(hidden)]
    pub fn location(&self, index: usize, most: usize) -> (String, String) {
        let path = self.path(self.named_by_row(index));
        let mut label = String::from("Path");
        // An error only means that the line is full.
        let _ = self.write_top_number(&mut Printable::new(&mut label, most), index);
        label.push_str(": ");
        let room = most.saturating_sub(label.len());
        if path.len() <= room {
            push_printable(&mut label, &path, room);
        } else {
            push_printable(&mut label, &without_modules(&path), room);
        }
        (path, label)
    }

    /// Writes the name of a top-level node, or its path if an identifier locates it.
    fn write_top_name(&self, out: &mut Printable<'_>, index: usize) -> fmt::Result {
        if self.elements[self.key_holder(index)].key == Key::None {
            return out.write_str("Item");
        }
        let named = self.named_by_row(index);
        let is_located = self.elements[self.key_holder(named)]
            .locating_identifier()
            .is_some();
        if is_located || self.elements[named].form == Form::Identifier {
            return out.write_str(&self.path(named));
        }
        self.write_name(out, named)?;
        out.write_str(&self.entry_predicates(named))
    }

    fn write_top_number(&self, out: &mut Printable<'_>, index: usize) -> fmt::Result {
        match self.elements[self.key_holder(index)].key {
            Key::Name => Ok(()),
            Key::Yid(yid) => match self.catalogue.yid_module(yid) {
                Some(module) => {
                    let local_id = yid - module.base();
                    write!(out, " (module id {}, local id {local_id:#x})", module.id)
                }
                None => Ok(()),
            },
            // An unknown node has its SID as its name already.
            _ => match self.sid(index) {
                Some(sid) if self.elements[index].schema.is_some() => write!(out, " (SID {sid})"),
                _ => Ok(()),
            },
        }
    }

    pub(super) fn write_value(&self, out: &mut Printable<'_>, index: usize) -> fmt::Result {
        let element = &self.elements[index];
        self.write_shown(out, &element.value)?;
        let units = element.schema.and_then(|node| node.data().units.as_deref());
        match (&element.value, units) {
            (Value::Enum { number, .. }, _) => {
                out.write_str(" (")?;
                out.write_str(itoa::Buffer::new().format(*number))?;
                out.write_str(")")
            }
            (Value::Integer(_) | Value::Integer64(_) | Value::Decimal { .. }, Some(units)) => {
                out.write_str(" ")?;
                out.write_str(units)
            }
            _ => Ok(()),
        }
    }

    /// Writes a value as Wireshark's users expect it, which for bytes is hex.
    pub(super) fn write_shown(&self, out: &mut Printable<'_>, value: &Value<'a>) -> fmt::Result {
        const MOST_BYTES: usize = 36;
        match value {
            Value::Empty => out.write_str("[null]"),
            Value::Bytes(bytes) if bytes.is_empty() => out.write_str("(no bytes)"),
            Value::Bytes(bytes) if bytes.len() > MOST_BYTES => {
                write!(
                    out,
                    "{}… ({} bytes)",
                    hex::encode(&bytes[..MOST_BYTES]),
                    bytes.len()
                )
            }
            Value::Bytes(bytes) => out.write_str(&hex::encode(bytes)),
            other => self.write_text(out, other),
        }
    }

    /// A stand-in's tag, and how many bytes shorter it is than the text that it stands for.
    #[doc(hidden)]
    pub fn standin_saving(&self, index: usize) -> Option<(u64, i64)> {
        let element = &self.elements[index];
        let Value::StandIn { .. } = element.value else {
            return None;
        };
        let sent = &self.payload[element.value_bytes()];
        let Ok(Header::Tag(tag)) = Cursor::new(sent).head() else {
            return None;
        };
        let mut as_text = Vec::new();
        cbor::push_text(&mut as_text, &self.text(&element.value));
        Some((tag, as_text.len() as i64 - sent.len() as i64))
    }
}
