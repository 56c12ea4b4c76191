//! The `udpnotif` protocol: YANG-Push notifications over UDP.

use std::ops::Range;
use std::sync::LazyLock;

use dissector::carrier::udpnotif::{self, Datagram, Encoding, Header, SEGMENTATION, findings};
use dissector::carrier::{Details, Unit};
use dissector::{Cut, Described};

use crate::epan::{
    Buffer, Dissector, Field, FieldType, Item, Link, Packet, Protocol, Scalar, Subtree, Tree,
};
use crate::fields::{YANGCBOR, add_finding, register_findings};
use crate::hand_over::{hand_over, next_place};
use crate::tree::draw_payload;

const REASSEMBLED: &str = "Reassembled UDP-notif";

struct Fields {
    dissector: Dissector,
    protocol: Protocol,
    subtree: Subtree,
    option_subtree: Subtree,
    /// Each with its bytes.
    header: [(Field, Range<usize>); 7],
    option: Field,
    option_type: Field,
    option_length: Field,
    option_value: Field,
    segment_number: Field,
    segment_last: Field,
    segment_in: Field,
    reassembled_in: Field,
    data: Field,
}

static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    use FieldType::{Bits, Bool, Bytes, Flag, Frame, Label, Unsigned};
    let protocol = Protocol::register(
        "UDP-based Transport for Configured Subscriptions",
        "UDP-notif",
        "udpnotif",
    );
    register_findings(protocol, findings::ALL.iter().copied());
    let named = |filter: &str, name, ty, names| {
        protocol.add_field_with_names(&format!("udpnotif.{filter}"), name, ty, "", names)
    };
    let field = |filter, name, ty| named(filter, name, ty, &[]);
    let media_types = &[(1, "JSON"), (2, "XML"), (3, "CBOR")];
    let option_types = &[(1, "Segmentation"), (2, "Private encoding")];
    Fields {
        protocol,
        dissector: protocol.dissector("udpnotif", YANGCBOR.bug, dissect),
        subtree: Subtree::register(),
        option_subtree: Subtree::register(),
        header: [
            (field("version", "Version", Bits(0xe0)), 0..1),
            (field("private", "Private media type", Flag(0x10)), 0..1),
            (
                named("media_type", "Media type", Bits(0x0f), media_types),
                0..1,
            ),
            (field("header_length", "Header length", Unsigned(8)), 1..2),
            (
                field("message_length", "Message length", Unsigned(16)),
                2..4,
            ),
            (field("publisher_id", "Publisher ID", Unsigned(32)), 4..8),
            (field("message_id", "Message ID", Unsigned(32)), 8..12),
        ],
        option: field("option", "Option", Label),
        option_type: named("option.type", "Type", Unsigned(8), option_types),
        option_length: field("option.length", "Length", Unsigned(8)),
        option_value: field("option.value", "Value", Bytes),
        segment_number: field("segment.number", "Segment number", Unsigned(16)),
        segment_last: field("segment.last", "Last segment", Bool),
        segment_in: field("segment_in", "Segment in", Frame(Link::Plain)),
        reassembled_in: field("reassembled_in", "Reassembled in", Frame(Link::Plain)),
        data: field("data", "Data", Bytes),
    }
});

pub fn register() {
    LazyLock::force(&FIELDS);
}

pub fn hand_off() {
    FIELDS.dissector.offer_with_preference("udp.port");
}

fn dissect(packet: &Packet<'_>) -> bool {
    let unit = Unit::UdpNotif(Datagram {
        bytes: packet.buffer.bytes(),
        missing: packet.buffer.missing(),
    });
    let drawn = hand_over(packet, next_place(packet), &unit, |described| {
        if let Details::UdpNotif(details) = &described.details {
            draw(packet, described, details);
        }
    });
    drawn.is_some()
}

fn draw(packet: &Packet<'_>, described: &Described<'_>, details: &udpnotif::Details) {
    let buffer = packet.buffer;
    let captured = buffer.bytes().len();
    let heading = Item::new(FIELDS.protocol.field(), buffer, 0..captured, Scalar::None);
    let tree = packet.tree.add(heading).opened(FIELDS.subtree);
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
            add_content(packet, tree, described, details, header);
            info(packet, described, header)
        }
        None if buffer.missing() > 0 => "[Header not captured]".into(),
        None => "[Malformed header]".into(),
    };
    for finding in described.carrier_findings() {
        add_finding(packet, tree, buffer, finding);
    }
    packet.set_columns(c"UDP-notif", Some(&info));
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
    if let Some(document) = described.document() {
        info.extend([": ", &document.summary()]);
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

/// What follows the header: a whole notification, or a segment and the notification that it ends.
fn add_content<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    described: &Described<'_>,
    details: &udpnotif::Details,
    header: &Header,
) {
    let buffer = packet.buffer;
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
        let tab = if payload.cut == Some(Cut::Gap) {
            "Incomplete UDP-notif"
        } else {
            REASSEMBLED
        };
        draw_payload(packet, described, own, tab);
    } else if let Some(whole) = &details.reassembled {
        add_other_encoding(
            packet,
            tree,
            packet.add_data_source(REASSEMBLED, whole),
            header,
        );
    } else if header.part().is_none() {
        add_other_encoding(packet, tree, own, header);
    }
}

fn add_other_encoding<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    notification: Buffer<'p>,
    header: &Header,
) {
    if notification.bytes().is_empty() {
        return;
    }
    let dissector = match header.encoding {
        Some(Encoding::Json) => Dissector::find("json"),
        Some(Encoding::Xml) => Dissector::find("xml"),
        _ => None,
    };
    match dissector {
        Some(dissector) => dissector.call(packet, notification, packet.tree),
        None => add_data(tree, notification),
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
