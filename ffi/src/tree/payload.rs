//! One payload as a subtree.

use dissector::carrier::voucher::Embedded;
use dissector::{
    Bytes, Change, Class, Cut, Decoded, Described, Document, Format, MessageFinding, Site,
};

use super::details::DetailRows;
use super::generated::Generated;
use super::rows::{News, Rows};
use super::{changes, embedded, push, watches};
use crate::epan::{self, Buffer, Item, Packet, Scalar, Tree};
use crate::fields::{CORECONF, DetailFields, YANG, YANGCBOR, add_finding};
use crate::state::printed_fields::PRINTS_ONLY_LABELS;

/// The number of tree items that are left free for findings, and for the dissectors that come after this one.
const RESERVED_ITEMS: usize = 20_000;
/// How many rows are added between two looks at the room that is left.
const ROWS_BETWEEN_CHECKS: usize = 64;

/// Whether a message needs drawing. With no tree, drawing only reports findings, adds tabs and
/// calls other dissectors.
pub fn needs_drawing(packet: &Packet<'_>, described: &Described<'_>) -> bool {
    let payload = described.message.payload.as_ref();
    let has_tab = payload.is_some_and(|payload| matches!(payload.bytes, Bytes::Joined(_)));
    let may_embed = described.document().is_some_and(|document| {
        document.format == Format::Voucher || document.binary_elements().next().is_some()
    });
    !packet.tree.is_none() || !described.findings.is_empty() || has_tab || may_embed
}

/// Draws the payload of a message, if it has one, and returns the payload's bytes. `unit` holds the
/// carrier's unit. `tab` names the data source of a payload that is not in the unit in one piece.
pub fn draw_payload<'p>(
    packet: &Packet<'p>,
    described: &Described<'_>,
    unit: Buffer<'p>,
    tab: &str,
) -> Option<Buffer<'p>> {
    let payload = described.message.payload.as_ref()?;
    let buffer = match &payload.bytes {
        Bytes::Joined(bytes) => packet.add_data_source(tab, bytes),
        Bytes::InFrame(bytes) if payload.cut.is_some() => unit.part(bytes, unit.missing()),
        Bytes::InFrame(bytes) => unit.part(bytes, 0),
    };
    // The part before a gap is not a whole notification, so filters must not match it as one.
    if let Some(push) = &described.push
        && !payload.has_gap()
    {
        push::draw(packet, buffer, push);
    }
    if described.document().is_some() {
        PayloadTree::new(packet, described, 0, buffer).draw(packet.tree, payload.cut);
        if !payload.has_gap() {
            watches::draw(packet, buffer, described);
        }
    }
    Some(buffer)
}

struct PayloadTree<'t, 'p, 'a> {
    packet: &'t Packet<'p>,
    described: &'t Described<'a>,
    /// The index of this payload in the message, which is 0 for the message's own.
    index: usize,
    decoded: &'t Decoded<'a>,
    buffer: Buffer<'p>,
    /// The findings that are still to be shown.
    findings: &'t [MessageFinding],
}

/// A row whose children are being added.
struct OpenRow<'p> {
    tree: Tree<'p>,
    subtree_end: usize,
}

impl<'t, 'p, 'a> PayloadTree<'t, 'p, 'a> {
    fn new(
        packet: &'t Packet<'p>,
        described: &'t Described<'a>,
        index: usize,
        buffer: Buffer<'p>,
    ) -> Self {
        Self {
            packet,
            described,
            index,
            decoded: &described.payloads[index],
            buffer,
            findings: described.findings_in(index),
        }
    }

    fn document(&self) -> &'t Document<'t> {
        self.decoded.document()
    }

