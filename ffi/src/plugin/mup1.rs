//! The `mup1` protocol: frames and console text on a switch's serial line.

use std::ops::Range;
use std::sync::Arc;

use dissector::carrier::mup1::{self, Event, Frame, Streams};
use dissector::view::printable;
use dissector::{Class, Endpoint, Severity};
use rustc_hash::FxHashMap;

use super::{capture, flag, plugin};
use crate::epan::{
    Dissector, Expert, Field, FieldType, Group, Item, Link, Packet, Protocol, Scalar, Subtree, Tree,
};

type Events = Arc<[(Range<usize>, Event)]>;

#[derive(Default)]
pub struct State {
    streams: Streams<(Endpoint, Endpoint, i32)>,
    /// By frame and length, because TCP may hand over a segment in parts.
    events: FxHashMap<(u32, usize), Events>,
}

pub struct Mup1 {
    pub dissector: Dissector,
    protocol: Protocol,
    subtree: Subtree,
    ty: Field,
    data: Field,
    text: Field,
    console: Field,
    partial: Field,
    checksum: Field,
    began_in: Field,
    bad_checksum: Expert,
    bad_escape: Expert,
    malformed: Expert,
}

impl Mup1 {
    pub fn register(bug: Expert) -> Self {
        use FieldType::{Bytes, Character, Hex, Text};
        let protocol = Protocol::register("Microchip UART Protocol 1", "MUP1", "mup1");
        let field = |filter: &str, name, ty, description| {
            protocol.add_field(&format!("mup1.{filter}"), name, ty, description)
        };
        let types = mup1::TYPES.map(|(letter, name)| (letter.into(), name));
        Self {
            protocol,
            dissector: protocol.dissector("mup1", bug, dissect),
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
                FieldType::Frame(Link::Plain),
                "The frame with the start of this MUP1 frame",
            ),
            bad_checksum: protocol.expert(
                "mup1.bad_checksum",
                Group::Checksum,
                Severity::Error,
                "Bad checksum",
            ),
            bad_escape: protocol.expert(
                "mup1.bad_escape",
                Group::Malformed,
                Severity::Error,
                "Bad escape",
            ),
            malformed: protocol.expert(
                "mup1.malformed",
                Group::Malformed,
                Severity::Error,
                "The frame breaks off",
            ),
        }
    }
}

fn events(packet: &Packet<'_>) -> Option<Events> {
    let (bytes, state) = (packet.buffer.bytes(), &mut capture().mup1);
    let key = (packet.frame(), bytes.len());
    if packet.is_first_pass() {
        let stream = (
            packet.source(),
            packet.destination(),
            packet.line_direction(),
        );
        state.events.insert(
            key,
            state.streams.feed(stream, bytes, packet.frame()).into(),
        );
    }
    state.events.get(&key).cloned()
}

fn dissect(packet: &Packet<'_>) -> bool {
    let (own, buffer) = (&plugin().mup1, packet.buffer);
    let mut infos = Vec::new();
    let events = events(packet).unwrap_or_default();
    // Each takes a few items, and a CoAP frame some dozens.
    for (range, event) in events.iter().take(Tree::most_items() / 100) {
        let name = match event {
            Event::Console => "Console text",
            Event::Frame(frame) => mup1::type_name(frame.letter).unwrap_or_default(),
            Event::Partial => "Part of a frame",
            Event::BadEscape(_) | Event::Broken(_) | Event::Limit(_) => "Broken frame",
        };
        let tree = packet.tree.add(
            Item::new(own.protocol.field(), buffer, range.clone(), Scalar::None)
                .label(&format!("MUP1, {name}")),
        );
        let tree = tree.opened(own.subtree);
        let add_flag = |expert, message: &str| {
            flag(
                packet,
                tree,
                expert,
                (buffer, range.clone()),
                packet.source(),
                message,
            )
        };
        let mut text = None;
        match event {
            Event::Console => {
                let console = text
                    .insert(String::from_utf8_lossy(&buffer.bytes()[range.clone()]).into_owned());
                tree.add(Item::new(
                    own.console,
                    buffer,
                    range.clone(),
                    Scalar::Text(console),
                ));
            }
            Event::Partial => {
                _ = tree.add(Item::new(own.partial, buffer, range.clone(), Scalar::None))
            }
            Event::BadEscape(byte) => add_flag(
                own.bad_escape,
                &format!("Found \\ before byte {byte:#04x}, expected it only before > < \\ 0 or F"),
            ),
            Event::Broken(how) => add_flag(own.malformed, &format!("The frame breaks off: {how}")),
            Event::Limit(limit) => add_flag(plugin().yangcbor.expert(Class::Limit), limit),
            Event::Frame(frame) => {
                text = add_frame(packet, tree, range.clone(), frame);
                if frame.checksum != frame.expected_checksum {
                    add_flag(
                        own.bad_checksum,
                        &format!(
                            "Found checksum {:04x}, expected {:04x}",
                            frame.checksum, frame.expected_checksum
                        ),
                    );
                }
            }
        }
        if infos.len() < 16 {
            infos.push(text.map_or(name.into(), |text| {
                format!("{name}: {}", printable(text.trim(), 60))
            }));
        }
    }
    packet.set_columns(c"MUP1", Some(&infos.join(", ")));
    true
}

/// Returns the text of an announcement or a trace.
fn add_frame<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    range: Range<usize>,
    frame: &Frame,
) -> Option<String> {
    let (own, buffer) = (&plugin().mup1, packet.buffer);
    let began_here = frame.began_in == packet.frame();
    let letter = if began_here {
        range.start + 1..range.start + 2
    } else {
        range.start..range.start
    };
    tree.add(Item::new(
        own.ty,
        buffer,
        letter,
        Scalar::Number(frame.letter.into()),
    ));
    if !began_here {
        tree.add(Item::generated(
            own.began_in,
            buffer,
            Scalar::Number(frame.began_in.into()),
        ));
    }
    let data =
        (!frame.data.is_empty()).then(|| packet.add_data_source("Unescaped MUP1", &frame.data));
    let (kind, mut text) = (frame.letter.to_ascii_uppercase(), None);
    match data {
        Some(data) if matches!(kind, b'A' | b'T') => {
            let text = text.insert(String::from_utf8_lossy(&frame.data).into_owned());
            tree.add(Item::new(
                own.text,
                data,
                0..frame.data.len(),
                Scalar::Text(text),
            ));
        }
        Some(data) => _ = tree.add(Item::new(own.data, data, 0..frame.data.len(), Scalar::None)),
        None => {}
    }
    let digits = range.end.saturating_sub(4).max(range.start)..range.end;
    tree.add(Item::new(
        own.checksum,
        buffer,
        digits,
        Scalar::Number(frame.checksum.into()),
    ));
    // The device drops a damaged frame, so it must not count as a message here either.
    let is_coap = kind == b'C' && frame.checksum == frame.expected_checksum;
    if let Some((data, coap)) = data.filter(|_| is_coap).zip(Dissector::find("coap")) {
        coap.call(packet, data, packet.tree);
    }
    text
}
