//! The `restconf` protocol: YANG data over HTTP/1.1 and HTTP/2, and posted notifications.

mod draw;
mod fields;
mod items;
pub mod sides;
mod start;

use std::sync::LazyLock;

use dissector::carrier::http::{self, Message};
use dissector::carrier::{Details, Unit};

use crate::epan::{Packet, Protocol};
use crate::hand_over::{ends, hand_over, next_place};
use crate::search::entrances::{self, Finder};
use crate::search::locations::{Locations, Span};
use crate::state;
use dissector::Sighting;
use fields::FIELDS;
use items::{Found, Wanted};

/// A unit that is about YANG data.
#[derive(Clone, Copy)]
struct Location {
    place: u32,
    body: Option<Span>,
}

static LOCATIONS: Locations<Location> = Locations::new();

static WANTED: LazyLock<Wanted> = LazyLock::new(Wanted::find);

static HTTP: LazyLock<Vec<Protocol>> = LazyLock::new(|| {
    let names = ["http", "http2"].into_iter();
    names.filter_map(Protocol::find).collect()
});

pub fn register() {
    LazyLock::force(&FIELDS);
}

pub fn finder() -> Finder {
    Finder {
        protocol: FIELDS.exchange.protocol,
        name: "restconf",
        read: |packet| dissect(packet, &WANTED),
        fields: WANTED.fields(),
        reads_datagrams: false,
        layers: HTTP.clone(),
    }
}

pub fn forget_capture() {
    LOCATIONS.clear();
    sides::forget_capture();
}

/// Whether the body that the media type hook is given will be shown by the RESTCONF dissector.
pub fn takes(packet: &Packet<'_>, media_type: &str) -> bool {
    static MULTIPART: LazyLock<Option<Protocol>> =
        LazyLock::new(|| Protocol::find("mime_multipart"));
    http::MEDIA_TYPES.contains(&media_type)
        && FIELDS.exchange.protocol.is_enabled()
        && has_http(packet)
        && !MULTIPART.is_some_and(|multipart| packet.has_layer(multipart))
}

fn has_http(packet: &Packet<'_>) -> bool {
    HTTP.iter().any(|http| packet.has_layer(*http))
}

fn dissect(packet: &Packet<'_>, wanted: &Wanted) -> bool {
    if packet.is_first_pass() {
        recall_skipped_request(packet);
    }
    // A frame after a lost segment need not complete a message, and then has no layer of HTTP.
    if packet.is_first_pass() && wanted.follows_lost_segment(packet) {
        let mut loss = Message::default();
        loss.is_loss = true;
        hand_over(packet, next_place(packet), &Unit::Http(loss), |_| ());
    }
    if !has_http(packet) || packet.is_quoted() {
        return false;
    }
    let all = if packet.is_first_pass() {
        sides::record_headers(packet);
        let found = items::find(packet, wanted).into_iter();
        found.map(|found| (next_place(packet), found)).collect()
    } else {
        find_again(packet)
    };
    let mut lines = Vec::new();
    let mut locations = Vec::new();
    let mut name = c"RESTCONF";
    for (place, Found { message, body }) in all {
        hand_over(packet, place, &Unit::Http(message), |described| {
            if let Details::Http(details) = &described.details {
                draw::message(packet, body, described, details);
                if details.is_posted_notification {
                    name = c"HTTPS-notif";
                }
            }
            locations.push(Location {
                place,
                body: body.map(|(_, span)| span),
            });
            if packet.wants_info() {
                lines.push(described.exchange_line());
            }
        });
    }
    let is_claimed = !locations.is_empty();
    if packet.is_first_pass() {
        LOCATIONS.remember(packet.frame(), locations);
        if is_claimed {
            entrances::watch_ports(packet);
        }
    }
    if !lines.is_empty() {
        // HTTP's own Info has the method and the path too.
        packet.clear_info_fence();
        packet.set_columns(name, Some(lines.join("; ")));
    }
    is_claimed
}

fn recall_skipped_request(packet: &Packet<'_>) {
    let Some(request) = entrances::take_skipped_request() else {
        return;
    };
    let (mut client, mut server) = ends(packet);
    if [client.port, server.port] != request.ports {
        (client, server) = (server, client);
    }
    if let Some(message) = request.message() {
        let sighting = Sighting::new(request.frame, request.time, client, server);
        state::with_capture(|capture| capture.recall(&sighting, &Unit::Http(message)));
    }
}

fn find_again<'p>(packet: &Packet<'p>) -> Vec<(u32, Found<'p>)> {
    let found_at = |location: Location| {
        let mut message = Message::default();
        let mut body = None;
        if let Some(span) = location.body {
            let source = span.find(packet)?;
            message.body = &source.bytes()[span.range()];
            message.missing = span.missing();
            body = Some((source, span));
        }
        Some((location.place, Found { message, body }))
    };
    let locations = LOCATIONS.of_frame(packet.frame()).into_iter();
    locations.filter_map(found_at).collect()
}
