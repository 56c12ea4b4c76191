//! Who sent a message, and to whom.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::str::FromStr;

/// A network or link address. A serial line has the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Address {
    length: u8,
    bytes: [u8; 16],
}

impl Address {
    /// Keeps the first 16 bytes, which is all of an IP address.
    pub fn new(bytes: &[u8]) -> Self {
        let mut address = Self::default();
        let length = bytes.len().min(address.bytes.len());
        address.bytes[..length].copy_from_slice(&bytes[..length]);
        address.length = length as u8;
        address
    }

    /// Whether it stands for a group.
    pub fn is_multicast(&self) -> bool {
        self.ip()
            .is_some_and(|ip| ip.is_multicast() || ip == Ipv4Addr::BROADCAST)
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    pub(crate) fn ip(&self) -> Option<IpAddr> {
        if let Ok(octets) = <[u8; 4]>::try_from(self.bytes()) {
            return Some(octets.into());
        }
        <[u8; 16]>::try_from(self.bytes()).ok().map(IpAddr::from)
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
    /// Its network or link address.
    pub address: Address,
    /// 0 where the port does not matter.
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

    /// The same address, for a carrier whose ports do not tell devices apart.
    pub(crate) fn without_port(self) -> Self {
        Self { port: 0, ..self }
    }

    /// Whether `device` is this endpoint, or has its address where this one gives no port.
    pub fn covers(&self, device: &Self) -> bool {
        self.address == device.address && (self.port == 0 || self.as_device().port == device.port)
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.address.ip(), self.address.bytes()) {
            (Some(ip), _) if self.port == 0 => ip.fmt(f),
            (Some(ip), _) => SocketAddr::new(ip, self.port).fmt(f),
            (None, []) => f.write_str("serial"),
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
            Err(_) if text == "serial" => Ok(Self::default()),
            Err(_) => Err(format!(
                "\"{text}\" is not an IP address, an address with a port, or \"serial\""
            )),
        }
    }
}
