//! The content of stand-in tags, and the text that each stands for (draft-bormann-cbor-yang-standin).

use std::borrow::Cow;
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use chrono::{DateTime, Datelike, Timelike, Utc};
use sid_db::{IpForm, Shape, StandIn};

use crate::cbor::{self, Atom};

#[derive(Debug)]
pub enum Content<'a> {
    /// Seconds and nanoseconds since 1970.
    DateTime(i64, u32),
    /// The seconds from 1970 to the start of a day.
    Date(i64),
    Uuid(u128),
    Hex(Cow<'a, [u8]>),
    DottedQuad(u32),
    Ip {
        address: IpAddr,
        length: Option<u8>,
        is_prefix: bool,
        zone: Option<Atom<'a>>,
    },
}

/// The seconds of the years 0 to 9999, since the text has four digits for the year.
const SECONDS: std::ops::RangeInclusive<i128> = -62_167_219_200..=253_402_300_799;

impl<'a> Content<'a> {
    /// Reads the content of a stand-in tag. An error says what was expected.
    pub fn read(meaning: StandIn, encoded: &'a [u8]) -> Result<Self, &'static str> {
        let in_range = |seconds: i128| SECONDS.contains(&seconds).then_some(seconds as i64);
        let content = match (meaning, Atom::of(encoded)) {
            (StandIn::DateTime, Atom::Integer(seconds)) => {
                in_range(seconds).map(|seconds| Self::DateTime(seconds, 0))
            }
            (StandIn::DateTime, Atom::Float(time)) if time.is_finite() => {
                in_range(time.floor() as i128)
                    .map(|seconds| Self::DateTime(seconds, nanoseconds(time)))
            }
            (StandIn::Date, Atom::Integer(days)) => in_range(days * 86_400).map(Self::Date),
            (StandIn::Uuid, Atom::Bytes(bytes)) => (*bytes)
                .try_into()
                .ok()
                .map(u128::from_be_bytes)
                .map(Self::Uuid),
            (StandIn::HexString, Atom::Bytes(bytes)) => Some(Self::Hex(bytes)),
            (StandIn::DottedQuad, Atom::Integer(number)) => {
                number.try_into().ok().map(Self::DottedQuad)
            }
            (StandIn::Ipv4 | StandIn::Ipv6, _) => {
                return Self::ip(encoded, meaning == StandIn::Ipv6);
            }
            _ => None,
        };
        content.ok_or(match meaning {
            StandIn::DateTime => "a number of seconds in the years 0 to 9999",
            StandIn::Date => "a number of days in the years 0 to 9999",
            StandIn::Uuid => "16 bytes",
            StandIn::DottedQuad => "an unsigned integer of 32 bits",
            _ => "a byte string",
        })
    }

    fn ip(encoded: &'a [u8], is_v6: bool) -> Result<Self, &'static str> {
        let (size, wrong_size, too_long) = if is_v6 {
            (
                16,
                "an address of 16 bytes",
                "a prefix length of at most 128",
            )
        } else {
            (4, "an address of 4 bytes", "a prefix length of at most 32")
        };
        let IpParts {
            bytes,
            length,
            is_prefix,
            zone,
        } = match Atom::of(encoded) {
            Atom::Bytes(bytes) => IpParts::address(bytes, None, None),
            Atom::Array => IpParts::of_array(encoded)
                .ok_or("[length, prefix] or [address, length or null, zone]")?,
            _ => return Err(wrong_size),
        };
        if bytes.len() > size || (bytes.len() < size && !is_prefix) {
            return Err(wrong_size);
        }
        if length.is_some_and(|length| !(0..=size as i128 * 8).contains(&length)) {
            return Err(too_long);
        }
        if !matches!(
            zone,
            None | Some(Atom::Text(_) | Atom::Bytes(_) | Atom::Integer(0..))
        ) {
            return Err("a zone that is text, bytes or an unsigned integer");
        }
        let mut padded = [0; 16];
        padded[..bytes.len()].copy_from_slice(&bytes);
        let bits = u128::from_be_bytes(padded);
        let address = if is_v6 {
            Ipv6Addr::from(bits).into()
        } else {
            Ipv4Addr::from((bits >> 96) as u32).into()
        };
        Ok(Self::Ip {
            address,
            length: length.map(|length| length as u8),
            is_prefix,
            zone,
        })
    }

    /// Whether this is a prefix with bits set beyond its length.
    pub fn has_host_bits(&self) -> bool {
        let Self::Ip {
            address,
            length: Some(length),
            is_prefix: true,
            ..
        } = self
        else {
            return false;
        };
        let bits = match address {
            IpAddr::V4(address) => u128::from(address.to_bits()) << 96,
            IpAddr::V6(address) => address.to_bits(),
        };
        bits.checked_shl((*length).into())
            .is_some_and(|host| host != 0)
    }

    /// Whether the text is a value of the well-known typedef; `None` if only its pattern can tell.
    pub fn fits(&self, shape: Shape) -> Option<bool> {
        match (self, shape) {
            (Self::DateTime(..), Shape::DateTime)
            | (Self::Date(_), Shape::Date)
            | (Self::Uuid(_), Shape::Uuid)
            | (Self::Hex(_), Shape::HexString)
            | (Self::DottedQuad(_), Shape::DottedQuad) => Some(true),
            (Self::Hex(bytes), Shape::Mac) => (bytes.len() == 6).then_some(true),
            (
                Self::Ip {
                    address,
                    length,
                    is_prefix,
                    zone,
                },
                Shape::Ipv4(form) | Shape::Ipv6(form),
            ) => {
                let has_form = match form {
                    IpForm::Address => length.is_none(),
                    IpForm::AddressNoZone => length.is_none() && zone.is_none(),
                    IpForm::Prefix => *is_prefix,
                    IpForm::AddressAndPrefix => length.is_some(),
                };
                Some(has_form && address.is_ipv4() == matches!(shape, Shape::Ipv4(_)))
            }
            _ => None,
        }
    }
}

/// An address in any of the three forms of RFC 9164 section 3, not yet checked.
struct IpParts<'a> {
    bytes: Cow<'a, [u8]>,
    length: Option<i128>,
    is_prefix: bool,
    zone: Option<Atom<'a>>,
}

impl<'a> IpParts<'a> {
    fn address(bytes: Cow<'a, [u8]>, length: Option<i128>, zone: Option<Atom<'a>>) -> Self {
        Self {
            bytes,
            length,
            is_prefix: false,
            zone,
        }
    }

