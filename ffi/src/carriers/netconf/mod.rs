//! The `netconf` protocol: over TCP by Decode As, in TLS and SSH by its `hello`, and in imported logs.

mod draw;
mod fields;
pub mod ssh;

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex};

use dissector::carrier::netconf::{self, Framed, Message, Piece};
use dissector::carrier::{Details, Unit};
use dissector::{Address, Bytes, Endpoint};
use yangcbor_c::panic;

use crate::epan::{Buffer, Dissector, Packet};
use crate::fields::YANGCBOR;
use crate::hand_over::{hand_over, next_place};
use crate::search::entrances;
use fields::FIELDS;

/// A stream that has begun with a `hello`: its two ends, and in SSH its channel.
type Stream = (Endpoint, Endpoint, Option<u32>);

/// The frame in which each stream has begun. A later pass must not take earlier frames for NETCONF's.
static STREAMS: Mutex<BTreeMap<Stream, u32>> = Mutex::new(BTreeMap::new());

/// The captures of `yangcbor import` name this dissector.
static DISSECTOR: LazyLock<Dissector> = LazyLock::new(|| {
    FIELDS
        .exchange
        .protocol
        .dissector("netconf", YANGCBOR.bug, dissect)
});

pub fn register() {
    LazyLock::force(&DISSECTOR);
}

pub fn hand_off() {
    DISSECTOR.offer_with_preference("tcp.port");
    DISSECTOR.offer_for_decode_as("tls.port");
    FIELDS.exchange.protocol.add_heuristic(
        "tls",
        "NETCONF over TLS",
        "netconf_tls",
        YANGCBOR.bug,
        |packet| is_in_session(packet, packet.buffer.bytes(), None) && dissect(packet),
    );
}

pub fn forget_capture() {
    panic::lock(&STREAMS).clear();
    ssh::forget_capture();
}

/// Whether decrypted bytes start a `hello`, or follow one.
fn is_in_session(packet: &Packet<'_>, bytes: &[u8], channel: Option<u32>) -> bool {
    let (source, destination) = (packet.source(), packet.destination());
    let mut streams = panic::lock(&STREAMS);
    if packet.is_first_pass() && netconf::starts_hello(bytes) {
        streams
            .entry((source, destination, channel))
            .or_insert(packet.frame());
        // In SSH, each direction has its own number for the channel.
        if channel.is_none() {
            streams
                .entry((destination, source, None))
                .or_insert(packet.frame());
        }
    }
    let first_frame = streams.get(&(source, destination, channel));
    first_frame.is_some_and(|first| *first <= packet.frame())
}

fn dissect(packet: &Packet<'_>) -> bool {
    let buffer = packet.buffer;
    if packet.is_quoted() {
        return false;
    }
    let mut piece = Piece::new(buffer.bytes());
    piece.missing = buffer.missing();
    piece.sequence = entrances::tcp_sequence(packet);
    // An imported log has no addresses, and names each device as an interface.
    let is_imported = packet.source().address == Address::default();
    let host = is_imported
        .then(|| packet.interface_name())
        .filter(|name| !name.is_empty());
    let lines = read_piece(packet, buffer, piece, host.as_deref());
    set_columns(packet, &lines);
    if let Some((host, is_outbound)) = host.zip(packet.is_outbound()) {
        let [source, destination] = if is_outbound {
            ["client", &host]
        } else {
            [&host, "client"]
        };
        packet.name_ends(source, destination);
    }
    true
}

/// Hands over a piece and each message that it completes, and returns their lines for the Info column.
fn read_piece<'p>(
    packet: &Packet<'p>,
    buffer: Buffer<'p>,
    piece: Piece<'p>,
    host: Option<&str>,
) -> Vec<String> {
    let cuts = hand_over(
        packet,
        next_place(packet),
        &Unit::NetconfPiece(piece),
        |described| {
            let Details::NetconfPiece(cuts) = &described.details else {
                return None;
            };
            draw::piece(packet, buffer, described, cuts);
            Some(cuts.clone())
        },
    );
    let Some(cuts) = cuts.flatten() else {
        return Vec::new();
    };
    let fresh = piece.bytes.get(cuts.repeated..).unwrap_or_default();
    let mut lines = Vec::new();
    for framed in cuts.framed.iter() {
        let mut message = Message::new(match framed {
            Framed::Within(range) => Bytes::InFrame(fresh.get(range.clone()).unwrap_or_default()),
            Framed::Joined(bytes) => Bytes::Joined(bytes.clone()),
            _ => continue,
        });
        message.host = host;
        hand_over(
            packet,
            next_place(packet),
            &Unit::Netconf(message),
            |described| {
                if let Details::Netconf(details) = &described.details {
                    draw::message(packet, buffer, described, details);
                }
                if packet.wants_info() {
                    lines.push(described.exchange_line());
                }
            },
        );
    }
    lines
}

fn set_columns(packet: &Packet<'_>, lines: &[String]) {
    let info = if lines.is_empty() {
        draw::PART.into()
    } else {
        lines.join("; ")
    };
    packet.set_columns(c"NETCONF", packet.wants_info().then_some(info));
}
