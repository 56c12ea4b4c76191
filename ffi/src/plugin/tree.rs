//! A document as a protocol tree: one row a node, with its details and findings.

use std::fmt::Write;
use std::iter::Peekable;
use std::ops::Range;

use dissector::session::{Change, Notes};
use dissector::view::{Paths, Printable};
use dissector::{Class, Cut, Document, Finding, Form, Key, Value};

use super::payload::Yangcbor;
use super::yang_fields::{self, Fields};
use super::{plugin, voucher};
use crate::epan::{Buffer, Field, Item, Packet, Scalar, Tree};

/// epan cuts a label at 240 bytes, in the middle of a character if need be.
const LABEL_BYTES: usize = 230;
/// Left free for findings, and for the dissectors that come after this one.
const RESERVED_ITEMS: usize = 20_000;
const ITEMS_AN_ELEMENT: usize = 6;

#[derive(Clone, Copy)]
pub struct View<'v, 'p, 'a> {
    pub packet: &'v Packet<'p>,
    pub buffer: Buffer<'p>,
    pub document: &'v Document<'a>,
    pub notes: Option<&'v Notes>,
    pub cut: Option<Cut>,
    /// How many payloads this one is inside.
    pub nesting: usize,
}

/// Which of the details anything reads.
#[derive(Clone, Copy, Default, PartialEq)]
struct Wanted {
    sid: bool,
    delta: bool,
    path: bool,
    ty: bool,
    head: bool,
    rare: bool,
}

struct Builder<'v, 'p, 'a> {
    view: View<'v, 'p, 'a>,
    own: &'static Yangcbor,
    fields: &'v Fields,
    is_visible: bool,
    shows_details: bool,
    wanted: Wanted,
    paths: Paths<'v, 'a>,
    label: String,
    text: String,
}

impl<'v, 'p, 'a> View<'v, 'p, 'a> {
    pub fn add_to(self, parent: Tree<'p>) {
        let (own, document) = (&plugin().yangcbor, self.document);
        let mut label = String::new();
        if parent.is_visible() {
            label = document.title();
            label.push_str(if self.cut.is_some() { " [incomplete]" } else { "" });
        }
        // The part before a gap is no payload, and filters must not take it for one.
        let field = if self.cut == Some(Cut::Gap) { own.node } else { own.protocol.field() };
        let root = parent
            .add(Item::new(field, self.buffer, 0..document.payload.len(), Scalar::None).label(&label))
            .opened(own.subtrees[0]);
        let is_shown = plugin().preferences.show_details.get();
        let add = |field, text: &str| {
            root.add(Item::generated(field, self.buffer, Scalar::Text(text)).detail(is_shown))
        };
        if document.is_recognised && root.wants(own.catalogue) {
            add(own.catalogue, &document.catalogue.name);
        }
        if root.wants(own.format) {
            add(own.format, document.format.name());
        }
        if let Some(json) = (self.nesting == 0 && root.wants(own.json)).then(|| document.json()).flatten() {
            add(own.json, &json);
        }
        let mut findings = document.findings.iter().peekable();
        let needs_elements = [own.protocol, plugin().yang.protocol, plugin().coreconf.protocol]
            .iter()
            .any(|p| root.wants(p.field()));
        if needs_elements || voucher::holds_embedded(document) {
            self.add_elements(root, &mut findings, is_shown);
        }
        findings.for_each(|finding| self.add_finding(root, finding));
        if let Some(checksum) = self.notes.and_then(|notes| notes.unknown_checksum.as_ref()) {
            let message = format!(
                "No catalogue has the device's checksum. Get {checksum}.tar.gz from its vendor, and put it on yangcbor.schema_path"
            );
            root.add_expert(self.packet, own.unknown_checksum, self.buffer, 0..0, &message);
        }
    }

    fn add_finding(&self, tree: Tree<'p>, finding: &Finding) {
        tree.add_expert(
            self.packet,
            plugin().yangcbor.expert(finding.rule.class()),
            self.buffer,
            finding.bytes.clone(),
            &finding.message,
        );
    }

