//! The framings of the carriers other than CoAP.

use ciborium::Value;

use crate::payload::to_bytes;

/// A MUP1 frame with its escapes and checksum. `letter` is its type, such as `b'C'` for CoAP.
pub fn mup1(letter: u8, data: &[u8]) -> Vec<u8> {
    let start = [b'>', letter];
    // The end pads the frame to whole 16-bit words.
    let end: &[u8] = if data.len().is_multiple_of(2) {
        b"<<"
    } else {
        b"<"
    };
    let mut frame = [&start, &escaped(data)[..], end].concat();
    let checksum = internet_checksum(&[&start, data, end].concat());
    frame.extend(hex::encode(checksum.to_be_bytes()).bytes());
    frame
}

/// A MUP1 frame with a CRC-32 in place of the checksum, as newer firmware sends it.
pub fn mup1_with_crc(letter: u8, data: &[u8]) -> Vec<u8> {
    let ranges = [0x2f..=0x39, 0x3f..=0x5a, 0x61..=0x7a, 0xbf..=0xfd];
    let digits: Vec<u8> = ranges.into_iter().flatten().collect();
    let start = [b'>', letter];
    let crc = crc32fast::hash(&[&start, data, b"<"].concat());
    let mut frame = [&start, &escaped(data)[..], b"<"].concat();
    frame.extend([28, 21, 14, 7, 0].map(|shift| digits[(crc >> shift) as usize % 128]));
    frame
}

fn escaped(data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for byte in data {
        match byte {
            b'>' | b'<' | b'\\' => bytes.extend([b'\\', *byte]),
            0x00 => bytes.extend(br"\0"),
            0xff => bytes.extend(br"\F"),
            _ => bytes.push(*byte),
        }
    }
    bytes
}

/// RFC 1071, for an even number of bytes.
fn internet_checksum(bytes: &[u8]) -> u16 {
    let mut sum: u16 = 0;
    for word in bytes.chunks(2) {
        let (wrapped, carry) = sum.overflowing_add(u16::from_be_bytes([word[0], word[1]]));
        sum = wrapped + u16::from(carry);
    }
    !sum
}

/// A UDP-notif datagram of a [media type](crate::numbers::media_type).
///
/// `segment` is its number, and whether it is the last.
pub fn udp_notif(
    media_type: u8,
    publisher: u32,
    id: u32,
    segment: Option<(u16, bool)>,
    data: &[u8],
) -> Vec<u8> {
    const VERSION_1: u8 = 1 << 5;
    const FIXED_HEADER_BYTES: usize = 12;
    const SEGMENTATION_OPTION: u8 = 1;
    const SEGMENTATION_OPTION_BYTES: u8 = 4;

    let mut options = Vec::new();
    if let Some((number, is_last)) = segment {
        options.extend([SEGMENTATION_OPTION, SEGMENTATION_OPTION_BYTES]);
        options.extend((number << 1 | u16::from(is_last)).to_be_bytes());
    }
    let header_length = FIXED_HEADER_BYTES + options.len();
    let message_length = (header_length + data.len()) as u16;

    let mut datagram = vec![VERSION_1 | media_type, header_length as u8];
    datagram.extend(message_length.to_be_bytes());
    datagram.extend(publisher.to_be_bytes());
    datagram.extend(id.to_be_bytes());
    datagram.extend(options);
    datagram.extend(data);
    datagram
}

/// An HTTP/1.1 request or response with a body.
pub fn http(first_line: &str, media_type: &str, body: &[u8]) -> Vec<u8> {
    let head = format!(
        "{first_line}\r\nContent-Type: {media_type}\r\nContent-Length: {}\r\n\r\n",
        body.len()
    );
    [head.as_bytes(), body].concat()
}

/// COSE_Sign1 that claims ES256. The signature is zeros.
pub fn cose_sign1(content: &[u8]) -> Vec<u8> {
    const COSE_SIGN1: u64 = 18;
    const ALGORITHM: i8 = 1;
    const ES256: i8 = -7;
    const SIGNATURE_BYTES: usize = 64;

    let protected = Value::Map(vec![(ALGORITHM.into(), ES256.into())]);
    let unprotected = Value::Map(Vec::new());
    let parts = vec![
        Value::Bytes(to_bytes(&protected)),
        unprotected,
        content.into(),
        Value::Bytes(vec![0; SIGNATURE_BYTES]),
    ];
    to_bytes(&Value::Tag(COSE_SIGN1, Box::new(Value::Array(parts))))
}
