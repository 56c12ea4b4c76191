//! Says from the bytes of a UDP datagram or a TCP segment whether a carrier may be in it.
//!
//! The caller asks before it does costly work on a packet. In doubt, the answer is yes.

use std::ops::Range;
use std::time::Duration;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::coap::{Framing, Message};
use super::http::browsing::{Browsing, Interest, Segment};
use crate::format::Format;

/// The protocol that a port belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// UDP, and DTLS over it.
    Udp,
    /// TCP, and TLS over it.
    Tcp,
}

/// What a packet may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// No carrier.
    Nothing,
    /// A datagram that reads as one CoAP message, all of it in the clear.
    PlainCoap,
    /// Plain CoAP with a Content-Format of YANG's, between ports that were given to [`Lookout::confirm_coreconf`].
    #[deprecated = "only `Lookout::confirm_coreconf` leads to this; expect `PlainCoap`"]
    Coreconf,
    /// Something that must be decrypted or reassembled before its carrier is known.
    Layered,
}

/// The ports on which any packet may hold a carrier. A port once watched stays so.
#[derive(Debug)]
pub struct Lookout {
    /// A bit for each port of each transport.
    watched: [[u64; PORTS / 64]; 2],
    /// A bit for each port that has HTTP/1 in the clear.
    http_ports: [u64; PORTS / 64],
    /// The pairs of source and destination port that the deprecated `confirm_coreconf` has recorded.
    pub(crate) coreconf_ports: FxHashSet<[u8; 4]>,
}

const PORTS: usize = 1 << 16;
const UDP_HEADER_LENGTH: usize = 8;
const SHORTEST_TCP_HEADER: usize = 20;

impl Default for Lookout {
    fn default() -> Self {
        Self::new()
    }
}

impl Lookout {
    /// Makes a lookout that watches no port.
    pub const fn new() -> Self {
        Self {
            watched: [[0; PORTS / 64]; 2],
            http_ports: [0; PORTS / 64],
            coreconf_ports: FxHashSet::with_hasher(FxBuildHasher),
        }
    }

    /// Watches a port that is known to have HTTP, CoAP over a stream, or records that are decrypted.
    pub fn watch(&mut self, transport: Transport, port: u16) {
        self.watched[transport as usize][usize::from(port / 64)] |= 1 << (port % 64);
    }

    fn is_watched(&self, transport: Transport, port: u16) -> bool {
        self.watched[transport as usize][usize::from(port / 64)] & 1 << (port % 64) != 0
    }

    /// Makes [`inspect_with`](Self::inspect_with) take every segment on a port for HTTP/1.
    #[doc(hidden)]
    pub fn expect_http(&mut self, port: u16) {
        self.http_ports[usize::from(port / 64)] |= 1 << (port % 64);
    }

    /// Works like [`inspect`](Self::inspect) on a TCP segment, but leaves HTTP/1 alone where
    /// `browsing` finds it of no interest. `sighting` gives the segment's frame and its time.
    #[doc(hidden)]
    #[inline]
    pub fn inspect_with(
        &mut self,
        browsing: &mut Browsing,
        packet: &[u8],
        sighting: impl FnOnce() -> (u32, Duration),
    ) -> Sign {
        let Some(header) = packet.first_chunk::<12>() else {
            return self.inspect(Transport::Tcp, packet);
        };
        let number = |at: usize| {
            u32::from_be_bytes([header[at], header[at + 1], header[at + 2], header[at + 3]])
        };
        let ports = [(number(0) >> 16) as u16, number(0) as u16];
        let payload = tcp_payload(packet);
        if ports
            .iter()
            .any(|port| self.is_watched(Transport::Tcp, *port))
        {
            return Sign::Layered;
        }
        if starts_proxy_header(payload) || starts_handshake(payload, TLS_MAJOR_VERSION) {
            return self.inspect_segment(ports, payload);
        }
        let starts_message = starts_http(payload);
        let has_http = |port: &u16| self.http_ports[usize::from(port / 64)] & 1 << (port % 64) != 0;
        if !ports.iter().any(has_http) {
            if !starts_message {
                return Sign::Nothing;
            }
            ports.into_iter().for_each(|port| self.expect_http(port));
        }
        let segment = Segment {
            ports,
            sequence: number(4),
            acknowledged: number(8),
            payload,
            starts_message,
        };
        match browsing.look(&segment, sighting) {
            Interest::None => return Sign::Nothing,
            Interest::Connection => {}
            Interest::Ports => ports
                .into_iter()
                .for_each(|port| self.watch(Transport::Tcp, port)),
        }
        Sign::Layered
    }

