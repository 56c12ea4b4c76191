//! The `mup1` protocol: frames and console text on a switch's serial line, however that is captured.

mod draw;
mod fields;

use std::sync::{LazyLock, OnceLock};

use dissector::carrier::Unit;
use dissector::carrier::mup1::{Segment, Transfer};
use dissector::{Address, Endpoint};

use crate::epan::{Dissector, Packet, Protocol};
use crate::fields::YANGCBOR;
use crate::hand_over::{hand_over, next_place};
use fields::FIELDS;

static LINE: OnceLock<Dissector> = OnceLock::new();
static BEFORE_FTDI: OnceLock<Protocol> = OnceLock::new();

pub fn register() {
    let protocol = FIELDS.protocol;
    LINE.get_or_init(|| {
        protocol.dissector("mup1", YANGCBOR.bug, |packet| {
            dissect_line(packet, Segment::Bytes(packet.buffer.bytes()))
        })
    });
    // The captures of `yangcbor tap` and `import` name `mup1` and `mup1.gap`.
    protocol.dissector("mup1.gap", YANGCBOR.bug, |packet| {
        dissect_line(packet, Segment::Gap(packet.buffer.bytes()))
    });
    if let Some(ftdi) = Protocol::find("ftdi-ft") {
        BEFORE_FTDI.get_or_init(|| {
            ftdi.register_in_name_only("FTDI FT, and MUP1 in it", "FTDI FT with MUP1", "mup1_ftdi")
        });
    }
}

pub fn hand_off() {
    if let Some(line) = LINE.get() {
        line.offer_with_preference("tcp.port");
        line.offer_with_preference("udp.port");
    }
    FIELDS.protocol.add_heuristic(
        "usb.bulk",
        "MUP1 over USB",
        "mup1_usb_bulk",
        YANGCBOR.bug,
        |packet| dissect_usb(packet, false),
    );
    follow_ftdi();
}

/// Looks for MUP1 after Wireshark's FTDI dissector, which claims known adapters before any
/// heuristic and offers no table.
fn follow_ftdi() {
    let (Some(before), Some(ftdi)) = (BEFORE_FTDI.get(), Dissector::find("ftdi-ft")) else {
        return;
    };
    let inside = FIELDS
        .protocol
        .inner_dissector("mup1.ftdi", YANGCBOR.bug, |packet| {
            dissect_usb(packet, true)
        });
    let both = before.inner_dissector("ftdi-ft", YANGCBOR.bug, move |packet| {
        let is_claimed = ftdi.pass_on(packet);
        if is_claimed {
            inside.pass_on(packet);
        }
        is_claimed
    });
    both.take_entries_of(ftdi, "usb.product");
}

fn dissect_line(packet: &Packet<'_>, segment: Segment<'_>) -> bool {
    if packet.is_sampled() {
        return false;
    }
    name_recorded_line(packet);
    let info = hand_over_segment(packet, segment);
    packet.set_columns(c"MUP1", Some(info.unwrap_or_default()));
    true
}

/// Names a line after its interface. `yangcbor tap` gives the interface the port's name, which
/// tells the boards of one capture apart.
fn name_recorded_line(packet: &Packet<'_>) {
    static EXPORTED: LazyLock<Option<Protocol>> = LazyLock::new(|| Protocol::find("exported_pdu"));
    let is_recorded = EXPORTED.is_some_and(|exported| packet.has_layer(exported));
    if !is_recorded || packet.source() != Endpoint::default() {
        return;
    }
    let line = Endpoint {
        address: Address::serial_port(&packet.interface_name()),
        port: 0,
    };
    packet.set_line(YANGCBOR.protocol, line);
    match packet.is_outbound() {
        Some(true) => packet.name_ends(draw::CLIENT, &line.to_string()),
        Some(false) => packet.name_ends(&line.to_string(), draw::CLIENT),
        None => {}
    }
}

fn dissect_usb(packet: &Packet<'_>, is_ftdi: bool) -> bool {
    const CONTROL_ENDPOINT: u8 = 0;
    let pipe = match packet.usb_pipe() {
        Some(pipe) if pipe.endpoint != CONTROL_ENDPOINT => pipe,
        _ => return false,
    };
    let mut transfer = Transfer::new(packet.buffer.bytes(), pipe);
    transfer.is_ftdi = is_ftdi;
    let Some(info) = hand_over_segment(packet, Segment::Usb(transfer)) else {
        return false;
    };
    packet.set_columns(c"MUP1", Some(info));
    true
}

/// Hands a segment over, draws it, and returns the text for the Info column.
fn hand_over_segment(packet: &Packet<'_>, segment: Segment<'_>) -> Option<String> {
    hand_over(
        packet,
        next_place(packet),
        &Unit::Mup1(segment),
        |described| match segment {
            Segment::Gap(_) => draw::gap(packet, described),
            _ => draw::segment(packet, described),
        },
    )
}
