//! Capture files.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use etherparse::{IpHeaders, PacketBuilder, PacketBuilderStep};

pub const CLIENT: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::new(192, 0, 2, 1)), 49152);
pub const DEVICE: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::new(192, 0, 2, 10)), 5683);

/// A pcap file, whose frames are 10 ms apart from 2026-01-01 12:00 UTC on.
#[derive(Clone)]
pub struct Capture {
    pub bytes: Vec<u8>,
    microseconds: u64,
    /// The next sequence number of each direction of each TCP connection.
    sequence: HashMap<(SocketAddr, SocketAddr), u32>,
}

impl Default for Capture {
    fn default() -> Self {
        Self::with_link_type(1)
    }
}

impl Capture {
    pub fn with_link_type(link_type: u32) -> Self {
        let header = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 262_144, link_type];
        Self {
            bytes: header.map(u32::to_le_bytes).concat(),
            microseconds: 1_767_268_800_000_000,
            sequence: HashMap::new(),
        }
    }

    pub fn wait(&mut self, seconds: u64) -> &mut Self {
        self.microseconds += seconds * 1_000_000;
        self
    }

    pub fn frame(&mut self, frame: &[u8]) -> &mut Self {
        let (time, length) = (self.microseconds, frame.len() as u32);
        self.bytes.extend(
            [
                (time / 1_000_000) as u32,
                (time % 1_000_000) as u32,
                length,
                length,
            ]
            .map(u32::to_le_bytes)
            .concat(),
        );
        self.bytes.extend(frame);
        self.microseconds += 10_000;
        self
    }

    fn ip(from: SocketAddr, to: SocketAddr) -> PacketBuilderStep<IpHeaders> {
        let mac = |last: u8| [0x00, 0x00, 0x5e, 0x00, 0x53, last];
        match (from.ip(), to.ip()) {
            (IpAddr::V4(from), IpAddr::V4(to)) => PacketBuilder::ethernet2(
                mac(from.octets()[3]),
                mac(to.octets()[3]),
            )
            .ipv4(from.octets(), to.octets(), 64),
            (IpAddr::V6(from), IpAddr::V6(to)) => PacketBuilder::ethernet2(
                mac(from.octets()[15]),
                mac(to.octets()[15]),
            )
            .ipv6(from.octets(), to.octets(), 64),
            _ => panic!("{from} cannot reach {to}"),
        }
    }

    pub fn udp(&mut self, from: SocketAddr, to: SocketAddr, data: &[u8]) -> &mut Self {
        let mut frame = Vec::new();
        Self::ip(from, to)
            .udp(from.port(), to.port())
            .write(&mut frame, data)
            .expect("it fits in a datagram");
        self.frame(&frame)
    }

    /// One segment of a connection that was open before the capture began.
    pub fn tcp(&mut self, from: SocketAddr, to: SocketAddr, data: &[u8]) -> &mut Self {
        let [sequence, acknowledged] =
            [(from, to), (to, from)].map(|direction| *self.sequence.entry(direction).or_insert(1));
        self.sequence
            .insert((from, to), sequence + data.len() as u32);
        let mut frame = Vec::new();
        let segment = Self::ip(from, to)
            .tcp(from.port(), to.port(), sequence, u16::MAX)
            .ack(acknowledged)
            .psh();
        segment
            .write(&mut frame, data)
            .expect("it fits in a segment");
        self.frame(&frame)
    }
}
