//! Draws the stretches of a line, and calls CoAP or DTLS for what their frames carry.

use std::borrow::Cow;
use std::ops::Range;

use dissector::carrier::Details;
use dissector::carrier::mup1::{self, Check, Stretch, WholeFrame};
use dissector::view::printable;
use dissector::{Class, Described, MessageFinding};

use super::fields::FIELDS;
use crate::epan::{Buffer, Dissector, Item, Packet, Scalar, Tree};
use crate::fields::{YANGCBOR, add_finding};
use crate::hand_over::ends;
use crate::search::entrances::searched_tree;

/// The address of the end of a line that is not the device.
pub const CLIENT: &str = "client";

/// Draws a gap in the line, and returns the text for the Info column.
pub fn gap(packet: &Packet<'_>, described: &Described<'_>) -> String {
    let whole = 0..packet.buffer.bytes().len();
    let tree = add_heading(packet, packet.buffer, whole, "Gap");
    let mut info = String::new();
    for finding in &described.findings {
        add_finding(packet, tree, packet.buffer, finding);
        info.push_str(&finding.message);
    }
    info
}

/// Draws a segment's stretches, and returns the text for the Info column.
pub fn segment(packet: &Packet<'_>, described: &mut Described<'_>) -> String {
    /// A stretch takes a few items, and a CoAP frame some dozens.
    const ITEMS_NEEDED: usize = 200;
    const MOST_IN_INFO: usize = 16;
    let Details::Mup1(details) = &described.details else {
        return String::new();
    };
    if let Some(line) = details.line {
        packet.set_line(YANGCBOR.protocol, line);
    }
    let buffer = match &details.without_status {
        Some(bytes) => packet.add_data_source("Serial data", bytes),
        None => packet.buffer,
    };
    let mut findings = described.findings.iter().peekable();
    let mut infos = Vec::new();
    for (range, stretch) in details.stretches.iter() {
        if packet.tree.items_left() < ITEMS_NEEDED {
            // CoAP is found by its items, so this limit costs the other views their values too.
            let message =
                "The frames from here on do not fit in Wireshark's tree; raise gui.max_tree_items";
            let finding =
                MessageFinding::in_carrier(Class::Limit.kind(), range.clone(), message.into());
            add_finding(packet, packet.tree, buffer, &finding);
            described.findings.push(finding);
            break;
        }
        let name = name_of(stretch);
        let stretch_tree = StretchTree {
            packet,
            tree: add_heading(packet, buffer, range.clone(), name),
            buffer,
            range: range.clone(),
        };
        let text = stretch_tree.add_stretch(stretch);
        while let Some(finding) = findings.next_if(|finding| finding.bytes.start == range.start) {
            add_finding(packet, stretch_tree.tree, buffer, finding);
        }
        if infos.len() < MOST_IN_INFO {
            infos.push(match text {
                Some(text) => format!("{name}: {}", printable(text.trim(), 60)),
                None => name.into(),
            });
        }
    }
    if let missing @ 1.. = packet.buffer.missing() {
        let message = format!("The snapshot length has cut {missing} bytes of the line off");
        let finding = MessageFinding::in_carrier(Class::Snapshot.kind(), 0..0, message);
        add_finding(packet, packet.tree, buffer, &finding);
        described.findings.push(finding);
    }
    infos.join(", ")
}

fn add_heading<'p>(
    packet: &Packet<'p>,
    buffer: Buffer<'p>,
    range: Range<usize>,
    name: &str,
) -> Tree<'p> {
    let label = format!("MUP1, {name}");
    let heading = Item::new(FIELDS.protocol.field(), buffer, range, Scalar::None);
    let added = packet.tree.add(heading.label(&label));
    added.opened(FIELDS.subtree)
}

fn name_of(stretch: &Stretch) -> &'static str {
    match stretch {
        Stretch::Console => "Console text",
        Stretch::Frame(frame) => mup1::type_name(frame.letter).unwrap_or_default(),
        Stretch::Partial => "Part of a frame",
        Stretch::BadEscape(_) | Stretch::Broken(_) | Stretch::Limit(_) => "Broken frame",
    }
}

