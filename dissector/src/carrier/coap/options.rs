//! The options of a message (RFC 7252 section 3.1), and the numbers of those that matter here.

pub const URI_HOST: usize = 3;
pub const ETAG: usize = 4;
pub const OBSERVE: usize = 6;
pub const URI_PORT: usize = 7;
pub const OSCORE: usize = 9;
/// The number of the option that has one segment of the path.
pub const URI_PATH: usize = 11;
pub const CONTENT_FORMAT: usize = 12;
/// The number that draft-ietf-core-uri-path-abbrev proposes, and that aiocoap uses.
pub const URI_PATH_ABBREV: usize = 13;
/// The number of the option that has one parameter of the query.
pub const URI_QUERY: usize = 15;
pub const ACCEPT: usize = 17;
pub const Q_BLOCK1: usize = 19;
pub const BLOCK2: usize = 23;
pub const BLOCK1: usize = 27;
pub const Q_BLOCK2: usize = 31;
pub const PROXY_URI: usize = 35;
pub const PROXY_SCHEME: usize = 39;
pub const REQUEST_TAG: usize = 292;

const PAYLOAD_MARKER: u8 = 0xff;

/// Gives each option's number and value, up to the payload or to an option that is malformed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    rest: &'a [u8],
    number: usize,
}

impl<'a> Options<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            number: 0,
        }
    }

    /// The bytes after the last option, or `None` if an option is malformed.
    pub fn payload(self) -> Option<&'a [u8]> {
        match self.rest {
            [] => Some(&[]),
            [PAYLOAD_MARKER, payload @ ..] => Some(payload),
            _ => None,
        }
    }
}

impl<'a> Iterator for Options<'a> {
    type Item = (usize, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (first, mut rest) = self.rest.split_first()?;
        // The payload marker's nibbles are reserved, so it ends the options like any fault.
        let delta = extended(first >> 4, &mut rest)?;
        let length = extended(first & 0xf, &mut rest)?;
        let value = rest.split_off(..length)?;
        self.number = self.number.checked_add(delta)?;
        self.rest = rest;
        Some((self.number, value))
    }
}

/// Reads a number that is in the nibble if it is small, and otherwise follows in one or two bytes.
#[inline]
pub fn extended(nibble: u8, rest: &mut &[u8]) -> Option<usize> {
    match nibble {
        13 => Some(unsigned(rest.split_off(..1)?) as usize + 13),
        14 => Some(unsigned(rest.split_off(..2)?) as usize + 269),
        15 => None,
        _ => Some(nibble.into()),
    }
}

/// A number with its most significant byte first.
#[inline]
pub fn unsigned(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |number, byte| number << 8 | u32::from(*byte))
}
