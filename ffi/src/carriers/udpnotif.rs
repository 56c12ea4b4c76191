//! The `udpnotif` protocol: YANG-Push notifications over UDP.

use std::ops::Range;
use std::sync::LazyLock;

use dissector::Described;
use dissector::carrier::udpnotif::{
    self, Datagram, Encoding, Framed, Header, SEGMENTATION, findings,
};
use dissector::carrier::{Details, Unit};

use crate::epan::{
    Buffer, Dissector, Field, FieldType, Item, Link, Packet, Protocol, Scalar, Subtree, Tree,
};
use crate::fields::{YANGCBOR, add_finding, register_findings};
use crate::hand_over::{hand_over, next_place};
use crate::tree::{draw_as_json, draw_payload};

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
    framed_length: Field,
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
        framed_length: field("framed_length", "Length before the message", Unsigned(16)),
    }
});

pub fn register() {
    LazyLock::force(&FIELDS);
}

pub fn hand_off() {
    FIELDS.dissector.offer_with_preference("udp.port");
    FIELDS.dissector.offer_for_decode_as("dtls.port");
    let protocol = FIELDS.protocol;
    protocol.add_heuristic(
        "udp",
        "UDP-notif over UDP",
        "udpnotif_udp",
        YANGCBOR.bug,
        |packet| {
            let is_claimed = is_unmistakable(packet.buffer) && dissect(packet);
            // From here on, a faulty datagram of this publisher is reported too.
            if is_claimed && !packet.is_quoted() {
                FIELDS.dissector.claim_conversation(packet);
            }
            is_claimed
        },
    );
    protocol.add_heuristic(
        "dtls",
        "UDP-notif over DTLS",
        "udpnotif_dtls",
        YANGCBOR.bug,
        |packet| {
            let framed = udpnotif::framed_messages(packet.buffer.bytes());
            let first = framed
                .first()
                .map(|first| packet.buffer.slice(first.message.clone()));
            is_unmistakable(first.unwrap_or(packet.buffer)) && dissect(packet)
        },
    );
}

fn is_unmistakable(buffer: Buffer<'_>) -> bool {
    Header::is_unmistakable(buffer.bytes(), buffer.bytes().len() + buffer.missing())
}

fn dissect(packet: &Packet<'_>) -> bool {
    if packet.is_sampled() {
        return false;
    }
    let buffer = packet.buffer;
    let framed = udpnotif::framed_messages(buffer.bytes());
    let mut lines = Vec::new();
    if framed.is_empty() {
        lines.extend(dissect_message(packet, buffer, None));
    }
    for Framed {
        digits, message, ..
    } in framed
    {
        let missing = if message.end == buffer.bytes().len() {
            buffer.missing()
        } else {
            0
        };
        let message = buffer.slice(message.start..message.end + missing);
        lines.extend(dissect_message(packet, message, Some(digits)));
    }
    if !lines.is_empty() {
        packet.set_columns(c"UDP-notif", Some(lines.join("; ")));
    }
    !lines.is_empty()
}

/// `digits` are those before a framed message. The result is its line in the Info column.
fn dissect_message<'p>(
    packet: &Packet<'p>,
    buffer: Buffer<'p>,
    digits: Option<Range<usize>>,
) -> Option<String> {
    let unit = Unit::UdpNotif(Datagram {
        bytes: buffer.bytes(),
        missing: buffer.missing(),
    });
    hand_over(packet, next_place(packet), &unit, |described| {
        let whole = 0..buffer.bytes().len();
        let heading = Item::new(FIELDS.protocol.field(), buffer, whole, Scalar::None);
        let tree = packet.tree.add(heading).opened(FIELDS.subtree);
        if let Some(digits) = digits {
            add_framed_length(tree, packet.buffer, digits);
        }
        match &described.details {
            Details::UdpNotif(details) => draw(packet, tree, buffer, described, details),
            _ => String::new(),
        }
    })
}

fn add_framed_length<'p>(tree: Tree<'p>, record: Buffer<'p>, digits: Range<usize>) {
    let text = String::from_utf8_lossy(&record.bytes()[digits.clone()]);
    let length = Scalar::Number(text.parse().unwrap_or(0));
    tree.add(Item::new(FIELDS.framed_length, record, digits, length));
}

fn draw<'p>(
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

/// What follows the header: a whole notification, or a segment and the notification that it ends.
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
        if let Some(bytes) = bytes
            && header.encoding == Some(Encoding::Json)
            && !payload.has_gap()
        {
            draw_as_json(packet, bytes);
        }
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
