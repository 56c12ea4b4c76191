//! The fields that are there for filters, and as rows only under `yangcbor.show_details`.
//!
//! Hidden, they would be four of every five items in a visible tree, and Wireshark 4.0 does not say
//! which fields `-e` prints. So they are registered only when something looks one up by its name:
//! until then, nothing can be reading them.

use std::ops::Range;

use dissector::view::Paths;
use dissector::{Document, Form, Key};
use once_cell::sync::OnceCell;

use super::plugin;
use crate::epan::{Buffer, Field, FieldType, Item, Scalar, Tree};

pub struct Details {
    catalogue: Field,
    format: Field,
    json: Field,
    sid: Field,
    delta: Field,
    pub path: Field,
    ty: Field,
    head: Field,
    yid: Field,
    module_id: Field,
    local_id: Field,
    standin_tag: Field,
    standin_saved: Field,
}

static DETAILS: OnceCell<Details> = OnceCell::new();

impl Details {
    pub fn registered() -> &'static Self {
        use FieldType::{Hex, Signed, Text, Unsigned};
        let field = |filter: &str, name, ty, description| {
            plugin().yangcbor.protocol.add_field(
                &format!("yangcbor.{filter}"),
                name,
                ty,
                description,
            )
        };
        DETAILS.get_or_init(|| Self {
            catalogue: field(
                "catalogue",
                "Catalogue",
                Text,
                "The set of schemas that the payload is read with",
            ),
            format: field("format", "Format", Text, "The kind of payload"),
            json: field(
                "json",
                "JSON",
                Text,
                "The whole payload as one line of RFC 7951 JSON",
            ),
            sid: field("sid", "SID", Unsigned(64), "The node's absolute SID"),
            delta: field(
                "delta",
                "Delta",
                Signed(64),
                "The key as it was sent, relative to the enclosing node",
            ),
            path: field("path", "Path", Text, "The instance path, with keys"),
            ty: field("type", "Type", Text, "The node's YANG type, or its kind"),
            head: field(
                "head",
                "CBOR head",
                Text,
                "The major type and the argument of the value",
            ),
            yid: field("yid", "YID", Hex(64), "The node's absolute YID"),
            module_id: field(
                "yid.module",
                "Module id",
                Unsigned(64),
                "The upper bits of the YID",
            ),
            local_id: field(
                "yid.local",
                "Local id",
                Hex(64),
                "The lower bits of the YID",
            ),
            standin_tag: field(
                "standin.tag",
                "Stand-in tag",
                Unsigned(64),
                "The tag that stands in for the text",
            ),
            standin_saved: field(
                "standin.saved",
                "Bytes saved",
                Signed(64),
                "How much shorter the stand-in is than the text",
            ),
        })
    }

    /// `None` while nothing shows or reads them.
    pub fn in_use() -> Option<&'static Self> {
        if plugin().preferences.show_details.get() {
            Some(Self::registered())
        } else {
            DETAILS.get()
        }
    }
}

/// Adds the details of one document that its tree has use for.
pub struct Writer<'v, 'p, 'a> {
    fields: &'static Details,
    document: &'v Document<'a>,
    buffer: Buffer<'p>,
    pub is_shown: bool,
    paths: Paths<'v, 'a>,
    text: String,
}

impl<'v, 'p, 'a> Writer<'v, 'p, 'a> {
    /// The most items that it adds for a usual element.
    pub const ITEMS: usize = 5;

    pub fn new(document: &'v Document<'a>, buffer: Buffer<'p>) -> Option<Self> {
        let (fields, is_shown) = (Details::in_use()?, plugin().preferences.show_details.get());
        Some(Self {
            fields,
            document,
            buffer,
            is_shown,
            paths: Paths::new(document),
            text: String::new(),
        })
    }

    pub fn add_for_payload(&self, tree: Tree<'p>, has_json: bool) {
        let (fields, document) = (self.fields, self.document);
        let add = |field, text: &str| {
            tree.add(Item::generated(field, self.buffer, Scalar::Text(text)).detail(self.is_shown))
        };
        if document.is_recognised {
            add(fields.catalogue, &document.catalogue.name);
        }
        add(fields.format, document.format.name());
        if let Some(json) = (has_json && tree.wants(fields.json))
            .then(|| document.json())
            .flatten()
        {
            add(fields.json, &json);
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
        let element = &document.elements[index];
        let add = |field, range: Range<usize>, value: Scalar<'_>| {
            tree.add(Item::new(field, buffer, range, value).detail(is_shown))
        };
        let add_number = |field, range: &Range<usize>, number: i128| {
            _ = tree
                .wants(field)
                .then(|| add(field, range.clone(), Scalar::Number(number)))
        };
        let (whole, value) = (element.bytes(), element.value_bytes());
        let key = if element.form == Form::Identifier {
            whole.clone()
        } else {
            whole.start..value.start
        };
        if let Some(sid) = document.sid(index) {
            add_number(fields.sid, &key, sid.into());
        }
        if let Some(delta) = tree
            .wants(fields.delta)
            .then(|| document.delta(index))
            .flatten()
        {
            add_number(fields.delta, &key, delta.into());
        }
        let has_path = matches!(element.form, Form::Value | Form::Identifier)
            || matches!(element.key, Key::Identifier);
        if has_path && tree.wants(fields.path) {
            add(fields.path, whole, Scalar::Text(self.paths.of(index)));
        }
        if let Some(name) = tree
            .wants(fields.ty)
            .then(|| document.type_name(index))
            .flatten()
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
