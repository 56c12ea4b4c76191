//! The `udpnotif` protocol: YANG-Push notifications over UDP.

use std::sync::Arc;

use dissector::carrier::udpnotif::{
    Arrival, Encoding, FIXED_HEADER, Header, Publishers, SEGMENTATION,
};
use dissector::{Class, Cut, Direction, Endpoint, Format, Severity};
use rustc_hash::FxHashMap;

use super::payload::{self, Origin};
use super::{capture, flag, plugin};
use crate::epan::{
    Buffer, Dissector, Expert, Field, FieldType, Group, Item, Link, Packet, Protocol, Scalar,
    Subtree, Tree,
};

#[derive(Default)]
pub struct State {
    publishers: Publishers,
    /// By frame, for the datagrams that there is something to say about.
    arrivals: FxHashMap<u32, Arrival>,
}

pub struct UdpNotif {
    pub dissector: Dissector,
    protocol: Protocol,
    subtrees: [Subtree; 2],
    /// Each with its offset and length.
    header: [(Field, usize, usize); 7],
    option: Field,
    option_type: Field,
    option_length: Field,
    option_value: Field,
    segment_number: Field,
    segment_last: Field,
    segment_in: Field,
    reassembled_in: Field,
    data: Field,
    malformed: Expert,
    gap: Expert,
    incomplete: Expert,
    repeat: Expert,
}

/// What is known of the message that a segment belongs to.
#[derive(Default)]
struct Whole {
    complete: Option<(Arc<[u8]>, u32)>,
    frames: Vec<u32>,
    lacks_end: Option<String>,
}

impl UdpNotif {
    pub fn register(bug: Expert) -> Self {
        use FieldType::{Bits, Bool, Bytes, Flag, Frame, Label, Unsigned};
        let protocol = Protocol::register(
            "UDP-based Transport for Configured Subscriptions",
            "UDP-notif",
            "udpnotif",
        );
        let named = |filter: &str, name, ty, names| {
            protocol.add_field_with_names(&format!("udpnotif.{filter}"), name, ty, "", names)
        };
        let field = |filter, name, ty| named(filter, name, ty, &[]);
        Self {
            protocol,
            dissector: protocol.dissector("udpnotif", bug, dissect),
            subtrees: [Subtree::register(), Subtree::register()],
            header: [
                (field("version", "Version", Bits(0xe0)), 0, 1),
                (field("private", "Private media type", Flag(0x10)), 0, 1),
                (
                    named(
                        "media_type",
                        "Media type",
                        Bits(0x0f),
                        &[(1, "JSON"), (2, "XML"), (3, "CBOR")],
                    ),
                    0,
                    1,
                ),
                (field("header_length", "Header length", Unsigned(8)), 1, 1),
                (
                    field("message_length", "Message length", Unsigned(16)),
                    2,
                    2,
                ),
                (field("publisher_id", "Publisher ID", Unsigned(32)), 4, 4),
                (field("message_id", "Message ID", Unsigned(32)), 8, 4),
            ],
            option: field("option", "Option", Label),
            option_type: named(
                "option.type",
                "Type",
                Unsigned(8),
                &[(1, "Segmentation"), (2, "Private encoding")],
            ),
            option_length: field("option.length", "Length", Unsigned(8)),
            option_value: field("option.value", "Value", Bytes),
            segment_number: field("segment.number", "Segment number", Unsigned(16)),
            segment_last: field("segment.last", "Last segment", Bool),
            segment_in: field("segment_in", "Segment in", Frame(Link::Plain)),
            reassembled_in: field("reassembled_in", "Reassembled in", Frame(Link::Plain)),
            data: field("data", "Data", Bytes),
            malformed: protocol.expert(
                "udpnotif.malformed",
                Group::Malformed,
                Severity::Error,
                "Malformed header",
            ),
            gap: protocol.expert(
                "udpnotif.gap",
                Group::Sequence,
                Severity::Warning,
                "Message IDs are missing",
            ),
            incomplete: protocol.expert(
                "udpnotif.incomplete",
                Group::Reassemble,
                Severity::Warning,
                "The message lacks segments",
            ),
            repeat: protocol.expert(
                "udpnotif.retransmission",
                Group::Sequence,
                Severity::Note,
                "The segment was seen before",
            ),
        }
    }
}