    fn of_array(encoded: &'a [u8]) -> Option<Self> {
        let mut parts = cbor::items(encoded).map(Atom::of);
        let parsed = match (parts.next()?, parts.next()?) {
            (Atom::Integer(length), Atom::Bytes(bytes)) => Self {
                bytes,
                length: Some(length),
                is_prefix: true,
                zone: None,
            },
            (Atom::Bytes(bytes), Atom::Integer(length)) => {
                Self::address(bytes, Some(length), parts.next())
            }
            (Atom::Bytes(bytes), Atom::Null) => Self::address(bytes, None, parts.next()),
            _ => return None,
        };
        parts.next().is_none().then_some(parsed)
    }
}

/// The shortest fraction that gives the same float, so that 0.1 does not become 0.099999904.
fn nanoseconds(time: f64) -> u32 {
    let whole = time.floor();
    let fraction = time - whole;
    let rounded = |digits| (fraction * 10_f64.powi(digits)).round() / 10_f64.powi(digits);
    let shortest = (0..9)
        .map(rounded)
        .find(|rounded| whole + rounded == time)
        .unwrap_or(fraction);
    ((shortest * 1e9).round() as u32).min(999_999_999)
}

fn write_date(f: &mut fmt::Formatter<'_>, seconds: i64) -> Result<DateTime<Utc>, fmt::Error> {
    let time = DateTime::from_timestamp(seconds, 0).unwrap_or_default();
    write!(
        f,
        "{:04}-{:02}-{:02}",
        time.year(),
        time.month(),
        time.day()
    )?;
    Ok(time)
}

impl fmt::Display for Content<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DateTime(seconds, nanoseconds) => {
                let time = write_date(f, *seconds)?;
                let fraction = format!(".{nanoseconds:09}");
                let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
                write!(
                    f,
                    "T{:02}:{:02}:{:02}{fraction}Z",
                    time.hour(),
                    time.minute(),
                    time.second()
                )
            }
            Self::Date(seconds) => write_date(f, *seconds).map(drop),
            Self::Uuid(bits) => {
                let hex = format!("{bits:032x}");
                write!(
                    f,
                    "{}-{}-{}-{}-{}",
                    &hex[..8],
                    &hex[8..12],
                    &hex[12..16],
                    &hex[16..20],
                    &hex[20..]
                )
            }
            Self::Hex(bytes) => {
                let separators = std::iter::once("").chain(std::iter::repeat(":"));
                separators
                    .zip(bytes.iter())
                    .try_for_each(|(separator, byte)| write!(f, "{separator}{byte:02x}"))
            }
            Self::DottedQuad(bits) => Ipv4Addr::from(*bits).fmt(f),
            Self::Ip {
                address,
                length,
                zone,
                ..
            } => {
                address.fmt(f)?;
                if let Some(length) = length {
                    write!(f, "/{length}")?;
                }
                match zone {
                    Some(Atom::Text(zone)) => write!(f, "%{zone}"),
                    Some(Atom::Bytes(zone)) => write!(f, "%{}", String::from_utf8_lossy(zone)),
                    Some(Atom::Integer(zone)) => write!(f, "%{zone}"),
                    _ => Ok(()),
                }
            }
        }
    }
}