    fn draw(mut self, parent: Tree<'p>, cut: Option<Cut>) {
        let document = self.document();
        if document.format == Format::Voucher {
            embedded::draw_envelope(self.packet, self.buffer, parent);
        }
        let root = self.add_heading(parent, cut);
        let details = DetailRows::new(document, self.buffer, root);
        if let Some(details) = &details {
            details.add_for_payload(root, &self.described.message.device, self.index == 0);
        }
        // Add this item only for the filter `yang`: `-T json` prints hidden items too.
        if YANG.protocol.field().is_named() {
            self.add_yang_protocol(root);
        }
        let is_read = root.wants(YANG.protocol.field())
            || root.wants(YANGCBOR.protocol.field())
            || root.wants(CORECONF.exchange.protocol.field());
        // Other dissectors' fields must be there even where nothing asks for ours.
        if is_read
            || document
                .binary_elements()
                .any(|index| self.decoded.embedded(index).is_some())
        {
            self.add_elements(root, details);
        }
        if self.index == 0 {
            changes::draw(
                Generated {
                    tree: root,
                    bytes: self.buffer,
                },
                self.described,
            );
        }
        for finding in self.findings {
            add_finding(self.packet, root, self.buffer, finding);
        }
    }

    fn add_yang_protocol(&self, root: Tree<'p>) {
        let document = self.document();
        let mut elements = document.elements.iter();
        if elements.any(|element| element.schema.is_some()) {
            let whole = 0..document.payload.len();
            let item = Item::new(YANG.protocol.field(), self.buffer, whole, Scalar::None);
            root.add(item.detail(false));
        }
    }

