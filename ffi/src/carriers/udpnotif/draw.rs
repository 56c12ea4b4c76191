//! Draws a UDP-notif message: its header, and the notification that it has or completes.

use std::ops::Range;

use dissector::Described;
use dissector::carrier::Details;
use dissector::carrier::udpnotif::{self, Encoding, Header, SEGMENTATION};

use super::fields::FIELDS;
use crate::epan::{Buffer, Dissector, Item, Packet, Scalar, Tree};
use crate::fields::add_finding;
use crate::tree::{draw_as_json, draw_payload};

const REASSEMBLED: &str = "Reassembled UDP-notif";

/// Draws a message, and returns its line for the Info column. `digits` is the range of the length
/// before a framed message.
pub fn message<'p>(
    packet: &Packet<'p>,
    buffer: Buffer<'p>,
    digits: Option<Range<usize>>,
    described: &Described<'_>,
) -> String {
    let whole = 0..buffer.bytes().len();
    let heading = Item::new(FIELDS.protocol.field(), buffer, whole, Scalar::None);
    let tree = packet.tree.add(heading).opened(FIELDS.subtree);
    if let Some(digits) = digits {
        add_framed_length(tree, packet.buffer, digits);
    }
    match &described.details {
        Details::UdpNotif(details) => add_parts(packet, tree, buffer, described, details),
        _ => String::new(),
    }
}

fn add_framed_length<'p>(tree: Tree<'p>, record: Buffer<'p>, digits: Range<usize>) {
    let text = String::from_utf8_lossy(&record.bytes()[digits.clone()]);
    let length = Scalar::Number(text.parse().unwrap_or(0));
    tree.add(Item::new(FIELDS.framed_length, record, digits, length));
}

fn add_parts<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    buffer: Buffer<'p>,
    described: &Described<'_>,
    details: &udpnotif::Details,
) -> String {
    let captured = buffer.bytes().len();
    for (field, range) in FIELDS
        .header
        .iter()
        .filter(|(_, range)| range.end <= captured)
    {
        tree.add(Item::new(*field, buffer, range.clone(), Scalar::None));
    }
    let info = match &details.header {
        Some(header) => {
            add_options(tree, buffer, header);
            add_content(packet, tree, buffer, described, details, header);
            info(packet, described, header)
        }
        None if buffer.missing() > 0 => "[Header not captured]".into(),
        None => "[Malformed header]".into(),
    };
    for finding in described.carrier_findings() {
        add_finding(packet, tree, buffer, finding);
    }
    info
}

fn info(packet: &Packet<'_>, described: &Described<'_>, header: &Header) -> String {
    if !packet.wants_info() {
        return String::new();
    }
    let mut info = format!(
        "Publisher {}, message {}",
        header.publisher, header.message_id
    );
    if let Some(segment) = header.segment {
        info += &format!(", segment {}", segment.number);
    }
    if described.document().is_some() {
        info.extend([": ", &described.subject()]);
    }
    info
}

fn add_options<'p>(tree: Tree<'p>, buffer: Buffer<'p>, header: &Header) {
    for (kind, range) in &header.options {
        let option = Item::new(FIELDS.option, buffer, range.clone(), Scalar::None);
        let option = tree.add(option).opened(FIELDS.option_subtree);
        let add = |field, range, value| option.add(Item::new(field, buffer, range, value));
        add(
            FIELDS.option_type,
            range.start..range.start + 1,
            Scalar::None,
        );
        add(
            FIELDS.option_length,
            range.start + 1..range.start + 2,
            Scalar::None,
        );
        let value = range.start + 2..range.end;
        if *kind == SEGMENTATION
            && let Some(segment) = header.segment
        {
            add(
                FIELDS.segment_number,
                value.clone(),
                Scalar::Number(segment.number.into()),
            );
            add(
                FIELDS.segment_last,
                value,
                Scalar::Number(segment.is_last.into()),
            );
        } else {
            add(FIELDS.option_value, value, Scalar::None);
        }
    }
}

/// Draws what follows the header: a whole notification, or a segment and the notification that it ends.
fn add_content<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    buffer: Buffer<'p>,
    described: &Described<'_>,
    details: &udpnotif::Details,
    header: &Header,
) {
    let length = buffer.bytes().len() + buffer.missing();
    let own = buffer.slice(header.payload.start..header.payload.end.min(length));
    let link =
        |field, frame: u32| tree.add(Item::generated(field, buffer, Scalar::Number(frame.into())));
    if header.part().is_some() {
        add_data(tree, own);
    }
    for frame in details.segment_frames.iter().take(tree.items_left() / 4) {
        link(FIELDS.segment_in, *frame);
    }
    if let Some(frame) = details.reassembled_in {
        link(FIELDS.reassembled_in, frame);
    }
    if let Some(payload) = &described.message.payload {
        let tab = if payload.has_gap() {
            "Incomplete UDP-notif"
        } else {
            REASSEMBLED
        };
        let bytes = draw_payload(packet, described, own, tab);
        match (bytes.filter(|_| !payload.has_gap()), header.encoding) {
            (Some(bytes), Some(Encoding::Json)) => draw_as_json(packet, bytes),
            (Some(bytes), Some(Encoding::Xml)) if let Some(xml) = Dissector::find("xml") => {
                xml.call(packet, bytes, packet.tree);
            }
            _ => {}
        }
    } else if let Some(whole) = &details.reassembled {
        add_data(tree, packet.add_data_source(REASSEMBLED, whole));
    } else if header.part().is_none() && !own.bytes().is_empty() {
        add_data(tree, own);
    }
}

fn add_data<'p>(tree: Tree<'p>, data: Buffer<'p>) {
    tree.add(Item::new(
        FIELDS.data,
        data,
        0..data.bytes().len(),
        Scalar::None,
    ));
}