    /// Says what a packet may hold. `packet` starts with its transport's header.
    #[inline]
    pub fn inspect(&mut self, transport: Transport, packet: &[u8]) -> Sign {
        let Some(&[a, b, c, d]) = packet.first_chunk() else {
            return Sign::Nothing;
        };
        let ports = [u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])];
        if ports.iter().any(|port| self.is_watched(transport, *port)) {
            return Sign::Layered;
        }
        match transport {
            Transport::Udp => self.inspect_datagram([a, b, c, d], &packet[udp_payload(packet)]),
            Transport::Tcp => self.inspect_segment(ports, tcp_payload(packet)),
        }
    }

    #[inline]
    fn inspect_datagram(&self, ports: [u8; 4], payload: &[u8]) -> Sign {
        if starts_handshake(payload, DTLS_MAJOR_VERSION) {
            return Sign::Layered;
        }
        if self.coreconf_ports.contains(&ports) && states_yang(payload) {
            #[expect(deprecated)]
            return Sign::Coreconf;
        }
        match Message::is_protected_datagram(payload) {
            None => Sign::Nothing,
            Some(false) => Sign::PlainCoap,
            Some(true) => Sign::Layered,
        }
    }

    fn inspect_segment(&mut self, ports: [u16; 2], payload: &[u8]) -> Sign {
        if starts_http(payload) || starts_proxy_header(payload) {
            // The segments that follow may start anywhere in a message.
            for port in ports {
                self.watch(Transport::Tcp, port);
            }
            return Sign::Layered;
        }
        if starts_handshake(payload, TLS_MAJOR_VERSION) {
            return Sign::Layered;
        }
        Sign::Nothing
    }
}

/// Where the captured part of the payload is in a datagram that starts with its UDP header.
#[inline]
pub fn udp_payload(datagram: &[u8]) -> Range<usize> {
    let Some(&[_, _, _, _, high, low, _, _]) = datagram.first_chunk() else {
        return 0..0;
    };
    let end = match usize::from(u16::from_be_bytes([high, low])) {
        // A jumbogram (RFC 2675).
        0 => datagram.len(),
        stated => stated.clamp(UDP_HEADER_LENGTH, datagram.len()),
    };
    UDP_HEADER_LENGTH..end
}

/// The captured payload of a segment that starts with its TCP header.
#[inline]
pub fn tcp_payload(segment: &[u8]) -> &[u8] {
    const DATA_OFFSET: usize = 12;
    let words = segment.get(DATA_OFFSET).map_or(0, |byte| byte >> 4);
    let start = (4 * usize::from(words)).max(SHORTEST_TCP_HEADER);
    segment.get(start..).unwrap_or_default()
}

/// Whether a CoAP message states by itself that it is about YANG data.
fn states_yang(payload: &[u8]) -> bool {
    Message::parse(payload, 0, Framing::Datagram).is_some_and(|message| {
        let code = message.code;
        let format = message.content_format.and_then(Format::from_content_format);
        format.is_some()
            && !message.is_protected
            && (code.is_request() || code.is_success() || code.is_error())
    })
}

const TLS_MAJOR_VERSION: u8 = 3;
const DTLS_MAJOR_VERSION: u8 = 0xfe;

/// Data may follow the end of a handshake at once, before anything has been decrypted on its port.
fn starts_handshake(payload: &[u8], major_version: u8) -> bool {
    const CHANGE_CIPHER_SPEC: u8 = 20;
    const HANDSHAKE: u8 = 22;
    matches!(payload, [CHANGE_CIPHER_SPEC | HANDSHAKE, major, ..] if *major == major_version)
}

/// HAProxy's header, in either version, stands before the first request in its segment.
fn starts_proxy_header(payload: &[u8]) -> bool {
    payload.starts_with(b"PROXY ") || payload.starts_with(b"\r\n\r\n\0\r\nQUIT\n")
}