/// Where one stretch is drawn, and where its bytes are.
struct StretchTree<'a, 'p> {
    packet: &'a Packet<'p>,
    tree: Tree<'p>,
    buffer: Buffer<'p>,
    range: Range<usize>,
}

impl<'p> StretchTree<'_, 'p> {
    /// Draws a stretch, and returns its text if it has any for people to read.
    fn add_stretch<'s>(&self, stretch: &'s Stretch) -> Option<Cow<'s, str>>
    where
        'p: 's,
    {
        let Self { tree, buffer, .. } = *self;
        let range = self.range.clone();
        match stretch {
            Stretch::Frame(frame) => self.add_frame(frame),
            Stretch::Console => {
                let text = String::from_utf8_lossy(buffer.bytes().get(range.clone())?);
                tree.add(Item::new(
                    FIELDS.console,
                    buffer,
                    range,
                    Scalar::Text(&text),
                ));
                Some(text)
            }
            Stretch::Partial => {
                tree.add(Item::new(FIELDS.partial, buffer, range, Scalar::None));
                None
            }
            Stretch::BadEscape(_) | Stretch::Broken(_) | Stretch::Limit(_) => None,
        }
    }

    fn add_frame<'f>(&self, frame: &'f WholeFrame) -> Option<Cow<'f, str>> {
        self.add_type(frame);
        if frame.data.is_empty() {
            self.add_check(frame.check);
            return None;
        }
        let data = self.packet.add_data_source("Unescaped MUP1", &frame.data);
        let whole = 0..frame.data.len();
        let text = frame
            .carries_text()
            .then(|| String::from_utf8_lossy(&frame.data));
        if let Some(text) = &text {
            self.tree.add(Item::new(
                FIELDS.text,
                data,
                whole.clone(),
                Scalar::Text(text),
            ));
        }
        // Filters may name the data of a ping's reply as well.
        if text.is_none() || frame.letter == b'P' {
            self.tree
                .add(Item::new(FIELDS.data, data, whole, Scalar::None));
        }
        self.add_check(frame.check);
        if frame.carries_coap()
            && let Some(coap) = Dissector::find("coap")
        {
            coap.call(self.packet, data, searched_tree(self.packet));
        } else if frame.carries_dtls() {
            call_dtls(self.packet, data, frame.is_to_device());
        }
        text
    }

    fn add_type(&self, frame: &WholeFrame) {
        let Self { tree, buffer, .. } = *self;
        let start = self.range.start;
        let letter = Scalar::Number(frame.letter.into());
        if frame.began_in == self.packet.frame() {
            tree.add(Item::new(FIELDS.ty, buffer, start + 1..start + 2, letter));
        } else {
            tree.add(Item::new(FIELDS.ty, buffer, start..start, letter));
            let began_in = Scalar::Number(frame.began_in.into());
            tree.add(Item::generated(FIELDS.began_in, buffer, began_in));
        }
    }

    fn add_check(&self, check: Check) {
        let Range { start, end } = self.range;
        let digits = end.saturating_sub(check.length()).max(start)..end;
        let item =
            |field, value: u32| Item::new(field, self.buffer, digits, Scalar::Number(value.into()));
        self.tree.add(match check {
            Check::Sum { sent, .. } => item(FIELDS.checksum, sent.into()),
            Check::Crc32 { sent, .. } => item(FIELDS.crc32, sent),
            Check::Waived => item(FIELDS.checksum, 0).label("Checksum: 0x0000 (not to be checked)"),
        });
    }
}

/// Calls DTLS with made-up ends. DTLS finds its session by addresses, and its server and the CoAP
/// inside by a port.
fn call_dtls<'p>(packet: &Packet<'p>, records: Buffer<'p>, is_to_device: bool) {
    const COAPS_PORT: u16 = 5684;
    const CLIENT_PORT: u16 = 49152;
    let Some(dtls) = Dissector::find("dtls") else {
        return;
    };
    let (source, destination) = ends(packet);
    let client = (CLIENT, CLIENT_PORT);
    let tree = searched_tree(packet);
    if is_to_device {
        let device = destination.to_string();
        dtls.call_as_datagram(packet, records, tree, client, (&device, COAPS_PORT));
    } else {
        let device = source.to_string();
        dtls.call_as_datagram(packet, records, tree, (&device, COAPS_PORT), client);
    }
}
