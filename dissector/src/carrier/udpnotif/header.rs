//! The header of a datagram.

use std::ops::Range;

use crate::cbor::major;
use crate::format;

/// The length of a header without options.
pub const FIXED_HEADER: usize = 12;
/// The type of the option that numbers a segment.
pub const SEGMENTATION: u8 = 1;

/// How a notification is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// JSON, which is media type 1.
    Json,
    /// XML, which is media type 2.
    Xml,
    /// CBOR, which is media type 3.
    Cbor,
}

impl Encoding {
    /// Whether a notification in this encoding may start with these bytes.
    pub(super) fn may_start(self, payload: &[u8]) -> bool {
        match self {
            Self::Json => format::Encoding::infer(payload) == format::Encoding::Json,
            Self::Xml => payload.trim_ascii_start().starts_with(b"<"),
            Self::Cbor => major::of(payload) == Some(major::MAP),
        }
    }

    /// The decoder's encoding.
    pub(super) fn of_payload(self) -> format::Encoding {
        match self {
            Self::Json => format::Encoding::Json,
            Self::Cbor => format::Encoding::Cbor,
            Self::Xml => format::Encoding::Xml,
        }
    }
}

pub const TOP_BIT: u16 = 0x8000;

/// The segmentation option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// The segment's number, from 0.
    pub number: u16,
    /// Whether the message ends with this segment.
    pub is_last: bool,
}

impl Segment {
    /// The option's value, packed into two bytes as the draft has it.
    pub(super) fn packed(self) -> u16 {
        self.number << 1 | u16::from(self.is_last)
    }
}

/// A header that is well-formed.
#[derive(Clone, Debug)]
pub struct Header {
    /// The payload's encoding, or `None` for a media type that is private or unassigned.
    pub encoding: Option<Encoding>,
    /// The publisher ID, which is unique only within one device.
    pub publisher: u32,
    /// The ID of the message, which all its segments share.
    pub message_id: u32,
    /// Each option's type and range. The range includes the bytes of the type and the length.
    pub options: Vec<(u8, Range<usize>)>,
    /// The segmentation option, if there is one.
    pub segment: Option<Segment>,
    /// The range of the payload, as the header states it.
    pub payload: Range<usize>,
}

impl Header {
    /// Whether a datagram of `length` bytes is something else that shares the port, and not a faulty message.
    pub fn is_foreign(bytes: &[u8], length: usize) -> bool {
        let Some(fixed) = bytes.first_chunk() else {
            return false;
        };
        stated_length(fixed) != length && (version(bytes) == 0 || Self::parse(bytes).is_err())
    }

    /// Whether a datagram of `length` bytes on any port can hardly be anything but UDP-notif.
    pub fn is_unmistakable(bytes: &[u8], length: usize) -> bool {
        if bytes
            .first_chunk()
            .is_none_or(|fixed| stated_length(fixed) != length)
        {
            return false;
        }
        let Ok(header) = Self::parse(bytes) else {
            return false;
        };
        let is_first = header.segment.is_none_or(|segment| segment.packed() == 0);
        let payload = &bytes[header.payload.start..];
        header.encoding.is_some_and(|encoding| {
            !payload.is_empty() && (!is_first || encoding.may_start(payload))
        })
    }

    /// Reads the segmentation option again, for a sender that puts the last-segment flag in the top bit.
    pub(super) fn take_flag_from_top(&mut self) {
        if let Some(segment) = &mut self.segment {
            *segment = Segment {
                number: segment.packed() & !TOP_BIT,
                is_last: segment.packed() & TOP_BIT != 0,
            };
        }
    }

    /// Reads the header at the start of `bytes`. An error says what is wrong.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let fixed: &[u8; FIXED_HEADER] = bytes
            .first_chunk()
            .ok_or("The datagram is shorter than the 12 bytes of a header")?;
        let version = version(fixed);
        if version > 1 {
            return Err(format!("Found version {version}, expected 1"));
        }
        let header_length = usize::from(fixed[1]);
        let longest = stated_length(fixed).min(bytes.len());
        if !(FIXED_HEADER..=longest).contains(&header_length) {
            return Err(format!(
                "Found a header length of {header_length}, expected 12 to {longest}"
            ));
        }
        let word_at = |at: usize| {
            u32::from_be_bytes([fixed[at], fixed[at + 1], fixed[at + 2], fixed[at + 3]])
        };
        let private_flag_and_media_type = fixed[0] & 0x1f;
        let mut header = Self {
            encoding: match private_flag_and_media_type {
                1 => Some(Encoding::Json),
                2 => Some(Encoding::Xml),
                3 => Some(Encoding::Cbor),
                _ => None,
            },
            publisher: word_at(4),
            message_id: word_at(8),
            options: Vec::new(),
            segment: None,
            payload: header_length..stated_length(fixed),
        };
        header.read_options(&bytes[..header_length])?;
        Ok(header)
    }

    fn read_options(&mut self, header: &[u8]) -> Result<(), String> {
        let mut start = FIXED_HEADER;
        while start < header.len() {
            let end = start + usize::from(header.get(start + 1).copied().unwrap_or(0));
            match header.get(start..end) {
                Some([SEGMENTATION, _, high, low]) => {
                    self.segment = Some(Segment {
                        number: u16::from_be_bytes([*high, *low]) >> 1,
                        is_last: low & 1 == 1,
                    });
                }
                Some([kind, _, ..]) if *kind != SEGMENTATION => {}
                _ => {
                    return Err(format!(
                        "The option at offset {start} has an impossible length"
                    ));
                }
            }
            self.options.push((header[start], start..end));
            start = end;
        }
        Ok(())
    }

    /// The segment that the datagram is, unless it is a whole message.
    pub fn part(&self) -> Option<Segment> {
        self.segment
            .filter(|segment| segment.number > 0 || !segment.is_last)
    }
}

pub fn version(bytes: &[u8]) -> u8 {
    bytes.first().map_or(0, |first| first >> 5)
}

pub fn stated_length(fixed: &[u8; FIXED_HEADER]) -> usize {
    u16::from_be_bytes([fixed[2], fixed[3]]).into()
}
