//! CoAP messages, in each of their framings (RFC 7252, RFC 8323, RFC 8613).

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Framing {
    Datagram,
    /// TCP and TLS, where a message states its length.
    Stream,
    WebSocket,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Code(pub u8);

impl Code {
    pub const GET: Self = Self(1);
    pub const POST: Self = Self(2);
    pub const PUT: Self = Self(3);
    pub const DELETE: Self = Self(4);
    pub const FETCH: Self = Self(5);
    pub const CONTINUE: Self = Self(0x5f);

    pub fn is_request(self) -> bool {
        (1..=7).contains(&self.0)
    }

    pub fn is_success(self) -> bool {
        self.0 >> 5 == 2
    }

    pub fn is_error(self) -> bool {
        matches!(self.0 >> 5, 4 | 5)
    }

    /// Whether a request of this method changes the device.
    pub fn is_write(self) -> bool {
        !matches!(self, Self::GET | Self::FETCH)
    }

    /// As `2.05`.
    pub fn digits(self, room: &mut [u8; 4]) -> &str {
        let (class, detail) = (self.0 >> 5, self.0 & 31);
        *room = [b'0' + class, b'.', b'0' + detail / 10, b'0' + detail % 10];
        str::from_utf8(room).unwrap_or_default()
    }

    pub fn name(self) -> &'static str {
        match (self.0 >> 5, self.0 & 31) {
            (0, method @ 1..=7) => ["GET", "POST", "PUT", "DELETE", "FETCH", "PATCH", "iPATCH"]
                [usize::from(method) - 1],
            (2, detail @ 1..=5) => {
                ["Created", "Deleted", "Valid", "Changed", "Content"][usize::from(detail) - 1]
            }
            (2, 31) => "Continue",
            (4, 0) => "Bad Request",
            (4, 1) => "Unauthorized",
            (4, 2) => "Bad Option",
            (4, 3) => "Forbidden",
            (4, 4) => "Not Found",
            (4, 5) => "Method Not Allowed",
            (4, 6) => "Not Acceptable",
            (4, 8) => "Request Entity Incomplete",
            (4, 9) => "Conflict",
            (4, 12) => "Precondition Failed",
            (4, 13) => "Request Entity Too Large",
            (4, 15) => "Unsupported Content-Format",
            (4, 22) => "Unprocessable Entity",
            (4, 29) => "Too Many Requests",
            (5, 0) => "Internal Server Error",
            (5, 1) => "Not Implemented",
            (5, 2) => "Bad Gateway",
            (5, 3) => "Service Unavailable",
            (5, 4) => "Gateway Timeout",
            _ => "Unknown",
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.digits(&mut [0; 4]))
    }
}

/// A Block1 or Block2 option (RFC 7959), or its Q-Block counterpart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub number: u32,
    pub has_more: bool,
    /// For BERT, the unit of which a message carries several.
    pub size: u16,
}

impl Block {
    fn new(value: u32) -> Self {
        Self {
            number: value >> 4,
            has_more: value & 8 != 0,
            size: 16 << (value & 7).min(6),
        }
    }

    pub fn offset(self) -> usize {
        (self.number as usize).saturating_mul(self.size.into())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Message<'a> {
    pub code: Code,
    /// Only datagrams have one.
    pub id: Option<u16>,
    pub is_acknowledgement: bool,
    pub token: &'a [u8],
    pub content_format: Option<u16>,
    pub accept: Option<u16>,
    pub observe: Option<u32>,
    pub etag: Option<&'a [u8]>,
    pub request_tag: Option<&'a [u8]>,
    /// The block that the payload is: Block1 in a request, Block2 in a response.
    pub block: Option<Block>,
    /// The block, other than the first, that this carries, asks for or acknowledges.
    pub later_block: Option<u32>,
    /// Whether OSCORE hides the real code, options and payload.
    pub is_protected: bool,
    pub payload: &'a [u8],
    /// The whole message.
    pub bytes: &'a [u8],
    /// How many bytes of the message the capture lacks at its end.
    pub missing: usize,
    options: &'a [u8],
}

pub const URI_PATH: usize = 11;
pub const URI_QUERY: usize = 15;

impl<'a> Message<'a> {
    /// Reads the message at the start of `bytes`, after which the capture lacks `missing` more.
    pub fn parse(bytes: &'a [u8], missing: usize, framing: Framing) -> Option<Self> {
        let (first, mut rest) = bytes.split_first()?;
        let mut message = Self {
            bytes,
            missing,
            ..Self::default()
        };
        let length = match (framing, first >> 4) {
            (Framing::Stream, 15) => Some(number(rest.split_off(..4)?) as usize + 65_805),
            (Framing::Stream, nibble) => Some(extended(nibble, &mut rest)?),
            _ => None,
        };
        message.code = Code(*rest.split_off_first()?);
        if framing == Framing::Datagram {
            message.id = Some(number(rest.split_off(..2).filter(|_| first >> 6 == 1)?) as u16);
            message.is_acknowledgement = first >> 4 & 3 == 2;
        }
        let token_length = extended(first & 15, &mut rest)?;
        message.token = rest.split_off(..token_length)?;
        if let Some(length) = length {
            message.missing = length.saturating_sub(rest.len());
            if message.missing > missing {
                return None;
            }
            message.bytes = &bytes[..bytes.len() - rest.len().saturating_sub(length)];
            rest = &rest[..length.min(rest.len())];
        }
        message.with_options(rest)
    }