/// Whether the first line is a status line, a request line, or the start of one that is long.
fn starts_http(payload: &[u8]) -> bool {
    const VERSION: &[u8] = b"HTTP/";
    const LONGEST_METHOD: usize = 24;
    let is_version = |word: &[u8]| {
        word.get(..VERSION.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(VERSION))
    };
    let in_method = |byte: &&u8| byte.is_ascii_alphabetic() || matches!(byte, b'-' | b'_');
    let method = payload.iter().take(LONGEST_METHOD).take_while(in_method);
    match &payload[method.count()..] {
        _ if is_version(payload) => true,
        rest if rest.len() == payload.len() => false,
        [b' ', b'/' | b'*', ..] => true,
        [b' ', rest @ ..] => {
            let mut line = rest.split(|byte| *byte == b'\r');
            let mut words = line.next().unwrap_or_default().rsplit(|byte| *byte == b' ');
            words.next().is_some_and(is_version)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn udp(lookout: &mut Lookout, port: u16, payload: &[u8]) -> Sign {
        let length = (8 + payload.len()) as u16;
        let header = [port, 50_000, length, 0].map(u16::to_be_bytes).concat();
        lookout.inspect(Transport::Udp, &[&header, payload].concat())
    }

    fn tcp(lookout: &mut Lookout, ports: [u16; 2], payload: &[u8]) -> Sign {
        let mut header = ports.map(u16::to_be_bytes).concat();
        header.resize(24, 0);
        header[12] = 6 << 4;
        lookout.inspect(Transport::Tcp, &[&header, payload].concat())
    }

    #[test]
    fn a_datagram_is_told_by_its_bytes_on_any_port() {
        let cases: [(&[u8], Sign); 6] = [
            (b"\x40\x01\x00\x01\xb1c", Sign::PlainCoap),
            (b"\x40\x02\x00\x01\x91\x09\xffsecret", Sign::Layered),
            (b"\x16\xfe\xfd\x00\x00", Sign::Layered),
            (b"\x17\xfe\xfd\x00\x01", Sign::Nothing),
            (b"\x12\x34\x01\x00\x00\x01", Sign::Nothing),
            (b"", Sign::Nothing),
        ];
        for (payload, sign) in cases {
            assert_eq!(udp(&mut Lookout::new(), 7, payload), sign, "{payload:02x?}");
        }
    }

    #[test]
    fn a_watched_port_holds_for_its_own_transport_only() {
        let mut lookout = Lookout::new();
        lookout.watch(Transport::Udp, 5684);
        assert_eq!(udp(&mut lookout, 5684, b"\x17\xfe\xfd"), Sign::Layered);
        assert_eq!(udp(&mut lookout, 5685, b"\x17\xfe\xfd"), Sign::Nothing);
        assert_eq!(tcp(&mut lookout, [5684, 1], b"\x17\x03"), Sign::Nothing);
    }

    #[test]
    fn the_start_of_http_has_its_ports_watched() {
        let starts: [&[u8]; 8] = [
            b"PROXY TCP4 192.0.2.1 192.0.2.2 40000 9\r\nGET / HTTP/1.1\r\n",
            b"\r\n\r\n\0\r\nQUIT\n\x20\0\0\0GET / HTTP/1.1\r\n",
            b"GET /restconf/data HTTP/1.1\r\n",
            b"GET /a-line-that-goes-on-in-the-next-segme",
            b"PATCH http://switch/restconf/data HTTP/1.1\r\n",
            b"CONNECT switch:443 HTTP/1.1\r\n",
            b"HTTP/1.1 200 OK\r\n",
            b"PRI * HTTP/2.0\r\n",
        ];
        for start in starts {
            let mut lookout = Lookout::new();
            assert_eq!(tcp(&mut lookout, [40_000, 9], b"{}"), Sign::Nothing);
            assert_eq!(tcp(&mut lookout, [40_000, 9], start), Sign::Layered);
            assert_eq!(tcp(&mut lookout, [9, 40_001], b"{}"), Sign::Layered);
        }
    }

    #[test]
    fn other_streams_are_passed_over() {
        let mut lookout = Lookout::new();
        assert_eq!(tcp(&mut lookout, [1, 2], b"\x16\x03\x01"), Sign::Layered);
        let others: [&[u8]; 4] = [b"\x17\x03\x03", b"SSH-2.0-x\r\n", b"USER anna\r\n", b""];
        for other in others {
            assert_eq!(tcp(&mut lookout, [1, 2], other), Sign::Nothing);
        }
    }

    #[test]
    fn the_payload_ends_where_the_header_or_the_capture_says() {
        let with_length = |length: u8| udp_payload(&[0, 1, 0, 2, 0, length, 0, 0, 1, 2, 3, 4]);
        assert_eq!([10, 99, 0, 3].map(with_length), [8..10, 8..12, 8..12, 8..8]);
        assert_eq!(udp_payload(&[0; 7]), 0..0);
    }
}
