//! Adds the details of one document that the tree needs.

use std::ops::Range;

use dissector::view::Paths;
use dissector::{Device, Document, Form, Key};

use crate::epan::{Buffer, Field, Item, Scalar, Tree};
use crate::fields::{DetailFields, YANGCBOR};
use crate::state::preferences;

pub struct DetailRows<'d, 'p, 'a> {
    fields: &'static DetailFields,
    document: &'d Document<'a>,
    buffer: Buffer<'p>,
    /// Whether the details are rows, and not only there for filters.
    pub is_shown: bool,
    paths: Paths<'d, 'a>,
    text: String,
}

impl<'d, 'p, 'a> DetailRows<'d, 'p, 'a> {
    /// The most items that are added for a usual element.
    pub const ITEMS: usize = 6;

    /// Starts on a document's details. Returns `None` if nothing shows or reads any.
    pub fn new(document: &'d Document<'a>, buffer: Buffer<'p>, tree: Tree<'p>) -> Option<Self> {
        if !tree.wants(YANGCBOR.protocol.field()) {
            return None;
        }
        Some(Self {
            fields: DetailFields::in_use()?,
            document,
            buffer,
            is_shown: preferences::shows_details(),
            paths: Paths::new(document),
            text: String::new(),
        })
    }

    pub fn add_for_payload(&self, tree: Tree<'p>, device: &Device, has_json: bool) {
        let add = |field, text: &str| {
            tree.add(Item::generated(field, self.buffer, Scalar::Text(text)).detail(self.is_shown));
        };
        if self.document.is_recognised {
            add(self.fields.catalogue, &self.document.catalogue.name);
        }
        add(self.fields.format, self.document.format.name());
        add(self.fields.encoding, self.document.encoding.name());
        if tree.wants(self.fields.device) {
            add(self.fields.device, &device.to_string());
        }
        if has_json
            && tree.wants(self.fields.json)
            && let Some(json) = self.document.json()
        {
            add(self.fields.json, &json);
        }
    }

    pub fn add_for_element(&mut self, tree: Tree<'p>, index: usize) {
        let Self {
            fields,
            document,
            buffer,
            is_shown,
            ..
        } = *self;
        let add = |field, range: Range<usize>, value: Scalar<'_>| {
            tree.add(Item::new(field, buffer, range, value).detail(is_shown));
        };
        let add_number = |field: Field, range: &Range<usize>, number: i128| {
            if tree.wants(field) {
                add(field, range.clone(), Scalar::Number(number));
            }
        };
        let element = &document.elements[index];
        let value = element.value_bytes();
        let key = match element.form {
            Form::Identifier => element.bytes(),
            _ => element.bytes().start..value.start,
        };
        if let Some(sid) = document.sid(index) {
            add_number(fields.sid, &key, sid.into());
        }
        if tree.wants(fields.delta)
            && let Some(delta) = document.delta(index)
        {
            add_number(fields.delta, &key, delta.into());
        }
        let has_path = matches!(element.form, Form::Value | Form::Identifier)
            || element.key == Key::Identifier;
        if has_path && tree.wants(fields.path) {
            add(
                fields.path,
                element.bytes(),
                Scalar::Text(self.paths.of(index)),
            );
        }
        if element.form == Form::Value && tree.wants(fields.instance) {
            self.text.clear();
            self.text.extend([self.paths.of(index), " = "]);
            // Writing to a string cannot fail.
            let _ = document.write_text(&mut self.text, &element.value);
            add(fields.instance, element.bytes(), Scalar::Text(&self.text));
        }
        if tree.wants(fields.ty)
            && let Some(name) = document.type_name(index)
        {
            add(fields.ty, value.clone(), Scalar::Text(name));
        }
        if tree.wants(fields.head) {
            self.text.clear();
            let length = document.push_head(&mut self.text, index);
            add(
                fields.head,
                value.start..value.start + length,
                Scalar::Text(&self.text),
            );
        }
        if let Key::Yid(yid) = element.key {
            add_number(fields.yid, &key, yid.into());
            if let Some(module) = document.catalogue.yid_module(yid) {
                add_number(fields.module_id, &key, module.id.into());
                add_number(fields.local_id, &key, (yid - module.base()).into());
            }
        }
        if let Some((tag, saved)) = document.standin_saving(index) {
            add_number(fields.standin_tag, &value, tag.into());
            add_number(fields.standin_saved, &value, saved.into());
        }
    }
}
