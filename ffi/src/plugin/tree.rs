//! A document as a protocol tree: one row a node, with its previous value and its findings.

use std::fmt::Write;
use std::iter::Peekable;

use dissector::session::{Change, Notes};
use dissector::view::Printable;
use dissector::{Class, Cut, Document, Element, Finding, Form, Value};

use super::yang_fields::{self, Fields};
use super::{details, plugin, voucher};
use crate::epan::{Buffer, Field, Item, Packet, Scalar, Tree};

/// epan cuts a label at 240 bytes, in the middle of a character if need be.
const LABEL_BYTES: usize = 230;
/// Left free for findings, and for the dissectors that come after this one.
const RESERVED_ITEMS: usize = 20_000;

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

struct Rows<'v, 'p, 'a> {
    view: View<'v, 'p, 'a>,
    fields: &'v Fields,
    is_visible: bool,
    /// Whether anything reads the fields that stand in for a `yang.*` one, or those of a change.
    wants_untyped: bool,
    wants_changes: bool,
    label: String,
    text: String,
}

impl<'v, 'p, 'a> View<'v, 'p, 'a> {
    pub fn add_to(self, parent: Tree<'p>) {
        let (own, document) = (&plugin().yangcbor, self.document);
        let mut label = String::new();
        if parent.is_visible() {
            label = document.title()
                + if self.cut.is_some() {
                    " [incomplete]"
                } else {
                    ""
                };
        }
        // The part before a gap is no payload, and filters must not take it for one.
        let field = if self.cut == Some(Cut::Gap) {
            own.node
        } else {
            own.protocol.field()
        };
        let item =
            Item::new(field, self.buffer, 0..document.payload.len(), Scalar::None).label(&label);
        let root = if parent.wants(field) {
            parent.add(item).opened(own.subtrees[0])
        } else {
            parent
        };
        let details = root
            .wants(own.protocol.field())
            .then(|| details::Writer::new(document, self.buffer))
            .flatten();
        details
            .iter()
            .for_each(|details| details.add_for_payload(root, self.nesting == 0));
        let mut findings = document.findings.iter().peekable();
        let is_read = [
            own.protocol,
            plugin().yang.protocol,
            plugin().coreconf.protocol,
        ]
        .iter()
        .any(|protocol| root.wants(protocol.field()));
        // Other dissectors' fields must be there even where nothing asks for ours.
        if is_read
            || document
                .binary_elements()
                .any(|index| voucher::embedded(document, index).is_some())
        {
            self.add_elements(root, &mut findings, details);
        }
        findings.for_each(|finding| self.add_finding(root, finding));
        if let Some(checksum) = self.notes.and_then(|notes| notes.unknown_checksum.as_ref()) {
            let message = format!(
                "No catalogue has the device's checksum. Get {checksum}.tar.gz from its vendor, \
                 and put it on yangcbor.schema_path"
            );
            root.add_expert(
                self.packet,
                own.unknown_checksum,
                self.buffer,
                0..0,
                &message,
            );
        }
    }

    fn add_finding(&self, tree: Tree<'p>, finding: &Finding) {
        let expert = plugin().yangcbor.expert(finding.rule.class());
        tree.add_expert(
            self.packet,
            expert,
            self.buffer,
            finding.bytes.clone(),
            &finding.message,
        );
    }