    fn add_heading(&self, parent: Tree<'p>, cut: Option<Cut>) -> Tree<'p> {
        // The part before a gap is not a whole payload, so filters must not match it as one.
        let field = match cut {
            Some(Cut::Gap) => YANGCBOR.node,
            _ => YANGCBOR.protocol.field(),
        };
        if !parent.wants(field) {
            return parent;
        }
        let mut label = String::new();
        if parent.is_visible() {
            label = self.document().title();
            if cut.is_some() {
                label.push_str(" [incomplete]");
            }
        }
        let whole = 0..self.document().payload.len();
        let heading = Item::new(field, self.buffer, whole, Scalar::None).label(&label);
        parent.add(heading).opened(YANGCBOR.subtrees[0])
    }

    fn add_elements(&mut self, root: Tree<'p>, mut details: Option<DetailRows<'t, 'p, 't>>) {
        let document = self.document();
        let mut rows = Rows::new(self.packet, document, self.buffer, root);
        let reserved = RESERVED_ITEMS.min(Tree::most_items() / 4);
        let items_with_details = document.elements.len() * (1 + DetailRows::ITEMS);
        // If not everything fits, the rows matter more than their details.
        if rows.is_visible && items_with_details + reserved > root.items_left() {
            details = None;
        }
        let shows_details = details.as_ref().is_some_and(|details| details.is_shown);
        // In the window, a path can be copied from the tree, which is how a watch is made.
        let shows_entries = shows_details || (rows.is_visible && epan::is_in_window());
        // In the window, a filter may name `yangcbor.entry` while no other detail is registered.
        let entry_field = (details.is_some() || epan::is_in_window())
            .then(DetailFields::entry)
            .filter(|field| shows_entries || root.wants(*field));
        let wants_changes = self.index == 0
            && (root.wants(CORECONF.previous_value) || root.wants(CORECONF.previous_in));
        let adds_previous = shows_details
            || CORECONF.previous_value.is_named()
            || CORECONF.previous_in.is_named()
            || !*PRINTS_ONLY_LABELS
            || epan::shows_hidden_items();
        let most_changes = if wants_changes { usize::MAX } else { 0 };
        let mut changes = self.described.changes().take(most_changes).peekable();
        let wants_locations = root.wants(YANGCBOR.location);
        let visits_all = rows.wants_all
            || wants_locations
            || wants_changes
            || entry_field.is_some()
            || details.is_some();
        let rates = (rows.is_visible && wants_changes).then(|| self.described.change_rates());
        let mut open_rows: Vec<OpenRow<'p>> = Vec::new();
        let mut visited = 0;
        for (index, element) in document.elements.iter().enumerate() {
            if !visits_all && !rows.is_singled_out(element, root) {
                continue;
            }
            if visited % ROWS_BETWEEN_CHECKS == 0 && root.items_left() < reserved {
                return self.add_limit(root, index);
            }
            visited += 1;
            while open_rows.pop_if(|row| row.subtree_end <= index).is_some() {}
            let mut beneath = open_rows.last().map_or(root, |row| row.tree);
            let change = changes.next_if(|change| change.element == index);
            if document.has_row(index) {
                let news = change.map(|change| News {
                    change,
                    was_default: self.described.was_default(index),
                    rate: rates.as_ref().and_then(|rates| rates.of(&change)),
                });
                let row = rows.add(beneath, index, news);
                let embedded = self.decoded.embedded(index);
                let subtree_end = element.subtree_end();
                let has_location = wants_locations && document.has_location(index);
                if rows.is_visible && subtree_end > index + 1 {
                    let depth = (open_rows.len() + 1).min(YANGCBOR.subtrees.len() - 1);
                    beneath = row.opened(YANGCBOR.subtrees[depth]);
                    open_rows.push(OpenRow {
                        tree: beneath,
                        subtree_end,
                    });
                } else if rows.is_visible
                    && (self.has_finding_on(index)
                        || has_location
                        || shows_details
                        || embedded.is_some())
                {
                    beneath = row.opened(YANGCBOR.findings_subtree);
                }
                if has_location {
                    rows.add_location(beneath, index);
                }
                if let Some(field) = entry_field
                    && element.is_list_entry()
                    && (subtree_end > index + 1 || !rows.is_visible)
                {
                    let path = document.path(index);
                    let item = Item::generated(field, self.buffer, Scalar::Text(&path));
                    beneath.add(item.detail(shows_details || (shows_entries && !has_location)));
                }
                if let Some(change) = change.filter(|_| adds_previous) {
                    self.add_change(beneath, change, shows_details);
                }
                if let Some(details) = &mut details {
                    details.add_for_element(beneath, index);
                }
                if let Some(embedded) = embedded {
                    self.add_embedded(beneath, index, embedded);
                }
            }
            while self.has_finding_on(index) {
                add_finding(self.packet, beneath, self.buffer, &self.findings[0]);
                self.findings = &self.findings[1..];
            }
        }
    }

    /// Whether the next finding is on the element at `index`.
    #[inline(always)]
    fn has_finding_on(&self, index: usize) -> bool {
        let site = Site::Payload {
            index: self.index,
            element: Some(index),
        };
        self.findings
            .first()
            .is_some_and(|finding| finding.site == site)
    }

    /// Adds the previous value and its frame. The row's label has both already, so they are only details.
    fn add_change(&self, tree: Tree<'p>, change: Change<'_>, is_shown: bool) {
        let previous = change.previous.to_string();
        tree.add(
            Item::generated(
                CORECONF.previous_value,
                self.buffer,
                Scalar::Text(&previous),
            )
            .detail(is_shown),
        );
        tree.add(
            Item::generated(
                CORECONF.previous_in,
                self.buffer,
                Scalar::Number(change.frame.into()),
            )
            .detail(is_shown),
        );
    }

    fn add_embedded(&self, tree: Tree<'p>, index: usize, embedded: Embedded) {
        let Some(buffer) = embedded::buffer_of(self.packet, self.buffer, self.document(), index)
        else {
            return;
        };
        match self.described.nested_in(self.index, index) {
            Some(nested) => Self::new(self.packet, self.described, nested, buffer).draw(tree, None),
            None => embedded::draw_der(self.packet, buffer, tree, embedded),
        }
    }

    /// Reports that the tree is full. The limit is the tree's alone, so no other view has this finding.
    #[cold]
    fn add_limit(&self, root: Tree<'p>, index: usize) {
        let elements = &self.document().elements;
        let message = format!(
            "Only {index} of {} nodes fit in Wireshark's tree; raise gui.max_tree_items",
            elements.len()
        );
        let finding =
            MessageFinding::in_carrier(Class::Limit.kind(), elements[index].bytes(), message);
        add_finding(self.packet, root, self.buffer, &finding);
    }
}
