//! Finds every CoAP message that Wireshark has dissected, whatever it travelled in.
//!
//! The media type hook gives no method, token or empty message, and CoAP's own reassembly loses
//! transfers. So this module learns at the end of a frame where the messages are, and parses them
//! itself.

mod draw;

use std::ops::Range;
use std::sync::LazyLock;

use dissector::carrier::coap::{Framing, Message};
use dissector::carrier::{Unit, lookout};

use crate::epan::{Buffer, Field, Items, Marked, Packet, Protocol};
use crate::fields::CORECONF;
use crate::hand_over::{hand_over_as, next_place};
use crate::search::entrances::{self, Finder};
use crate::search::locations::{Locations, Span};
use crate::tree::needs_drawing;

/// The protocols that mark a layer as CoAP. `coap_for_tmf` is Thread's use of CoAP.
static LAYERS: LazyLock<Vec<Protocol>> = LazyLock::new(|| {
    let names = ["coap", "coap_for_tmf"].into_iter();
    names.filter_map(Protocol::find).collect()
});

static WANTED: LazyLock<Option<Wanted>> = LazyLock::new(Wanted::find);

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
    /// A field that is present in every framing but the datagram's.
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

    fn framing(&self, packet: &Packet<'_>, items: Items<'_>) -> Framing {
        if !items.has(self.length) {
            Framing::Datagram
        } else if packet.has_layer(self.websocket) {
            Framing::WebSocket
        } else {
            Framing::Stream
        }
    }
}

pub fn finder() -> Finder {
    let fields = WANTED
        .iter()
        .flat_map(|wanted| [wanted.coap, wanted.length, wanted.inner_code]);
    Finder {
        protocol: CORECONF.exchange.protocol,
        name: "coreconf",
        read: dissect,
        fields: fields.collect(),
        reads_datagrams: true,
        layers: LAYERS.clone(),
    }
}

/// Whether the first pass will find the message that Wireshark is dissecting.
pub fn will_find(packet: &Packet<'_>) -> bool {
    entrances::has_items(packet) || marked_datagrams(packet).next().is_some()
}

pub fn forget_capture() {
    LOCATIONS.clear();
}

fn dissect(packet: &Packet<'_>) -> bool {
    let mut frame = Frame {
        packet,
        info: String::new(),
        is_claimed: false,
    };
    if packet.is_first_pass() {
        LOCATIONS.remember(packet.frame(), None);
        frame.read_marked();
        if entrances::has_items(packet)
            && !packet.is_quoted()
            && let Some(wanted) = *WANTED
        {
            frame.read_items(wanted);
        }
    } else {
        frame.read_again();
    }
    if !frame.info.is_empty() {
        packet.set_columns(c"CORECONF", Some(frame.info));
    }
    frame.is_claimed
}

/// Each datagram that UDP has given to CoAP.
fn marked_datagrams<'p>(packet: &Packet<'p>) -> impl Iterator<Item = Marked<'p>> {
    let is_coap = |marked: &Marked<'_>| marked.carried().is_some_and(|next| LAYERS.contains(&next));
    packet.marks().packets().filter(is_coap)
}

/// A frame whose messages are being read.
struct Frame<'f, 'p> {
    packet: &'f Packet<'p>,
    /// The text for the Info column, if anything shows that column.
    info: String,
    is_claimed: bool,
}

impl<'p> Frame<'_, 'p> {
    fn read_marked(&mut self) {
        for marked in marked_datagrams(self.packet) {
            let payload = &marked.bytes[lookout::udp_payload(marked.bytes)];
            let range = marked.source.range_of(payload);
            let missing = missing_after(marked.source, &range);
            let Some(message) = Message::parse(payload, missing, Framing::Datagram) else {
                continue;
            };
            let location = self.locate(marked.source, range, &message, Framing::Datagram);
            self.take_new(marked.source, location, message);
        }
    }

    fn read_items(&mut self, wanted: Wanted) {
        let items = self.packet.items();
        let framing = wanted.framing(self.packet, items);
        let mut plaintexts = items.of(wanted.inner_code);
        // The data source of the last message, and where the message ends.
        let mut done: Option<(Buffer<'p>, usize)> = None;
        for (source, item) in items.of(wanted.coap) {
            let is_same = |marked: Marked<'p>| {
                marked.source.is(source) && source.range_of(marked.bytes).contains(&item.start)
            };
            if marked_datagrams(self.packet).any(is_same) {
                continue;
            }
            let missing = missing_after(source, &item);
            // Wireshark 4.0 dissects only the first message of a segment; its item covers them all.
            let start = match done {
                Some((last, end)) if last.is(source) && item.contains(&(end - 1)) => end,
                _ => item.start,
            };
            let mut rest = source.bytes().get(start..item.end).unwrap_or_default();
            while let Some(outer) = Message::parse(rest, missing, framing) {
                let range = source.range_of(outer.bytes);
                rest = &rest[outer.bytes.len()..];
                done = Some((source, range.end));
                if !outer.is_protected {
                    let location = self.locate(source, range, &outer, framing);
                    self.take_new(source, location, outer);
                } else if let Some((plaintext, code)) = plaintexts.next()
                    && let Some(bytes) = plaintext.bytes().get(code.start..)
                    && let Some(inner) = outer.unprotected(bytes)
                {
                    let location = Location {
                        is_plaintext: true,
                        ..self.locate(plaintext, plaintext.range_of(bytes), &inner, framing)
                    };
                    self.take_new(plaintext, location, inner);
                }
            }
        }
    }

    fn read_again(&mut self) {
        for location in LOCATIONS.of_frame(self.packet.frame()) {
            if let Some(source) = location.span.find(self.packet)
                && let Some(message) = location.message_in(source)
            {
                self.take(source, location, message);
            }
        }
    }

    fn locate(
        &self,
        source: Buffer<'p>,
        range: Range<usize>,
        message: &Message<'p>,
        framing: Framing,
    ) -> Location {
        Location {
            place: next_place(self.packet),
            span: Span::of(source, range, message.missing),
            framing,
            is_plaintext: false,
        }
    }

    #[inline]
    fn take_new(&mut self, source: Buffer<'p>, location: Location, message: Message<'p>) {
        LOCATIONS.add(self.packet.frame(), location);
        self.take(source, location, message)
    }

    #[inline]
    fn take(&mut self, source: Buffer<'p>, location: Location, message: Message<'p>) {
        let packet = self.packet;
        let unit = Unit::Coap(message, location.framing);
        let taken = hand_over_as(packet, location.place, false, &unit, |described| {
            if needs_drawing(packet, described) {
                draw::message(packet, location.span.within(source), described);
            }
            if packet.wants_info() {
                if !self.info.is_empty() {
                    self.info.push_str("; ");
                }
                described.push_exchange_line(&mut self.info);
            }
        });
        self.is_claimed |= taken.is_some();
    }
}

/// How many bytes the capture lacks at the end of the data whose captured part is at `range`.
fn missing_after(source: Buffer<'_>, range: &Range<usize>) -> usize {
    if range.end >= source.bytes().len() {
        source.missing()
    } else {
        0
    }
}
