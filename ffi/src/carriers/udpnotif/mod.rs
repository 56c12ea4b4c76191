//! The `udpnotif` protocol: YANG-Push notifications over UDP.

mod draw;
mod fields;

use std::ops::Range;
use std::sync::LazyLock;

use dissector::carrier::Unit;
use dissector::carrier::udpnotif::{self, Datagram, Framed, Header};

use crate::demand;
use crate::epan::{Buffer, Dissector, Packet};
use crate::fields::YANGCBOR;
use crate::hand_over::{hand_over, next_place};
use fields::FIELDS;

static DISSECTOR: LazyLock<Dissector> =
    LazyLock::new(|| FIELDS.protocol.dissector("udpnotif", YANGCBOR.bug, dissect));

pub fn register() {
    LazyLock::force(&DISSECTOR);
}

pub fn hand_off() {
    DISSECTOR.offer_with_preference("udp.port");
    DISSECTOR.offer_for_decode_as("dtls.port");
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
                DISSECTOR.claim_conversation(packet);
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
    // A dissector after a record of DTLS may count the layers that the payload adds.
    if framed.is_empty()
        && !packet.has_decrypted()
        && demand::is_idle_pass(packet)
        && is_unmistakable(buffer)
    {
        return true;
    }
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

/// Dissects a message, and returns its line for the Info column. `digits` is the range of the
/// length before a framed message.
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
        draw::message(packet, buffer, digits, described)
    })
}
