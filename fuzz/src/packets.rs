//! Reads an input as a capture. `captures/examples/fuzz-seeds.rs` writes the same form.
//!
//! Each packet is a byte of circumstances, a byte with its length, and its bytes. The circumstances
//! are, from the lowest bit up: the pause before it (2 bits), how much of it the capture lacks
//! (2 bits), the device's port (1 bit), and CoAP's framing (2 bits).

use std::time::Duration;

use dissector::carrier::coap::Framing;
use dissector::{Address, Endpoint, Sighting};

/// In milliseconds. The longer ones outlast a late message, a segment and an exchange.
const PAUSES: [u64; 4] = [10, 6_000, 61_000, 250_000];
const MISSING_BYTES: [usize; 4] = [0, 1, 3, 16];
const DEVICE_PORTS: [u16; 2] = [5683, 4000];
const FRAMINGS: [Framing; 4] = [
    Framing::Datagram,
    Framing::Datagram,
    Framing::Stream,
    Framing::WebSocket,
];

pub struct Packet<'a> {
    /// Those that were captured.
    pub bytes: &'a [u8],
    /// How many more there were on the wire.
    pub missing: usize,
    pub framing: Framing,
    frame: u32,
    time: Duration,
    device_port: u16,
}

impl Packet<'_> {
    pub fn seen_from_device(&self) -> Sighting {
        Sighting::new(self.frame, self.time, self.device(), client())
    }

    pub fn seen_from_client(&self) -> Sighting {
        Sighting::new(self.frame, self.time, client(), self.device())
    }

    fn device(&self) -> Endpoint {
        Endpoint {
            address: Address::new(&[192, 0, 2, 10]),
            port: self.device_port,
        }
    }
}

fn client() -> Endpoint {
    Endpoint {
        address: Address::new(&[192, 0, 2, 1]),
        port: 50_000,
    }
}

pub fn packets(mut input: &[u8]) -> Vec<Packet<'_>> {
    let mut packets = Vec::new();
    let mut time = Duration::ZERO;
    while let [circumstances, length, rest @ ..] = input {
        let (sent, next_packets) = rest.split_at(rest.len().min((*length).into()));
        input = next_packets;
        let bits = usize::from(*circumstances);
        time += Duration::from_millis(PAUSES[bits & 0b11]);
        let missing = MISSING_BYTES[(bits >> 2) & 0b11].min(sent.len());
        packets.push(Packet {
            bytes: &sent[..sent.len() - missing],
            missing,
            framing: FRAMINGS[(bits >> 5) & 0b11],
            frame: packets.len() as u32 + 1,
            time,
            device_port: DEVICE_PORTS[(bits >> 4) & 1],
        });
    }
    packets
}