fn dissect(packet: &Packet<'_>) -> bool {
    let (own, buffer, device) = (
        &plugin().udpnotif,
        packet.buffer,
        Endpoint {
            port: 0,
            ..packet.source()
        },
    );
    let (bytes, length) = (buffer.bytes(), buffer.bytes().len() + buffer.missing());
    if Header::is_foreign(bytes, length) {
        return false;
    }
    let tree = packet
        .tree
        .add(Item::new(
            own.protocol.field(),
            buffer,
            0..bytes.len(),
            Scalar::None,
        ))
        .opened(own.subtrees[0]);
    let add_flag = |expert, message: &str| {
        flag(
            packet,
            tree,
            expert,
            (buffer, 0..bytes.len().min(FIXED_HEADER)),
            device,
            message,
        )
    };
    for (field, start, length) in own
        .header
        .iter()
        .filter(|(_, start, length)| start + length <= bytes.len())
    {
        tree.add(Item::new(
            *field,
            buffer,
            *start..start + length,
            Scalar::None,
        ));
    }
    let header = match Header::parse(bytes) {
        Ok(header) => header,
        Err(_) if buffer.missing() > 0 => return set_info(packet, "[Header not captured]"),
        Err(cause) => {
            add_flag(own.malformed, &cause);
            return set_info(packet, "[Malformed header]");
        }
    };
    if header.payload.end != length {
        add_flag(
            own.malformed,
            &format!(
                "Found a message length of {}, but the datagram has {length} bytes",
                header.payload.end
            ),
        );
    }
    add_options(tree, buffer, &header);
    let segment = header
        .segment
        .map(|segment| format!(", segment {}", segment.number))
        .unwrap_or_default();
    set_info(
        packet,
        &format!(
            "Publisher {}, message {}{segment}",
            header.publisher, header.message_id
        ),
    );

    let (arrival, whole) = track(packet, &header);
    if let Some((first, last)) = arrival.skipped {
        let ids = if first == last {
            format!("ID {first} is")
        } else {
            format!("IDs {first} to {last} are")
        };
        add_flag(
            own.gap,
            &format!("Message {ids} missing from publisher {}", header.publisher),
        );
    }
    arrival
        .limit
        .iter()
        .for_each(|limit| add_flag(plugin().yangcbor.expert(Class::Limit), limit));
    let own_payload = buffer.slice(header.payload.start..header.payload.end.min(length));
    if header
        .segment
        .is_none_or(|segment| segment.number == 0 && segment.is_last)
    {
        return hand_over(packet, tree, own_payload, &header, None);
    }
    tree.add(Item::new(
        own.data,
        own_payload,
        0..own_payload.bytes().len(),
        Scalar::None,
    ));
    if arrival.is_repeat {
        add_flag(own.repeat, "This segment was seen before");
    }
    let link =
        |field, frame: u32| tree.add(Item::generated(field, buffer, Scalar::Number(frame.into())));
    match (whole.complete, &arrival.incomplete, whole.lacks_end) {
        (Some((bytes, frame)), ..) if frame == packet.frame() => {
            whole
                .frames
                .iter()
                .for_each(|frame| _ = link(own.segment_in, *frame));
            hand_over(
                packet,
                tree,
                packet.add_data_source("Reassembled UDP-notif", &bytes),
                &header,
                None,
            );
        }
        (Some((_, frame)), ..) => _ = link(own.reassembled_in, frame),
        (None, Some((missing, prefix)), _) => {
            add_flag(
                own.incomplete,
                &format!(
                    "This is the last segment, but message {} lacks segment {missing}",
                    header.message_id
                ),
            );
            if !prefix.is_empty() && header.encoding == Some(Encoding::Cbor) {
                hand_over(
                    packet,
                    tree,
                    packet.add_data_source("Incomplete UDP-notif", prefix),
                    &header,
                    Some(Cut::Gap),
                );
            }
        }
        (None, None, Some(missing)) => add_flag(
            own.incomplete,
            &format!("Message {} lacks segment {missing}", header.message_id),
        ),
        _ => {}
    }
    true
}