    fn add_elements(
        self,
        root: Tree<'p>,
        findings: &mut Peekable<impl Iterator<Item = &'v Finding>>,
        shows_details: bool,
    ) {
        let (own, elements, fields) = (&plugin().yangcbor, &self.document.elements, plugin().yang.fields());
        let room = root.items_left().saturating_sub(RESERVED_ITEMS.min(Tree::most_items() / 4));
        // Where not all fits, the rows matter more than their details.
        let has_room = !root.is_visible() || elements.len() * ITEMS_AN_ELEMENT <= room;
        let [sid, delta, path, ty, head] =
            [own.sid, own.delta, own.path, own.ty, own.head].map(|field| has_room && root.wants(field));
        let rare = has_room
            && [own.yid, own.module_id, own.local_id, own.standin_tag, own.standin_saved]
                .iter()
                .any(|field| root.wants(*field));
        let mut builder = Builder {
            view: self,
            own,
            fields: &fields,
            is_visible: root.is_visible(),
            shows_details,
            wanted: Wanted { sid, delta, path, ty, head, rare },
            paths: Paths::new(self.document),
            label: String::new(),
            text: String::new(),
        };
        let (least_left, mut changes) =
            (root.items_left() - room, self.notes.iter().flat_map(|notes| notes.changes.iter()).peekable());
        // The open rows, each with the index after its last element.
        let mut open: Vec<(Tree<'p>, usize)> = Vec::new();
        for (index, element) in elements.iter().enumerate() {
            if index % 64 == 0 && root.items_left() < least_left {
                let message = format!(
                    "Only {index} of {} nodes fit in Wireshark's tree; raise gui.max_tree_items",
                    elements.len()
                );
                return root.add_expert(
                    self.packet,
                    own.expert(Class::Limit),
                    self.buffer,
                    element.bytes(),
                    &message,
                );
            }
            while open.pop_if(|(_, end)| *end <= index).is_some() {}
            let parent = open.last().map_or(root, |open| open.0);
            let change = changes.next_if(|change| change.element == index);
            let has_findings = findings.peek().is_some_and(|finding| finding.element == Some(index));
            let mut beneath = parent;
            if self.document.has_row(index) {
                let row = builder.add_row(parent, index, change);
                let embedded = voucher::embedded(self.document, index);
                if builder.is_visible && element.subtree_end() > index + 1 {
                    beneath = row.opened(own.subtrees[(open.len() + 1).min(own.subtrees.len() - 1)]);
                    open.push((beneath, element.subtree_end()));
                } else if builder.is_visible
                    && (has_findings || shows_details || change.is_some() || embedded.is_some())
                {
                    beneath = row.opened(own.findings_subtree);
                }
                builder.add_details(beneath, index, change);
                embedded
                    .into_iter()
                    .for_each(|embedded| voucher::show_embedded(&self, beneath, index, embedded));
            }
            while let Some(finding) = findings.next_if(|finding| finding.element == Some(index)) {
                self.add_finding(beneath, finding);
            }
        }
    }
}

impl<'p> Builder<'_, 'p, '_> {
    #[inline]
    fn add_row(&mut self, parent: Tree<'p>, index: usize, change: Option<Change<'_>>) -> Tree<'p> {
        let (document, element) = (self.view.document, &self.view.document.elements[index]);
        let typed = element.schema.and_then(|node| self.fields.of(node));
        let untyped = if element.form == Form::Value { self.own.value } else { self.own.node };
        if self.is_visible {
            self.label.clear();
            document.push_label(&mut self.label, index, LABEL_BYTES - if change.is_some() { 70 } else { 0 });
            if let Some(Change { previous, frame, .. }) = change {
                self.label.push_str(" [was ");
                let _ = Printable::new(&mut self.label, 40).write_str(previous);
                let _ = write!(self.label, ", frame {frame}]");
            }
        } else if !typed.is_some_and(|field| parent.wants(field)) && !parent.wants(untyped) {
            return parent;
        }
        let item =
            |field, value| Item::new(field, self.view.buffer, element.bytes(), value).label(&self.label);
        if let Some((field, value)) = typed
            .and_then(|field| Some((field, yang_fields::scalar(field, document, element, &mut self.text)?)))
        {
            return parent.add(item(field, value));
        }
        let text = document.text(&element.value);
        parent
            .add(item(untyped, if element.form == Form::Value { Scalar::Text(&text) } else { Scalar::None }))
    }

    #[inline]
    fn add_details(&mut self, tree: Tree<'p>, index: usize, change: Option<Change<'_>>) {
        let (View { document, buffer, .. }, own, wanted, is_shown) =
            (self.view, self.own, self.wanted, self.shows_details);
        let element = &document.elements[index];
        let add = |field: Field, range: Range<usize>, value: Scalar<'_>| {
            tree.add(Item::new(field, buffer, range, value).detail(is_shown))
        };
        if let Some(Change { previous, frame, .. }) = change {
            let coreconf = &plugin().coreconf;
            tree.add(Item::generated(coreconf.previous_value, buffer, Scalar::Text(previous)));
            tree.add(Item::generated(coreconf.previous_in, buffer, Scalar::Number(frame.into())));
        }
        if wanted == Wanted::default() {
            return;
        }
        let key = || {
            if element.form == Form::Identifier {
                element.bytes()
            } else {
                element.bytes().start..element.value_bytes().start
            }
        };
        if let Some(sid) = wanted.sid.then(|| document.sid(index)).flatten() {
            add(own.sid, key(), Scalar::Number(sid.into()));
        }
        if let (Key::Sid { delta: Some(delta), .. } | Key::Yid { delta: Some(delta), .. }, true) =
            (&element.key, wanted.delta)
        {
            add(own.delta, key(), Scalar::Number((*delta).into()));
        }
        let is_identified =
            matches!(element.form, Form::Value | Form::Identifier) || matches!(element.key, Key::Identifier);
        if wanted.path && is_identified {
            add(own.path, element.bytes(), Scalar::Text(self.paths.of(index)));
        }
        if let Some(name) = wanted.ty.then(|| document.type_name(index)).flatten() {
            add(own.ty, element.value_bytes(), Scalar::Text(name));
        }
        if wanted.head {
            self.text.clear();
            let (start, length) = (element.value_bytes().start, document.push_head(&mut self.text, index));
            add(own.head, start..start + length, Scalar::Text(&self.text));
        }
        if let (Key::Yid { yid, .. }, true) = (&element.key, wanted.rare) {
            add(own.yid, key(), Scalar::Number((*yid).into()));
            if let Some(module) = document.catalogue.yid_module(*yid) {
                add(own.module_id, key(), Scalar::Number(module.id.into()));
                add(own.local_id, key(), Scalar::Number((yid - module.base()).into()));
            }
        }
        if let Some((tag, saved)) = (wanted.rare && matches!(element.value, Value::StandIn { .. }))
            .then(|| document.standin_saving(index))
            .flatten()
        {
            add(own.standin_tag, element.value_bytes(), Scalar::Number(tag.into()));
            add(own.standin_saved, element.value_bytes(), Scalar::Number(saved.into()));
        }
    }
}
