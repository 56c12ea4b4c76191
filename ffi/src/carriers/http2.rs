//! Which side of an HTTP/2 connection is the server. Wireshark does not say when it hands over a body.
//!
//! So this reads it from the items of the headers, which come before any body.

use std::sync::{LazyLock, Mutex};

use dissector::{Direction, Endpoint};
use rustc_hash::FxHashMap;
use yangcbor_c::panic;

use crate::epan::{Field, Packet};

/// What is sent from each source to each destination.
static DIRECTIONS: LazyLock<Mutex<FxHashMap<(Endpoint, Endpoint), Direction>>> =
    LazyLock::new(Mutex::default);

/// The header that only a response has.
static STATUS: LazyLock<Option<Field>> = LazyLock::new(|| Field::find("http2.headers.status"));
/// The header that a request has.
static METHOD: LazyLock<Option<Field>> = LazyLock::new(|| Field::find("http2.headers.method"));

/// The fields whose items [`note_headers`] reads.
pub fn wanted_fields() -> impl Iterator<Item = Field> {
    [*STATUS, *METHOD].into_iter().flatten()
}

pub fn forget_capture() {
    panic::lock(&DIRECTIONS).clear();
}

/// Learns from the headers that the first pass has dissected in this frame so far.
pub fn note_headers(packet: &Packet<'_>) {
    let has =
        |field: Option<Field>| field.is_some_and(|field| packet.items_of(field).next().is_some());
    let ends = || (packet.source(), packet.destination());
    if has(*STATUS) {
        panic::lock(&DIRECTIONS).insert(ends(), Direction::Response);
    } else if has(*METHOD) {
        // A server's push promise has a method too, but follows its client's request.
        let mut directions = panic::lock(&DIRECTIONS);
        let (source, destination) = ends();
        if directions.get(&(destination, source)) != Some(&Direction::Request) {
            directions
                .entry((source, destination))
                .or_insert(Direction::Request);
        }
    }
}

pub fn direction(packet: &Packet<'_>) -> Direction {
    if packet.is_first_pass() {
        note_headers(packet);
    }
    let known = panic::lock(&DIRECTIONS)
        .get(&(packet.source(), packet.destination()))
        .copied();
    known.unwrap_or(Direction::Unknown)
}
