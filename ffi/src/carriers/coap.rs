//! Finds every CoAP message that Wireshark has dissected, whatever it travelled in.
//!
//! The media type hook gives no method, token or empty message, and CoAP's own reassembly loses
//! transfers. So a postdissector reads where CoAP's items are, and parses those bytes itself.

use std::ops::Range;

use dissector::carrier::Unit;
use dissector::carrier::coap::{Framing, Message};

use super::coreconf;
use super::locations::{Locations, Span};
use crate::epan::{Buffer, Field, Packet, Protocol};
use crate::fields::{CORECONF, YANGCBOR};
use crate::hand_over::{hand_over, next_place};

static LOCATIONS: Locations<Location> = Locations::new();

/// Where the first pass has found a message.
#[derive(Clone, Copy)]
struct Location {
    place: u32,
    span: Span,
    framing: Framing,
    /// Whether the bytes are OSCORE's plaintext, which has no header.
    is_plaintext: bool,
}

impl Location {
    fn message_in<'p>(&self, source: Buffer<'p>) -> Option<Message<'p>> {
        let bytes = &source.bytes()[self.span.range()];
        if self.is_plaintext {
            let mut outer = Message::default();
            outer.bytes = bytes;
            return outer.unprotected(bytes);
        }
        Message::parse(bytes, self.span.missing(), self.framing)
    }
}

/// The fields of other dissectors that show where the messages are.
#[derive(Clone, Copy)]
struct Wanted {
    coap: Field,
    /// Present in every framing but the datagram's.
    length: Field,
    /// The first byte of what OSCORE has decrypted.
    inner_code: Field,
    websocket: Protocol,
}

impl Wanted {
    fn find() -> Option<Self> {
        Some(Self {
            coap: Field::find("coap")?,
            length: Field::find("coap.length")?,
            inner_code: Field::find("oscore.code")?,
            websocket: Protocol::find("websocket")?,
        })
    }

    fn framing(&self, packet: &Packet<'_>) -> Framing {
        match packet.items_of(self.length).next() {
            None => Framing::Datagram,
            Some(_) if packet.has_layer(self.websocket) => Framing::WebSocket,
            Some(_) => Framing::Stream,
        }
    }
}

pub fn hand_off() {
    let Some(wanted) = Wanted::find() else {
        return;
    };
    let dissector = CORECONF
        .exchange
        .protocol
        .dissector("coreconf", YANGCBOR.bug, move |packet| {
            dissect(packet, wanted)
        });
    dissector.run_after_all(&[wanted.coap, wanted.length, wanted.inner_code]);
}

pub fn forget_capture() {
    LOCATIONS.clear();
}

/// A message with its data source.
struct Found<'p> {
    source: Buffer<'p>,
    location: Location,
    message: Message<'p>,
}

fn dissect(packet: &Packet<'_>, wanted: Wanted) -> bool {
    let all = if packet.is_first_pass() {
        find_and_remember(packet, wanted)
    } else {
        find_again(packet)
    };
    let mut lines = Vec::new();
    for Found {
        source,
        location,
        message,
    } in all
    {
        let unit = Unit::Coap(message, location.framing);
        let line = hand_over(packet, location.place, &unit, |described| {
            coreconf::draw(packet, location.span.within(source), described);
            if packet.wants_info() {
                described.exchange_line()
            } else {
                String::new()
            }
        });
        lines.extend(line);
    }
    if !lines.is_empty() && packet.wants_info() {
        packet.set_columns(c"CORECONF", Some(&lines.join("; ")));
    }
    !lines.is_empty()
}

fn find_and_remember<'p>(packet: &Packet<'p>, wanted: Wanted) -> Vec<Found<'p>> {
    let all = find(packet, wanted);
    LOCATIONS.remember(packet.frame(), all.iter().map(|found| found.location));
    all
}

fn find_again<'p>(packet: &Packet<'p>) -> Vec<Found<'p>> {
    let found_at = |location: Location| {
        let source = location.span.find(packet)?;
        Some(Found {
            source,
            location,
            message: location.message_in(source)?,
        })
    };
    let locations = LOCATIONS.of_frame(packet.frame()).into_iter();
    locations.filter_map(found_at).collect()
}

fn find<'p>(packet: &Packet<'p>, wanted: Wanted) -> Vec<Found<'p>> {
    let mut all = Vec::new();
    // An ICMP error quotes a message that was seen already.
    if packet.items_of(wanted.coap).next().is_none() || packet.is_quoted_by_icmp() {
        return all;
    }
    let framing = wanted.framing(packet);
    let mut add = |source: Buffer<'p>, range: Range<usize>, message: Message<'p>, is_plaintext| {
        let location = Location {
            place: next_place(packet),
            span: Span::of(source, range, message.missing),
            framing,
            is_plaintext,
        };
        all.push(Found {
            source,
            location,
            message,
        });
    };
    let mut plaintexts = packet.items_of(wanted.inner_code);
    // The data source of the last message, and where that ends.
    let mut done: Option<(Buffer<'p>, usize)> = None;
    for (source, item) in packet.items_of(wanted.coap) {
        let missing = if item.end >= source.bytes().len() {
            source.missing()
        } else {
            0
        };
        // Wireshark 4.0 dissects only the first message of a segment; its item covers them all.
        let start = match done {
            Some((last_source, end)) if last_source.is(source) && item.contains(&(end - 1)) => end,
            _ => item.start,
        };
        let mut rest = source.bytes().get(start..item.end).unwrap_or_default();
        while let Some(outer) = Message::parse(rest, missing, framing) {
            let range = source.range_of(outer.bytes);
            rest = &rest[outer.bytes.len()..];
            done = Some((source, range.end));
            if !outer.is_protected {
                add(source, range, outer, false);
            } else if let Some((plaintext, code)) = plaintexts.next()
                && let Some(bytes) = plaintext.bytes().get(code.start..)
                && let Some(inner) = outer.unprotected(bytes)
            {
                add(plaintext, plaintext.range_of(bytes), inner, true);
            }
        }
    }
    all
}