    fn add_elements(
        self,
        root: Tree<'p>,
        findings: &mut Peekable<impl Iterator<Item = &'v Finding>>,
        details: Option<details::Writer<'v, 'p, 'a>>,
    ) {
        let (own, coreconf, elements) = (
            &plugin().yangcbor,
            &plugin().coreconf,
            &self.document.elements,
        );
        let mut rows = Rows {
            view: self,
            fields: &plugin().yang.fields(),
            is_visible: root.is_visible(),
            wants_untyped: root.wants(own.node) || root.wants(own.value),
            wants_changes: root.wants(coreconf.previous_value) || root.wants(coreconf.previous_in),
            label: String::new(),
            text: String::new(),
        };
        let reserved = RESERVED_ITEMS.min(Tree::most_items() / 4);
        // Where not all fits, the rows matter more than their details.
        let has_room = !rows.is_visible
            || elements.len() * (1 + details::Writer::ITEMS) + reserved <= root.items_left();
        let mut details = details.filter(|_| has_room);
        let shows_details = details.as_ref().is_some_and(|details| details.is_shown);
        let mut changes = self
            .notes
            .filter(|_| rows.wants_changes)
            .into_iter()
            .flat_map(|notes| notes.changes.iter())
            .peekable();
        // The open rows, each with the index after its last element.
        let mut open: Vec<(Tree<'p>, usize)> = Vec::new();
        // A filter on a few fields needs only their elements, and those that other dissectors may read.
        let needs_all =
            rows.is_visible || rows.wants_untyped || rows.wants_changes || details.is_some();
        let fields = rows.fields;
        let is_needed = |element: &Element<'_>| {
            needs_all
                || matches!(element.value, Value::Bytes(_))
                || element
                    .schema
                    .and_then(|node| fields.of(node))
                    .is_some_and(|field| root.wants(field))
        };
        for (count, (index, element)) in elements
            .iter()
            .enumerate()
            .filter(|(_, element)| is_needed(element))
            .enumerate()
        {
            if count % 64 == 0 && root.items_left() < reserved {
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
            let mut beneath = open.last().map_or(root, |open| open.0);
            let change = changes.next_if(|change| change.element == index);
            let has_findings = findings
                .peek()
                .is_some_and(|finding| finding.element == Some(index));
            if self.document.has_row(index) {
                let (row, embedded) = (
                    rows.add(beneath, index, change),
                    voucher::embedded(self.document, index),
                );
                if rows.is_visible && element.subtree_end() > index + 1 {
                    beneath =
                        row.opened(own.subtrees[(open.len() + 1).min(own.subtrees.len() - 1)]);
                    open.push((beneath, element.subtree_end()));
                } else if rows.is_visible && (has_findings || shows_details || embedded.is_some()) {
                    beneath = row.opened(own.findings_subtree);
                }
                if let Some(Change {
                    previous, frame, ..
                }) = change
                {
                    // The row's label says both already.
                    let add = |field, value: Scalar<'_>| {
                        beneath
                            .add(Item::generated(field, self.buffer, value).detail(shows_details))
                    };
                    add(coreconf.previous_value, Scalar::Text(&previous.to_string()));
                    add(coreconf.previous_in, Scalar::Number(frame.into()));
                }
                details
                    .iter_mut()
                    .for_each(|details| details.add_for_element(beneath, index));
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

impl<'p> Rows<'_, 'p, '_> {
    #[inline(always)]
    fn add(&mut self, parent: Tree<'p>, index: usize, change: Option<Change<'_>>) -> Tree<'p> {
        let typed = self.view.document.elements[index]
            .schema
            .and_then(|node| self.fields.of(node));
        let is_wanted =
            self.is_visible || self.wants_untyped || typed.is_some_and(|field| parent.wants(field));
        if is_wanted {
            self.add_wanted(parent, index, typed, change)
        } else {
            parent
        }
    }

    fn add_wanted(
        &mut self,
        parent: Tree<'p>,
        index: usize,
        typed: Option<Field>,
        change: Option<Change<'_>>,
    ) -> Tree<'p> {
        let (own, document, element) = (
            &plugin().yangcbor,
            self.view.document,
            &self.view.document.elements[index],
        );
        if self.is_visible {
            self.label.clear();
            document.push_label(
                &mut self.label,
                index,
                LABEL_BYTES - if change.is_some() { 70 } else { 0 },
            );
            if let Some(Change {
                previous, frame, ..
            }) = change
            {
                self.label.push_str(" [was ");
                let _ = write!(Printable::new(&mut self.label, 40), "{previous}");
                let _ = write!(self.label, ", frame {frame}]");
            }
        }
        let item = |field, value| {
            Item::new(field, self.view.buffer, element.bytes(), value).label(&self.label)
        };
        match typed.and_then(|field| {
            Some((
                field,
                yang_fields::scalar(field, document, element, &mut self.text)?,
            ))
        }) {
            Some((field, value)) => parent.add(item(field, value)),
            None if element.form == Form::Value => parent.add(item(
                own.value,
                Scalar::Text(&document.text(&element.value)),
            )),
            None => parent.add(item(own.node, Scalar::None)),
        }
    }
}
