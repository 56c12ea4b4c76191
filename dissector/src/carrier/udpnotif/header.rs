//! The header of a datagram.

use std::ops::Range;

/// The length of a header without options.
pub const FIXED_HEADER: usize = 12;
/// The type of the option that numbers a segment.
pub const SEGMENTATION: u8 = 1;

/// How a notification is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Media type 1.
    Json,
    /// Media type 2.
    Xml,
    /// Media type 3.
    Cbor,
}

/// The segmentation option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// From 0.
    pub number: u16,
    /// Whether the message ends with it.
    pub is_last: bool,
}

/// A header that is well-formed.
#[derive(Clone, Debug)]
pub struct Header {
    /// `None` for a media type that is private or unassigned.
    pub encoding: Option<Encoding>,
    /// The publisher ID, which is unique only within one device.
    pub publisher: u32,
    /// The same in all the segments of a message.
    pub message_id: u32,
    /// Each option's type, and its bytes with type and length.
    pub options: Vec<(u8, Range<usize>)>,
    /// The segmentation option, if there is one.
    pub segment: Option<Segment>,
    /// As the header states it.
    pub payload: Range<usize>,
}

impl Header {
    /// Whether a datagram of `length` bytes is something else that shares the port, and not a faulty message.
    pub fn is_foreign(bytes: &[u8], length: usize) -> bool {
        let Some(fixed) = bytes.first_chunk() else {
            return false;
        };
        stated_length(fixed) != length && Self::parse(bytes).is_err()
    }

    /// An error says what is wrong.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let fixed: &[u8; FIXED_HEADER] = bytes
            .first_chunk()
            .ok_or("The datagram is shorter than the 12 bytes of a header")?;
        let version = fixed[0] >> 5;
        if version != 1 {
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

fn stated_length(fixed: &[u8; FIXED_HEADER]) -> usize {
    u16::from_be_bytes([fixed[2], fixed[3]]).into()
}
