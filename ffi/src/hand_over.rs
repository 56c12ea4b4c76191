//! The one way from a carrier to the capture, and on to every view.

use dissector::carrier::Unit;
use dissector::{Described, Endpoint, Sighting};

use crate::epan::Packet;
use crate::fields::YANGCBOR;
use crate::{demand, listeners, state};

/// A place that no unit is observed at.
const NEVER_OBSERVED: u32 = u32::MAX;

/// The place of the packet's next unit. Each pass that hands over the same units gets the same places.
pub fn next_place(packet: &Packet<'_>) -> u32 {
    packet.next_place()
}

/// The source and the destination of the packet's units.
pub fn ends(packet: &Packet<'_>) -> (Endpoint, Endpoint) {
    match packet.line(YANGCBOR.protocol) {
        Some(line) => (line, line),
        None => (packet.source(), packet.destination()),
    }
}

/// Has the capture describe a unit, lets `draw` add the description to the tree, and feeds the
/// listeners. Returns `None` if the unit is not about YANG data.
pub fn hand_over<'a, T>(
    packet: &Packet<'_>,
    place: u32,
    unit: &Unit<'a>,
    draw: impl FnOnce(&mut Described<'a>) -> T,
) -> Option<T> {
    hand_over_as(packet, place, packet.is_quoted(), unit, draw)
}

/// Works like [`hand_over`], for a caller that knows whether the unit is a quoted copy.
pub fn hand_over_as<'a, T>(
    packet: &Packet<'_>,
    place: u32,
    is_quoted: bool,
    unit: &Unit<'a>,
    draw: impl FnOnce(&mut Described<'a>) -> T,
) -> Option<T> {
    let (source, destination) = ends(packet);
    let mut sighting = Sighting::new(packet.frame(), packet.time(), source, destination);
    sighting.line_direction = packet.line_direction();
    // A quoted copy is not observed. Under a read filter, its own place may be the place of a unit
    // in a dropped frame.
    sighting.place = if is_quoted { NEVER_OBSERVED } else { place };
    let is_new = packet.is_first_pass() && !is_quoted;
    let mut described = state::with_capture(|capture| {
        if is_new {
            if capture.should_forget(sighting.frame) {
                capture.forget(&listeners::held(capture), sighting.time);
            }
            capture.observe(&sighting, unit)
        } else {
            capture.describe(&sighting, unit)
        }
    });
    // A `Described` is large, so it is borrowed instead of moved.
    let described = described.as_mut()?;
    if !YANGCBOR.protocol.is_enabled() {
        described.hide_payloads();
    }
    if is_new {
        demand::learn(described);
    }
    let narrowed = demand::narrow_tree(packet);
    let drawn = draw(described);
    drop(narrowed);
    listeners::feed(packet, described);
    Some(drawn)
}
