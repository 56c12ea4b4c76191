//! Finds NETCONF in SSH's decrypted channels. Wireshark has no table for those, so the data is read
//! at the end of the frame, from behind each item that has its length.

use std::sync::LazyLock;

use dissector::carrier::netconf::Piece;

use super::fields::FIELDS;
use super::{is_in_session, read_piece, set_columns};
use crate::epan::{Buffer, Field, Packet, Protocol};
use crate::search::entrances::Finder;
use crate::search::locations::{Locations, Span};

/// The data of one message of a channel.
#[derive(Clone, Copy)]
struct Location {
    channel: u32,
    data: Span,
}

static LOCATIONS: Locations<Location> = Locations::new();
static SSH: LazyLock<Option<Protocol>> = LazyLock::new(|| Protocol::find("ssh"));
static DATA_LENGTH: LazyLock<Option<Field>> =
    LazyLock::new(|| Field::find("ssh.channel_data_length"));

pub fn finder() -> Finder {
    Finder {
        protocol: FIELDS.exchange.protocol,
        name: "netconf",
        read: dissect,
        fields: Vec::from_iter(*DATA_LENGTH),
        reads_datagrams: false,
        layers: Vec::from_iter(*SSH),
    }
}

pub fn forget_capture() {
    LOCATIONS.clear();
}

fn dissect(packet: &Packet<'_>) -> bool {
    if !SSH.is_some_and(|ssh| packet.has_layer(ssh)) || packet.is_quoted() {
        return false;
    }
    if packet.is_first_pass() {
        let items = DATA_LENGTH
            .iter()
            .flat_map(|field| packet.items().of(*field));
        let found: Vec<_> = items
            .filter_map(|(source, length)| locate(packet, source, length.start))
            .collect();
        LOCATIONS.remember(packet.frame(), found);
    }
    let locations = LOCATIONS.of_frame(packet.frame());
    let mut lines = Vec::new();
    for Location { channel, data } in &locations {
        if let Some(buffer) = data.find(packet).map(|source| data.within(source)) {
            let mut piece = Piece::new(buffer.bytes());
            piece.channel = *channel;
            lines.extend(read_piece(packet, buffer, piece, None));
        }
    }
    if !locations.is_empty() {
        packet.clear_info_fence();
        set_columns(packet, &lines);
    }
    !locations.is_empty()
}

/// The data whose length is at `offset`, if it is NETCONF's. The channel stands before the length (RFC 4254 section 5.2).
fn locate(packet: &Packet<'_>, source: Buffer<'_>, offset: usize) -> Option<Location> {
    const CHANNEL_DATA: u8 = 94;
    let bytes = source.bytes();
    let number = |at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?));
    let channel = number(offset.checked_sub(4)?)?;
    let data = offset + 4..(offset + 4).checked_add(number(offset)? as usize)?;
    let is_data = bytes.get(offset.checked_sub(5)?) == Some(&CHANNEL_DATA);
    (is_data && is_in_session(packet, bytes.get(data.clone())?, Some(channel))).then(|| Location {
        channel,
        data: Span::of(source, data, 0),
    })
}