fn set_info(packet: &Packet<'_>, info: &str) -> bool {
    packet.set_columns(c"UDP-notif", Some(info));
    true
}

fn add_options<'p>(tree: Tree<'p>, buffer: Buffer<'p>, header: &Header) {
    let own = &plugin().udpnotif;
    for (kind, range) in &header.options {
        let option = tree
            .add(Item::new(own.option, buffer, range.clone(), Scalar::None))
            .opened(own.subtrees[1]);
        let add = |field, range, value| option.add(Item::new(field, buffer, range, value));
        add(own.option_type, range.start..range.start + 1, Scalar::None);
        add(
            own.option_length,
            range.start + 1..range.start + 2,
            Scalar::None,
        );
        let value = range.start + 2..range.end;
        if let Some(segment) = header.segment.filter(|_| *kind == SEGMENTATION) {
            add(
                own.segment_number,
                value.clone(),
                Scalar::Number(segment.number.into()),
            );
            add(
                own.segment_last,
                value,
                Scalar::Number(segment.is_last.into()),
            );
        } else {
            add(own.option_value, value, Scalar::None);
        }
    }
}

fn track(packet: &Packet<'_>, header: &Header) -> (Arrival, Whole) {
    let (
        frame,
        State {
            publishers,
            arrivals,
        },
    ) = (packet.frame(), &mut capture().udpnotif);
    // An ICMP error quotes a datagram that was seen already.
    if packet.is_first_pass() && !packet.is_quoted_by_icmp() {
        let arrival = publishers.receive(
            packet.source().address,
            header,
            packet.buffer.bytes().get(header.payload.clone()),
            (frame, packet.time()),
        );
        if arrival.skipped.is_some() || arrival.message.is_some() {
            arrivals.insert(frame, arrival);
        }
    }
    let arrival = arrivals.get(&frame).cloned().unwrap_or_default();
    let whole = arrival
        .message
        .map(|index| publishers.message(index))
        .map(|message| {
            let is_latest = message.frames.last() == Some(&frame);
            Whole {
                complete: message.complete.clone(),
                frames: if is_latest && message.complete.is_some() {
                    message.frames.clone()
                } else {
                    Vec::new()
                },
                // Only a later pass knows that no more is coming.
                lacks_end: (is_latest && !packet.is_first_pass())
                    .then(|| message.lacks_end())
                    .flatten(),
            }
        });
    (arrival, whole.unwrap_or_default())
}

fn hand_over<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    buffer: Buffer<'p>,
    header: &Header,
    cut: Option<Cut>,
) -> bool {
    let other = match header.encoding {
        _ if buffer.bytes().is_empty() => return true,
        Some(Encoding::Cbor) => {
            let origin = Origin {
                operation: "notification",
                cut,
                ..Origin::of_packet(packet, Format::DATA, Direction::Response)
            };
            packet.append_info(c": ", &payload::show(packet, buffer, &origin).summary);
            return true;
        }
        Some(Encoding::Json) => Dissector::find("json"),
        Some(Encoding::Xml) => Dissector::find("xml"),
        None => None,
    };
    match other {
        Some(other) => other.call(packet, buffer, packet.tree),
        None => {
            _ = tree.add(Item::new(
                plugin().udpnotif.data,
                buffer,
                0..buffer.bytes().len(),
                Scalar::None,
            ))
        }
    }
    true
}
