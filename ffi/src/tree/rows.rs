//! One element as one item, with a typed field if it has one.

use std::fmt::Write;
use std::sync::Arc;

use dissector::view::{Printable, push_rate};
use dissector::{Change, Document, Element, Form, Previous, Value};

use crate::epan::{Buffer, Field, Item, Packet, Scalar, Tree};
use crate::fields::{self, NodeFields, OLD_TYPE, YANG, YANGCBOR};

/// epan cuts a label at 240 bytes, in the middle of a character if need be.
const LABEL_BYTES: usize = 230;
/// The part of a label that is kept for `[was …]`.
const CHANGE_BYTES: usize = 85;

/// What a row's label says of a value that has changed.
pub struct News<'c> {
    pub change: Change<'c>,
    pub was_default: bool,
    pub rate: Option<f64>,
}

pub struct Rows<'r, 'p, 'a> {
    packet: &'r Packet<'p>,
    document: &'r Document<'a>,
    buffer: Buffer<'p>,
    fields: Arc<NodeFields>,
    /// Whether someone will read the labels.
    pub is_visible: bool,
    /// Whether every element needs its item, and not only the elements whose fields a filter names.
    pub wants_all: bool,
    /// Scratch space for a label and for a value's text, kept between items.
    label: String,
    text: String,
}

impl<'r, 'p, 'a> Rows<'r, 'p, 'a> {
    pub fn new(
        packet: &'r Packet<'p>,
        document: &'r Document<'a>,
        buffer: Buffer<'p>,
        root: Tree<'p>,
    ) -> Self {
        let is_visible = root.is_visible();
        let wants_all = is_visible || root.wants(YANGCBOR.node) || root.wants(YANGCBOR.value);
        Self {
            packet,
            document,
            buffer,
            fields: if wants_all {
                YANG.fields_for(document)
            } else {
                YANG.fields()
            },
            is_visible,
            wants_all,
            label: String::new(),
            text: String::new(),
        }
    }

    #[inline(always)]
    fn typed_field(&self, element: &Element<'a>) -> Option<Field> {
        self.fields.of(element.schema?)
    }

    /// Whether a filter names the element's own field, or another dissector may read its bytes.
    #[inline(always)]
    pub fn is_singled_out(&self, element: &Element<'a>, tree: Tree<'p>) -> bool {
        matches!(element.value, Value::Bytes(_))
            || self
                .typed_field(element)
                .is_some_and(|field| tree.wants(field))
    }

    /// Adds an element's item and returns it, or returns `parent` if nothing needs the item.
    #[inline]
    pub fn add(&mut self, parent: Tree<'p>, index: usize, news: Option<News<'_>>) -> Tree<'p> {
        let document = self.document;
        let element = &document.elements[index];
        let typed_field = self.typed_field(element);
        if !self.wants_all && !typed_field.is_some_and(|field| parent.wants(field)) {
            return parent;
        }
        if self.is_visible {
            self.set_label(index, news);
        }
        if typed_field.is_some_and(|field| self.fields.has_old_type(field)) {
            self.add_old_type(parent, index);
        }
        let item =
            |field, value| Item::new(field, self.buffer, element.bytes(), value).label(&self.label);
        if let Some(field) = typed_field
            && let Some(value) = fields::scalar(field, document, element, &mut self.text)
        {
            parent.add(item(field, value))
        } else if element.form == Form::Value {
            parent.add(item(
                YANGCBOR.value,
                Scalar::Text(&document.text(&element.value)),
            ))
        } else {
            parent.add(item(YANGCBOR.node, Scalar::None))
        }
    }

    /// Adds the path of an element whose own row has only its name.
    pub fn add_location(&self, row: Tree<'p>, index: usize) {
        let (path, label) = self.document.location(index, LABEL_BYTES);
        let item = Item::generated(YANGCBOR.location, self.buffer, Scalar::Text(&path));
        row.add(item.label(&label));
    }

    #[cold]
    fn add_old_type(&self, parent: Tree<'p>, index: usize) {
        let bytes = self.document.elements[index].bytes();
        let message = format!("{}: {OLD_TYPE}", self.document.short_name(index));
        self.packet
            .add_expert(parent, YANGCBOR.old_type, self.buffer, bytes, &message);
    }

    fn set_label(&mut self, index: usize, news: Option<News<'_>>) {
        self.label.clear();
        let Some(News {
            change: Change {
                previous, frame, ..
            },
            was_default,
            rate,
        }) = news
        else {
            return self
                .document
                .push_label(&mut self.label, index, LABEL_BYTES);
        };
        self.document
            .push_label(&mut self.label, index, LABEL_BYTES - CHANGE_BYTES);
        self.label.push_str(" [was ");
        match previous {
            Previous::Integer(number) => self.label.push_str(itoa::Buffer::new().format(number)),
            // An error only means that the value is cut short.
            Previous::Text(text) => _ = Printable::new(&mut self.label, 40).write_str(text),
        }
        if was_default {
            self.label.push_str(", the default");
        }
        self.label
            .extend([", frame ", itoa::Buffer::new().format(frame)]);
        if let Some(rate) = rate {
            self.label.push_str(", ");
            push_rate(&mut self.label, rate);
        }
        self.label.push(']');
    }
}
