//! Who sent a message, and to whom.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::str::FromStr;

/// A network or link address, or a serial line. A line with no name has the empty address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    kind: Kind,
    length: u8,
    bytes: [u8; 16],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Kind {
    #[default]
    Network,
    /// The bytes are a serial port's name.
    SerialPort,
    /// The bytes are the numbers of a bus and a device.
    Usb,
}

impl Address {
    /// Makes an address of at most the first 16 bytes, which is enough for any IP address.
    #[inline]
    pub fn new(bytes: &[u8]) -> Self {
        let mut address = Self::default();
        let length = bytes.len().min(address.bytes.len());
        address.bytes[..length].copy_from_slice(&bytes[..length]);
        address.length = length as u8;
        address
    }

    /// A serial port, by the last 16 characters of its file's name.
    pub fn serial_port(path: &str) -> Self {
        let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
        // A capture file may give any text.
        let mut characters: Vec<_> = name.bytes().filter(u8::is_ascii_graphic).collect();
        characters.drain(..characters.len().saturating_sub(16));
        match &characters[..] {
            [] => Self::default(),
            name => Self {
                kind: Kind::SerialPort,
                ..Self::new(name)
            },
        }
    }

    /// A serial adapter on a USB.
    pub fn usb(bus: u16, device: u16) -> Self {
        Self {
            kind: Kind::Usb,
            ..Self::new(&[bus.to_be_bytes(), device.to_be_bytes()].concat())
        }
    }

    /// Whether the address is multicast or broadcast.
    pub fn is_multicast(&self) -> bool {
        self.ip()
            .is_some_and(|ip| ip.is_multicast() || ip == Ipv4Addr::BROADCAST)
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    pub(crate) fn ip(&self) -> Option<IpAddr> {
        if self.kind != Kind::Network {
            return None;
        }
        if let Ok(octets) = <[u8; 4]>::try_from(self.bytes()) {
            return Some(octets.into());
        }
        <[u8; 16]>::try_from(self.bytes()).ok().map(IpAddr::from)
    }
}

impl Hash for Address {
    /// Each message is looked up by its addresses several times, so this takes as few steps as it can.
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u128(u128::from_ne_bytes(self.bytes));
    }
}

impl From<IpAddr> for Address {
    fn from(address: IpAddr) -> Self {
        match address {
            IpAddr::V4(address) => Self::new(&address.octets()),
            IpAddr::V6(address) => Self::new(&address.octets()),
        }
    }
}

/// One end of a conversation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Endpoint {
    /// The network or link address.
    pub address: Address,
    /// The port, or 0 if it does not matter. For a USB adapter, this numbers the adapter's lines from 0.
    pub port: u16,
}

impl Endpoint {
    /// The device behind a server's endpoint. Other ports than CoAP's own tell devices apart,
    /// because that is how a terminal server or a gateway offers several.
    pub fn as_device(self) -> Self {
        Self {
            port: if matches!(self.port, 5683 | 5684) {
                0
            } else {
                self.port
            },
            ..self
        }
    }

    /// The address alone, for a carrier whose ports do not tell devices apart.
    pub(crate) fn without_port(self) -> Self {
        Self { port: 0, ..self }
    }

    /// Whether `device` is this endpoint, or has its address while this endpoint gives no port.
    /// `serial` covers every line.
    pub fn covers(&self, device: &Self) -> bool {
        if *self == Self::default() && device.address.kind != Kind::Network {
            return true;
        }
        self.address == device.address && (self.port == 0 || self.as_device().port == device.port)
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.address.ip(), self.address.bytes()) {
            (Some(ip), _) if self.port == 0 => ip.fmt(f),
            (Some(ip), _) => SocketAddr::new(ip, self.port).fmt(f),
            (None, []) => f.write_str("serial"),
            (None, name) if self.address.kind == Kind::SerialPort => {
                write!(f, "serial:{}", String::from_utf8_lossy(name))
            }
            (None, &[bus_high, bus_low, device_high, device_low]) => {
                let bus = u16::from_be_bytes([bus_high, bus_low]);
                let device = u16::from_be_bytes([device_high, device_low]);
                match self.port {
                    0 => write!(f, "usb:{bus}.{device}"),
                    earlier => write!(f, "usb:{bus}.{device}#{}", u32::from(earlier) + 1),
                }
            }
            (None, bytes) => {
                let pairs: Vec<_> = bytes.chunks(1).map(hex::encode).collect();
                f.write_str(&pairs.join(":"))
            }
        }
    }
}

impl FromStr for Endpoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let socket = text
            .parse()
            .or_else(|_| text.parse().map(|ip| SocketAddr::new(ip, 0)));
        match socket {
            Ok(socket) => Ok(Self {
                address: socket.ip().into(),
                port: socket.port(),
            }),
            Err(_) => parse_line(text).ok_or_else(|| {
                format!(
                    "\"{text}\" is not an IP address, an address with a port, or a line such as \
                     serial, serial:ttyACM0 or usb:1.5"
                )
            }),
        }
    }
}

fn parse_line(text: &str) -> Option<Endpoint> {
    if text == "serial" {
        return Some(Endpoint::default());
    }
    if let Some(name) = text.strip_prefix("serial:") {
        let address = Address::serial_port(name);
        return Some(Endpoint { address, port: 0 });
    }
    let (bus, rest) = text.strip_prefix("usb:")?.split_once('.')?;
    let (device, line) = rest.split_once('#').unwrap_or((rest, "1"));
    Some(Endpoint {
        address: Address::usb(bus.parse().ok()?, device.parse().ok()?),
        port: line.parse::<u16>().ok()?.checked_sub(1)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_read_as_it_is_written() {
        for name in ["serial", "serial:COM3", "usb:1.5", "usb:2.17#3"] {
            assert_eq!(name.parse::<Endpoint>().unwrap().to_string(), name);
        }
        let address = Address::serial_port("/dev/tty\u{1b}ACM0");
        assert_eq!(Endpoint { address, port: 0 }.to_string(), "serial:ttyACM0");
    }

    #[test]
    fn serial_covers_every_line_and_no_host() {
        let covers = |name: &str| Endpoint::default().covers(&name.parse().unwrap());
        assert!(covers("usb:1.5#2") && covers("serial:COM3"));
        assert!(!covers("192.0.2.1"));
    }
}
