//! Finds every CoAP message that Wireshark has dissected, whatever it travelled in.
//!
//! The media type hook gives no method, token or empty message, and CoAP's own reassembly loses
//! transfers. So a postdissector reads where CoAP's items are, and parses those bytes itself.
//! epan supplies those items only on the first pass; later ones find the bytes again by a digest.

use std::hash::BuildHasher;
use std::ops::Range;

use dissector::carrier::coap::{Framing, Message};
use dissector::exchange::{MessageId, Sighting, Tracker};
use rustc_hash::FxBuildHasher;

use super::{capture, coreconf, payload, plugin};
use crate::epan::{Buffer, Field, Packet, Protocol};

#[derive(Default)]
pub struct Messages {
    tracker: Tracker,
    /// In the order of their frames.
    seen: Vec<Seen>,
}

#[derive(Clone, Copy)]
struct Seen {
    frame: u32,
    id: MessageId,
    /// Where the message starts in its data source, where its payload does, and where both end.
    start: u32,
    payload_start: u32,
    end: u32,
    missing: u32,
    digest: u32,
}

impl Seen {
    fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn is_in(&self, source: &Buffer<'_>) -> bool {
        source
            .bytes()
            .get(self.range())
            .is_some_and(|bytes| digest(bytes) == self.digest)
    }
}

fn digest(bytes: &[u8]) -> u32 {
    FxBuildHasher.hash_one(bytes) as u32
}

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
}

pub fn hand_off() {
    let Some(wanted) = Wanted::find() else { return };
    let dissector =
        plugin()
            .coreconf
            .protocol
            .dissector("coreconf", plugin().yangcbor.bug, move |packet| {
                let is_claimed = dissect(packet, wanted);
                payload::end_frame();
                is_claimed
            });
    dissector.run_after_all(&[wanted.coap, wanted.length, wanted.inner_code]);
}

fn dissect(packet: &Packet<'_>, wanted: Wanted) -> bool {
    let mut infos = Vec::new();
    if packet.is_first_pass() {
        for_each_message(packet, wanted, |source, range, message, framing| {
            if let Some(seen) = observe(packet, source, range, message, framing) {
                infos.extend(show(packet, source, &seen));
            }
        });
    } else {
        let frame = packet.frame();
        let all: Vec<_> = {
            let seen = &capture().coap.seen;
            seen[seen.partition_point(|seen| seen.frame < frame)..]
                .iter()
                .take_while(|seen| seen.frame == frame)
                .copied()
                .collect()
        };
        for seen in all {
            infos.extend(
                packet
                    .data_sources()
                    .find(|source| seen.is_in(source))
                    .and_then(|source| show(packet, source, &seen)),
            );
        }
    }
    if !infos.is_empty() && packet.wants_info() {
        packet.set_columns(c"CORECONF", Some(&infos.join("; ")));
    }
    !infos.is_empty()
}

/// Visits each message with its data source, and the range there that ends with its payload.
fn for_each_message<'p>(
    packet: &Packet<'p>,
    wanted: Wanted,
    mut visit: impl FnMut(Buffer<'p>, Range<usize>, &Message<'p>, Framing),
) {
    let mut items = packet.items_of(wanted.coap).peekable();
    // An ICMP error quotes a message that was seen already.
    if items.peek().is_none() || packet.is_quoted_by_icmp() {
        return;
    }
    let framing = match packet.items_of(wanted.length).next() {
        None => Framing::Datagram,
        Some(_) if packet.has_layer(wanted.websocket) => Framing::WebSocket,
        Some(_) => Framing::Stream,
    };
    let plaintexts: Vec<_> = packet.items_of(wanted.inner_code).collect();
    let (mut plaintexts, mut done) = (plaintexts.into_iter(), None::<(Buffer<'p>, usize)>);
    for (source, range) in items.collect::<Vec<_>>() {
        let missing = if range.end >= source.bytes().len() {
            source.missing()
        } else {
            0
        };
        // Wireshark 4.0 dissects only the first message of a segment; its item covers them all.
        let start = done
            .filter(|done| done.0.is(source) && range.contains(&(done.1 - 1)))
            .map_or(range.start, |done| done.1);
        let mut rest = source.bytes().get(start..range.end).unwrap_or_default();
        while let Some(outer) = Message::parse(rest, missing, framing) {
            let (range, is_protected) = (source.range_of(outer.bytes), outer.is_protected);
            (rest, done) = (&rest[outer.bytes.len()..], Some((source, range.end)));
            match is_protected.then(|| plaintexts.next()).flatten() {
                Some((plaintext, code)) => {
                    let range = code.start..plaintext.bytes().len();
                    let inner = plaintext
                        .bytes()
                        .get(range.clone())
                        .and_then(|bytes| outer.unprotected(bytes));
                    inner
                        .into_iter()
                        .for_each(|inner| visit(plaintext, range.clone(), &inner, framing));
                }
                None => visit(source, range, &outer, framing),
            }
        }
    }
}

fn observe(
    packet: &Packet<'_>,
    source: Buffer<'_>,
    range: Range<usize>,
    message: &Message<'_>,
    framing: Framing,
) -> Option<Seen> {
    let sighting = Sighting {
        frame: packet.frame(),
        time: packet.time(),
        source: packet.source(),
        destination: packet.destination(),
        framing,
    };
    let (settings, mut capture) = (plugin().preferences.settings(), capture());
    let (id, accepted) = capture
        .coap
        .tracker
        .observe(message, &sighting, &settings)?;
    if let Some((write, report)) =
        accepted.and_then(|write| Some((write, capture.coap.tracker.report(id)?)))
    {
        let addressed =
            capture
                .session
                .identifier_in_uri(&settings, &report, (write.request_frame, 0));
        capture
            .session
            .accept(&settings, report.device, &write, &addressed);
    }
    let seen = Seen {
        frame: sighting.frame,
        id,
        start: range.start as u32,
        payload_start: (range.end - message.payload.len()) as u32,
        end: range.end as u32,
        missing: message.missing as u32,
        digest: digest(&source.bytes()[range]),
    };
    capture.coap.seen.push(seen);
    Some(seen)
}

/// Returns the text for the Info column, unless the message is not about YANG data.
fn show<'p>(packet: &Packet<'p>, source: Buffer<'p>, seen: &Seen) -> Option<String> {
    let report = capture().coap.tracker.report(seen.id)?;
    let message = source.slice(seen.start as usize..seen.end as usize + seen.missing as usize);
    Some(coreconf::show(
        packet,
        message,
        (seen.payload_start - seen.start) as usize,
        &report,
    ))
}
