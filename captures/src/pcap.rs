//! Capture files.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use etherparse::{IpHeaders, PacketBuilder, PacketBuilderStep};

use crate::numbers::{link_type, port};

/// The client in the samples: `192.0.2.1:49152`.
pub const CLIENT: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::new(192, 0, 2, 1)), 49152);
/// The device in the samples: `192.0.2.10`, on CoAP's port.
pub const DEVICE: SocketAddr =
    SocketAddr::new(IpAddr::V4(Ipv4Addr::new(192, 0, 2, 10)), port::COAP);

const FIRST_FRAME: Duration = Duration::from_secs(1_767_268_800);
const BETWEEN_FRAMES: Duration = Duration::from_millis(10);

/// A pcap file, whose frames are 10 ms apart from 2026-01-01 12:00 UTC on. By default, of Ethernet.
#[derive(Clone)]
pub struct Capture {
    /// The file so far.
    pub bytes: Vec<u8>,
    /// The time of the next frame, since 1970.
    now: Duration,
    /// The next sequence number of each direction of each TCP connection.
    sequence: HashMap<(SocketAddr, SocketAddr), u32>,
}

impl Default for Capture {
    fn default() -> Self {
        Self::with_link_type(link_type::ETHERNET)
    }
}

impl Capture {
    /// An empty capture of another [`link_type`], to be filled with [`frame`](Self::frame).
    pub fn with_link_type(link_type: u32) -> Self {
        const MAGIC: u32 = 0xa1b2_c3d4;
        const VERSION_2_4: u32 = 0x0004_0002;
        const RESERVED: u32 = 0;
        const SNAPSHOT_LENGTH: u32 = 256 << 10;
        let header = [
            MAGIC,
            VERSION_2_4,
            RESERVED,
            RESERVED,
            SNAPSHOT_LENGTH,
            link_type,
        ];
        Self {
            bytes: header.map(u32::to_le_bytes).concat(),
            now: FIRST_FRAME,
            sequence: HashMap::new(),
        }
    }

    /// Lets time pass before the next frame.
    pub fn wait(&mut self, seconds: u64) -> &mut Self {
        self.wait_for(Duration::from_secs(seconds))
    }

    /// Lets any time pass before the next frame, also a part of a second.
    pub fn wait_for(&mut self, time: Duration) -> &mut Self {
        self.now += time;
        self
    }

    /// Adds a frame as it is.
    pub fn frame(&mut self, frame: &[u8]) -> &mut Self {
        let seconds = self.now.as_secs() as u32;
        let length = frame.len() as u32;
        let header = [seconds, self.now.subsec_micros(), length, length];
        self.bytes.extend(header.map(u32::to_le_bytes).concat());
        self.bytes.extend(frame);
        self.now += BETWEEN_FRAMES;
        self
    }

    /// Adds a datagram, over IPv4 or IPv6 as the addresses are.
    pub fn udp(&mut self, from: SocketAddr, to: SocketAddr, data: &[u8]) -> &mut Self {
        let mut frame = Vec::new();
        ethernet_and_ip(from.ip(), to.ip())
            .udp(from.port(), to.port())
            .write(&mut frame, data)
            .expect("it fits in a datagram");
        self.frame(&frame)
    }

    /// Adds the next segment of a connection that was open before the capture began.
    pub fn tcp(&mut self, from: SocketAddr, to: SocketAddr, data: &[u8]) -> &mut Self {
        const WINDOW: u16 = u16::MAX;
        let sequence = *self.sequence.entry((from, to)).or_insert(1);
        let acknowledged = *self.sequence.entry((to, from)).or_insert(1);
        self.sequence
            .insert((from, to), sequence + data.len() as u32);
        let mut frame = Vec::new();
        ethernet_and_ip(from.ip(), to.ip())
            .tcp(from.port(), to.port(), sequence, WINDOW)
            .ack(acknowledged)
            .psh()
            .write(&mut frame, data)
            .expect("it fits in a segment");
        self.frame(&frame)
    }

    /// Passes over a segment that was sent, and that the capture lacks.
    pub fn lose_tcp(&mut self, from: SocketAddr, to: SocketAddr, data: &[u8]) -> &mut Self {
        *self.sequence.entry((from, to)).or_insert(1) += data.len() as u32;
        self
    }
}

fn ethernet_and_ip(from: IpAddr, to: IpAddr) -> PacketBuilderStep<IpHeaders> {
    const HOP_LIMIT: u8 = 64;
    let ethernet = PacketBuilder::ethernet2(mac_address(from), mac_address(to));
    match (from, to) {
        (IpAddr::V4(from), IpAddr::V4(to)) => ethernet.ipv4(from.octets(), to.octets(), HOP_LIMIT),
        (IpAddr::V6(from), IpAddr::V6(to)) => ethernet.ipv6(from.octets(), to.octets(), HOP_LIMIT),
        _ => panic!("{from} cannot reach {to}"),
    }
}

/// One of the addresses for documentation (RFC 9542), which ends as the IP address does.
fn mac_address(address: IpAddr) -> [u8; 6] {
    let last_byte = match address {
        IpAddr::V4(address) => address.to_bits() as u8,
        IpAddr::V6(address) => address.to_bits() as u8,
    };
    [0x00, 0x00, 0x5e, 0x00, 0x53, last_byte]
}
