//! The `yangcbor` protocol: every carrier hands its payloads to [`show`].

use std::cell::Cell;

use dissector::carrier::coap::Code;
use dissector::session::{Effect, Payload, PayloadId};
use dissector::view::ErrorReport;
use dissector::{Class, Cut, Direction, Endpoint, Format, Severity};

use super::details::Details;
use super::{capture, export, plugin, reports, statistics, tree, voucher};
use crate::epan::{
    Buffer, Dissector, Expert, Field, FieldType, Group, Packet, Protocol, Subtree, Tree,
};

pub struct Yangcbor {
    pub protocol: Protocol,
    pub dissector: Dissector,
    pub bug: Expert,
    pub unknown_checksum: Expert,
    experts: Vec<Expert>,
    /// One for each depth, so that opening a node does not open all beneath it.
    pub subtrees: [Subtree; 12],
    pub findings_subtree: Subtree,
    pub node: Field,
    pub value: Field,
}

impl Yangcbor {
    pub fn register() -> Self {
        use FieldType::{Label, Text};
        let protocol = Protocol::register("YANG-CBOR", "YANG-CBOR", "yangcbor");
        let field = |filter: &str, name, ty, description| {
            protocol.add_field(&format!("yangcbor.{filter}"), name, ty, description)
        };
        let expert = |class: &Class| {
            let group = match class {
                Class::Malformed | Class::Limit => Group::Malformed,
                Class::TypeMismatch
                | Class::InvalidValue
                | Class::Nonconforming
                | Class::NotSupported => Group::Protocol,
                Class::AnswerMismatch => Group::Sequence,
                _ => Group::Undecoded,
            };
            protocol.expert(class.field(), group, class.severity(), class.summary())
        };
        crate::epan::load_fields_on_demand("yangcbor", || _ = Details::registered());
        let bug = protocol.expert(
            "yangcbor.bug",
            Group::Malformed,
            Severity::Error,
            "A bug in the yangcbor plugin",
        );
        for (format, name) in Format::NAMED {
            protocol.dissector(&format!("yangcbor.{name}"), bug, move |packet| {
                show_alone(packet, Some(format), Direction::Unknown)
            });
        }
        let unknown_checksum = "No catalogue has the checksum that the device reports";
        Self {
            protocol,
            dissector: protocol.dissector("yangcbor", bug, |packet| {
                show_alone(packet, None, Direction::Unknown)
            }),
            bug,
            unknown_checksum: protocol.expert(
                "yangcbor.unknown_checksum",
                Group::Undecoded,
                Severity::Note,
                unknown_checksum,
            ),
            experts: Class::ALL.iter().map(expert).collect(),
            subtrees: std::array::from_fn(|_| Subtree::register()),
            findings_subtree: Subtree::register(),
            node: field(
                "node",
                "Node",
                Label,
                "A node that has no yang.* field, or no value for it",
            ),
            value: field(
                "value",
                "Value",
                Text,
                "A value that has no yang.* field, or does not fit its type",
            ),
        }
    }

    pub fn expert(&self, class: Class) -> Expert {
        self.experts[class as usize]
    }
}

/// What a carrier knows about a payload.
#[derive(Clone, Copy)]
pub struct Origin<'o> {
    pub format: Format,
    pub device: Endpoint,
    pub client: Endpoint,
    pub direction: Direction,
    pub effect: Effect,
    /// The method or the like; empty where there is none.
    pub operation: &'o str,
    /// That of a CoAP response.
    pub code: Option<Code>,
    pub addressed: &'o [u8],
    pub cut: Option<Cut>,
}

impl Origin<'_> {
    /// For a carrier with no exchanges, where a device is an address and what it sends is a read.
    pub fn of_packet(packet: &Packet<'_>, format: Format, direction: Direction) -> Self {
        let (sender, receiver) = (packet.source(), packet.destination());
        let (device, client) = if direction == Direction::Request {
            (receiver, sender)
        } else {
            (sender, receiver)
        };
        let effect = if direction == Direction::Response {
            Effect::Read
        } else {
            Effect::None
        };
        let device = Endpoint { port: 0, ..device };
        Self {
            format,
            device,
            client,
            direction,
            effect,
            operation: "",
            code: None,
            addressed: &[],
            cut: None,
        }
    }
}

/// What a carrier may want to say about a payload.
#[derive(Default)]
pub struct Shown {
    /// Empty unless the Info column is being filled.
    pub summary: String,
    pub error: Option<ErrorReport>,
}

thread_local! {
    /// The id of the next payload. The postdissector, which ends every frame, starts it again.
    static NEXT: Cell<PayloadId> = const { Cell::new((0, 0)) };
}

/// The id that the frame's next payload gets, the same in every pass.
pub fn next_id(packet: &Packet<'_>) -> PayloadId {
    Some(NEXT.get())
        .filter(|next| next.0 == packet.frame())
        .unwrap_or((packet.frame(), 0))
}

pub fn end_frame() {
    NEXT.set((0, 0));
}

pub fn show<'p>(packet: &Packet<'p>, buffer: Buffer<'p>, origin: &Origin<'_>) -> Shown {
    if !plugin().yangcbor.protocol.is_enabled() {
        return Shown::default();
    }
    let (id, settings) = (next_id(packet), plugin().preferences.settings());
    NEXT.set((id.0, id.1 + 1));
    let payload = Payload {
        id,
        bytes: buffer.bytes(),
        format: origin.format,
        device: origin.device,
        direction: origin.direction,
        effect: origin.effect,
        addressed: origin.addressed,
        cut: origin
            .cut
            .or((buffer.missing() > 0).then_some(Cut::Snapshot)),
        most_elements: Tree::most_items(),
    };
    let (document, notes) = capture()
        .session
        .decode(&settings, &payload, packet.is_first_pass());
    if origin.format == Format::Voucher {
        voucher::show_envelope(packet, buffer, packet.tree);
    }
    let view = tree::View {
        packet,
        buffer,
        document: &document,
        notes: notes.as_deref(),
        cut: payload.cut,
        nesting: 0,
    };
    view.add_to(packet.tree);
    reports::payload(packet, &document, origin);
    statistics::payload(packet, &document, origin);
    export::payload(packet, &document, origin, id);
    Shown {
        summary: if packet.wants_info() {
            document.summary()
        } else {
            String::new()
        },
        error: document.error(),
    }
}

/// Shows a payload that is all of `packet`, for a carrier that knows nothing of exchanges.
pub fn show_alone(packet: &Packet<'_>, format: Option<Format>, direction: Direction) -> bool {
    let infer = || {
        Format::infer(
            packet.buffer.bytes(),
            plugin().preferences.settings().library(),
        )
    };
    let shown = show(
        packet,
        packet.buffer,
        &Origin::of_packet(packet, format.unwrap_or_else(infer), direction),
    );
    packet.set_columns(c"YANG-CBOR", None);
    packet.append_info(
        c", ",
        &shown.error.map_or(shown.summary, |error| error.to_string()),
    );
    true
}
