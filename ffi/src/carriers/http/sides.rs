//! Which side of an HTTP/2 connection is the server. Wireshark does not say this when it hands over a body.
//!
//! So this module reads the side from the items of the headers, which come before any body. The
//! side is needed for bodies that are not RESTCONF's, such as vouchers. RESTCONF's dissector makes
//! epan supply the items.

use std::sync::{LazyLock, Mutex};

use dissector::{Direction, Endpoint};
use rustc_hash::FxHashMap;
use yangcbor_c::panic;

use crate::epan::{Field, Packet};

/// What is sent from each source to each destination.
static SIDES: LazyLock<Mutex<FxHashMap<(Endpoint, Endpoint), Side>>> =
    LazyLock::new(Mutex::default);

/// What one end of a connection sends.
#[derive(Clone, Copy)]
struct Side {
    direction: Direction,
    /// The frame that has shown the direction. Earlier frames stay as the first pass had them.
    known_from: u32,
}

/// The header that only a response has.
static STATUS: LazyLock<Option<Field>> = LazyLock::new(|| Field::find("http2.headers.status"));
/// The header that a request has.
static METHOD: LazyLock<Option<Field>> = LazyLock::new(|| Field::find("http2.headers.method"));

pub fn forget_capture() {
    panic::lock(&SIDES).clear();
}

/// Learns from the headers that the first pass has dissected in this frame so far.
pub fn record_headers(packet: &Packet<'_>) {
    let source = packet.source();
    let destination = packet.destination();
    let mut sides = panic::lock(&SIDES);
    let sends = |from, to| sides.get(&(from, to)).map(|side| side.direction);
    let direction = if has_item(packet, *STATUS) {
        Direction::Response
    } else if has_item(packet, *METHOD) {
        // A server's push promise has a method too, but follows its client's request.
        if sends(source, destination).is_some()
            || sends(destination, source) == Some(Direction::Request)
        {
            return;
        }
        Direction::Request
    } else {
        return;
    };
    if sends(source, destination) != Some(direction) {
        let side = Side {
            direction,
            known_from: packet.frame(),
        };
        sides.insert((source, destination), side);
    }
}

fn has_item(packet: &Packet<'_>, field: Option<Field>) -> bool {
    field.is_some_and(|field| packet.items().has(field))
}

pub fn direction(packet: &Packet<'_>) -> Direction {
    if packet.is_first_pass() {
        record_headers(packet);
    }
    match panic::lock(&SIDES).get(&(packet.source(), packet.destination())) {
        Some(side) if side.known_from <= packet.frame() => side.direction,
        _ => Direction::Unknown,
    }
}
