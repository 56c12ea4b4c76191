//! The digits at a frame's end: four of an Internet checksum, or five of a CRC-32.
//!
//! A device may change from one to the other at any frame, and nothing announces which follows.

const SUM_DIGITS: usize = 4;
const CRC_DIGITS: usize = 5;

/// The result of checking a frame against its digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// The Internet checksum.
    Sum {
        /// The checksum in the frame's digits.
        sent: u16,
        /// The checksum of the frame's bytes.
        expected: u16,
    },
    /// zlib's CRC-32.
    Crc32 {
        /// The CRC in the frame's digits.
        sent: u32,
        /// The CRC of the frame's bytes.
        expected: u32,
    },
    /// The digits `0000`, which ask the receiver not to check.
    Waived,
}

impl Check {
    /// Whether the frame is known to be damaged.
    pub fn has_failed(self) -> bool {
        match self {
            Self::Sum { sent, expected } => sent != expected,
            Self::Crc32 { sent, expected } => sent != expected,
            Self::Waived => false,
        }
    }

    /// How many digits the check has on the line.
    pub fn length(self) -> usize {
        match self {
            Self::Sum { .. } | Self::Waived => SUM_DIGITS,
            Self::Crc32 { .. } => CRC_DIGITS,
        }
    }
}

/// What the digits so far amount to.
pub(super) enum Reading {
    Incomplete,
    Complete(Check),
    /// The digits are neither a checksum nor a CRC; the text says why.
    Neither(&'static str),
}

/// Reads a frame's digits. `frame` is unescaped, from its `>` to its last `<`. `is_padded` says
/// that it ends with two `<`.
pub(super) fn read(frame: &[u8], is_padded: bool, digits: &[u8]) -> Reading {
    let sum = hex_value(digits);
    // A CRC's frame is never padded, and a sum's always has whole 16-bit words.
    let crc = if is_padded { None } else { crc_value(digits) };
    let may_be_sum = frame.len().is_multiple_of(2);

    if let (Some(sent), SUM_DIGITS) = (sum, digits.len()) {
        let expected = internet_checksum(frame);
        if may_be_sum && sent == expected {
            return Reading::Complete(Check::Sum { sent, expected });
        }
        // One CRC in 250 starts with four hex digits.
        let is_start_of_crc = crc == Some(crc32fast::hash(frame) >> 7);
        return match sent {
            _ if is_start_of_crc => Reading::Incomplete,
            _ if !may_be_sum => Reading::Neither("data of even length needs a second <"),
            0 => Reading::Complete(Check::Waived),
            _ => Reading::Complete(Check::Sum { sent, expected }),
        };
    }
    match crc {
        Some(sent) if digits.len() == CRC_DIGITS => Reading::Complete(Check::Crc32 {
            sent,
            expected: crc32fast::hash(frame),
        }),
        Some(_) => Reading::Incomplete,
        None if sum.is_some() => Reading::Incomplete,
        None if is_padded => Reading::Neither("the checksum is not four hex digits"),
        None => Reading::Neither("the checksum is neither four hex digits nor five of a CRC-32"),
    }
}

/// Whether console text has what can only be a frame's end: binary data, a `<`, and digits.
pub(super) fn has_end_of_frame(console: &[u8]) -> bool {
    let is_binary = |byte: &u8| {
        !byte.is_ascii() || (byte.is_ascii_control() && !b"\0\t\r\n\x1b".contains(byte))
    };
    let text = console.trim_ascii_end();
    let Some(end) = text.iter().rposition(|byte| *byte == b'<') else {
        return false;
    };
    let (data, digits) = (&text[..end], &text[end + 1..]);
    let is_sum = digits.len() == SUM_DIGITS && hex_value(digits).is_some();
    let is_crc = digits.len() == CRC_DIGITS && crc_value(digits).is_some();
    // A segment may have little but the digits, and four hex digits are telling enough then.
    let is_only_end = is_sum && matches!(data, [] | [b'<']);
    is_only_end || ((is_sum || is_crc) && data.iter().any(is_binary))
}

fn hex_value(digits: &[u8]) -> Option<u16> {
    if digits.len() > SUM_DIGITS {
        return None;
    }
    let mut value = 0;
    for digit in digits {
        value = value << 4 | char::from(*digit).to_digit(16)? as u16;
    }
    Some(value)
}

/// Reads the digits of a CRC, which are in base 128. The first digit has only the top four of 32 bits.
fn crc_value(digits: &[u8]) -> Option<u32> {
    let mut value = 0;
    for (position, digit) in digits.iter().enumerate() {
        let digit = match digit {
            0x2f..=0x39 => digit - 0x2f,
            0x3f..=0x5a => digit - 0x3f + 11,
            0x61..=0x7a => digit - 0x61 + 39,
            0xbf..=0xfd => digit - 0xbf + 65,
            _ => return None,
        };
        if position == 0 && digit >= 16 {
            return None;
        }
        value = value << 7 | u32::from(digit);
    }
    Some(value)
}

/// The checksum of RFC 1071, except that a last odd byte is left out.
fn internet_checksum(bytes: &[u8]) -> u16 {
    let mut sum: u64 = bytes
        .as_chunks()
        .0
        .iter()
        .map(|pair| u64::from(u16::from_be_bytes(*pair)))
        .sum();
    while sum > 0xffff {
        sum = (sum & 0xffff) + (sum >> 16);
    }
    !(sum as u16)
}
