//! The `mup1` protocol: frames and console text on a switch's serial line.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use dissector::carrier::mup1::{self, Event, Frame, findings};
use dissector::carrier::{Details, Unit};
use dissector::view::printable;
use dissector::{Class, Described, MessageFinding};

use crate::epan::{
    Dissector, Field, FieldType, Item, Link, Packet, Protocol, Scalar, Subtree, Tree,
};
use crate::fields::{YANGCBOR, add_finding, register_findings};
use crate::hand_over::{hand_over, next_place};

struct Fields {
    dissector: Dissector,
    protocol: Protocol,
    subtree: Subtree,
    ty: Field,
    data: Field,
    text: Field,
    console: Field,
    partial: Field,
    checksum: Field,
    began_in: Field,
}

static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    use FieldType::{Bytes, Character, Frame, Hex, Text};
    let protocol = Protocol::register("Microchip UART Protocol 1", "MUP1", "mup1");
    register_findings(protocol, findings::ALL.iter().copied());
    let field = |filter: &str, name, ty, description| {
        protocol.add_field(&format!("mup1.{filter}"), name, ty, description)
    };
    let types = mup1::TYPES.map(|(letter, name)| (letter.into(), name));
    Fields {
        protocol,
        dissector: protocol.dissector("mup1", YANGCBOR.bug, dissect),
        subtree: Subtree::register(),
        ty: protocol.add_field_with_names("mup1.type", "Type", Character, "", &types),
        data: field("data", "Data", Bytes, "The frame's data, unescaped"),
        text: field("text", "Text", Text, "An announcement or a trace"),
        console: field("console", "Console text", Text, "Bytes between frames"),
        partial: field(
            "partial",
            "Part of a frame",
            Bytes,
            "A later segment ends this frame",
        ),
        checksum: field("checksum", "Checksum", Hex(16), ""),
        began_in: field(
            "began_in",
            "Began in",
            Frame(Link::Plain),
            "The frame with the start of this MUP1 frame",
        ),
    }
});

pub fn register() {
    LazyLock::force(&FIELDS);
}

pub fn hand_off() {
    FIELDS.dissector.offer_with_preference("tcp.port");
}

fn dissect(packet: &Packet<'_>) -> bool {
    let unit = Unit::Mup1(packet.buffer.bytes());
    let info = hand_over(packet, next_place(packet), &unit, |described| {
        draw(packet, described)
    });
    packet.set_columns(c"MUP1", Some(&info.unwrap_or_default()));
    true
}

/// Returns the text for the Info column.
fn draw(packet: &Packet<'_>, described: &mut Described<'_>) -> String {
    /// An event takes a few items, and a CoAP frame some dozens.
    const ITEMS_NEEDED: usize = 200;
    const MOST_IN_INFO: usize = 16;
    let Details::Mup1(details) = &described.details else {
        return String::new();
    };
    let mut findings = described.findings.iter().peekable();
    let mut infos = Vec::new();
    for (range, event) in details.events.iter() {
        if packet.tree.items_left() < ITEMS_NEEDED {
            // CoAP is found by its items, so this limit costs the other views their values too.
            let message =
                "The frames from here on do not fit in Wireshark's tree; raise gui.max_tree_items";
            let finding =
                MessageFinding::in_carrier(Class::Limit.kind(), range.clone(), message.into());
            add_finding(packet, packet.tree, packet.buffer, &finding);
            described.findings.push(finding);
            break;
        }
        let name = name_of(event);
        let label = format!("MUP1, {name}");
        let heading = Item::new(
            FIELDS.protocol.field(),
            packet.buffer,
            range.clone(),
            Scalar::None,
        );
        let tree = packet
            .tree
            .add(heading.label(&label))
            .opened(FIELDS.subtree);
        let text = add_event(packet, tree, range.clone(), event);
        while let Some(finding) = findings.next_if(|finding| finding.bytes.start == range.start) {
            add_finding(packet, tree, packet.buffer, finding);
        }
        if infos.len() < MOST_IN_INFO {
            infos.push(match text {
                Some(text) => format!("{name}: {}", printable(text.trim(), 60)),
                None => name.into(),
            });
        }
    }
    infos.join(", ")
}

fn name_of(event: &Event) -> &'static str {
    match event {
        Event::Console => "Console text",
        Event::Frame(frame) => mup1::type_name(frame.letter).unwrap_or_default(),
        Event::Partial => "Part of a frame",
        Event::BadEscape(_) | Event::Broken(_) | Event::Limit(_) => "Broken frame",
    }
}

/// Returns the event's text, if it has any for people.
fn add_event<'e, 'p: 'e>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    range: Range<usize>,
    event: &'e Event,
) -> Option<Cow<'e, str>> {
    let buffer = packet.buffer;
    match event {
        Event::Frame(frame) => add_frame(packet, tree, range, frame),
        Event::Console => {
            let text = String::from_utf8_lossy(&buffer.bytes()[range.clone()]);
            tree.add(Item::new(
                FIELDS.console,
                buffer,
                range,
                Scalar::Text(&text),
            ));
            Some(text)
        }
        Event::Partial => {
            tree.add(Item::new(FIELDS.partial, buffer, range, Scalar::None));
            None
        }
        Event::BadEscape(_) | Event::Broken(_) | Event::Limit(_) => None,
    }
}

fn add_frame<'f, 'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    range: Range<usize>,
    frame: &'f Frame,
) -> Option<Cow<'f, str>> {
    const CHECKSUM_DIGITS: usize = 4;
    let buffer = packet.buffer;
    let letter = Scalar::Number(frame.letter.into());
    if frame.began_in == packet.frame() {
        tree.add(Item::new(
            FIELDS.ty,
            buffer,
            range.start + 1..range.start + 2,
            letter,
        ));
    } else {
        tree.add(Item::new(
            FIELDS.ty,
            buffer,
            range.start..range.start,
            letter,
        ));
        tree.add(Item::generated(
            FIELDS.began_in,
            buffer,
            Scalar::Number(frame.began_in.into()),
        ));
    }
    let mut text = None;
    let mut unescaped = None;
    if !frame.data.is_empty() {
        let data = packet.add_data_source("Unescaped MUP1", &frame.data);
        let whole = 0..frame.data.len();
        if frame.carries_text() {
            let line = String::from_utf8_lossy(&frame.data);
            tree.add(Item::new(FIELDS.text, data, whole, Scalar::Text(&line)));
            text = Some(line);
        } else {
            tree.add(Item::new(FIELDS.data, data, whole, Scalar::None));
        }
        unescaped = Some(data);
    }
    let digits = range.end.saturating_sub(CHECKSUM_DIGITS).max(range.start)..range.end;
    tree.add(Item::new(
        FIELDS.checksum,
        buffer,
        digits,
        Scalar::Number(frame.checksum.into()),
    ));
    if let Some(data) = unescaped
        && frame.carries_coap()
        && let Some(coap) = Dissector::find("coap")
    {
        coap.call(packet, data, packet.tree);
    }
    text
}