    /// The message that this one protects, given OSCORE's plaintext.
    pub fn unprotected(&self, plaintext: &'a [u8]) -> Option<Self> {
        let (code, rest) = plaintext.split_first()?;
        let outer = Self {
            id: self.id,
            is_acknowledgement: self.is_acknowledgement,
            token: self.token,
            ..Self::default()
        };
        Self {
            code: Code(*code),
            observe: self.observe,
            bytes: self.bytes,
            ..outer
        }
        .with_options(rest)
    }

    fn with_options(mut self, mut rest: &'a [u8]) -> Option<Self> {
        self.options = rest;
        let mut option = 0;
        while rest.first().is_some_and(|first| *first != 0xff) {
            let value = next_option(&mut rest, &mut option)?;
            if matches!(option, 19 | 23 | 27 | 31) {
                self.later_block = self
                    .later_block
                    .or(Some(Block::new(number(value)).number).filter(|number| *number > 0));
            }
            match option {
                4 => self.etag = Some(value),
                6 => self.observe = Some(number(value)),
                9 => self.is_protected = true,
                12 => self.content_format = number(value).try_into().ok(),
                17 => self.accept = number(value).try_into().ok(),
                19 | 27 if self.code.is_request() => self.block = Some(Block::new(number(value))),
                23 | 31 if !self.code.is_request() => self.block = Some(Block::new(number(value))),
                292 => self.request_tag = Some(value),
                _ => {}
            }
        }
        self.payload = rest.get(1..).unwrap_or_default();
        Some(self)
    }

    /// Each option's number and value.
    pub fn options(&self) -> impl Iterator<Item = (usize, &'a [u8])> + use<'a> {
        let (mut rest, mut option) = (self.options, 0);
        std::iter::from_fn(move || next_option(&mut rest, &mut option).map(|value| (option, value)))
    }
}

fn next_option<'a>(rest: &mut &'a [u8], option: &mut usize) -> Option<&'a [u8]> {
    let first = rest.split_off_first()?;
    *option = option.checked_add(extended(first >> 4, rest)?)?;
    let length = extended(first & 15, rest)?;
    rest.split_off(..length)
}

fn extended(nibble: u8, rest: &mut &[u8]) -> Option<usize> {
    match nibble {
        13 => Some(number(rest.split_off(..1)?) as usize + 13),
        14 => Some(number(rest.split_off(..2)?) as usize + 269),
        15 => None,
        _ => Some(nibble.into()),
    }
}

fn number(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |number, byte| number << 8 | u32::from(*byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_datagram_gives_its_options_and_payload() {
        let message = Message::parse(
            b"\x61\x45\x00\x07T\xc1\x8c\xb1\x2a\xffdata",
            0,
            Framing::Datagram,
        )
        .unwrap();
        assert_eq!(
            (message.code.to_string(), message.id, message.token),
            ("2.05".into(), Some(7), &b"T"[..])
        );
        assert_eq!(
            (message.content_format, message.payload),
            (Some(140), &b"data"[..])
        );
        assert_eq!(
            message.block,
            Some(Block {
                number: 2,
                has_more: true,
                size: 64
            })
        );
    }

    #[test]
    fn a_stream_message_ends_where_its_length_says() {
        let message = Message::parse(b"\x40\x45\xc1\x8c\xff!next", 0, Framing::Stream).unwrap();
        assert_eq!((message.payload, message.bytes.len()), (&b"!"[..], 6));
        assert!(Message::parse(b"\x40\x45\xc1\x8c\xff", 0, Framing::Stream).is_none());
    }

    #[test]
    fn an_option_that_runs_past_the_end_is_refused() {
        assert!(Message::parse(b"\x40\x01\x00\x01\xb5c", 0, Framing::Datagram).is_none());
    }
}
