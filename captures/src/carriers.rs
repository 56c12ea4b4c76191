//! The framings of the carriers other than CoAP.

use ciborium::Value;

use crate::to_bytes;

pub fn mup1(letter: u8, data: &[u8]) -> Vec<u8> {
    let end: &[u8] = if data.len().is_multiple_of(2) {
        b"<<"
    } else {
        b"<"
    };
    let words = [&[b'>', letter], data, end].concat();
    let add = |sum: u16, pair: &[u8]| {
        let (sum, carry) = sum.overflowing_add(u16::from_be_bytes([pair[0], pair[1]]));
        sum + u16::from(carry)
    };
    let escaped = data.iter().flat_map(|byte| match byte {
        b'>' | b'<' | b'\\' => vec![b'\\', *byte],
        0x00 => br"\0".into(),
        0xff => br"\F".into(),
        _ => vec![*byte],
    });
    let checksum = format!("{:04x}", !words.chunks(2).fold(0, add));
    [b'>', letter]
        .into_iter()
        .chain(escaped)
        .chain(end.iter().copied())
        .chain(checksum.bytes())
        .collect()
}

/// `media_type` is 1 for JSON, 2 for XML and 3 for CBOR. `segment` is its number, and whether it is the last.
pub fn udp_notif(
    media_type: u8,
    publisher: u32,
    id: u32,
    segment: Option<(u16, bool)>,
    data: &[u8],
) -> Vec<u8> {
    let option = segment.map_or(Vec::new(), |(number, is_last)| {
        [[1, 4], (number << 1 | u16::from(is_last)).to_be_bytes()].concat()
    });
    let header_length = 12 + option.len();
    let length = ((header_length + data.len()) as u16).to_be_bytes();
    [
        &[0x20 | media_type, header_length as u8],
        &length[..],
        &publisher.to_be_bytes(),
        &id.to_be_bytes(),
        &option,
        data,
    ]
    .concat()
}

pub fn http(first_line: &str, media_type: &str, body: &[u8]) -> Vec<u8> {
    let head = format!(
        "{first_line}\r\nContent-Type: {media_type}\r\nContent-Length: {}\r\n\r\n",
        body.len()
    );
    [head.as_bytes(), body].concat()
}

/// COSE_Sign1 that claims ES256. The signature is zeros.
pub fn cose_sign1(content: &[u8]) -> Vec<u8> {
    let parts = vec![
        Value::Bytes(vec![0xa1, 0x01, 0x26]),
        Value::Map(Vec::new()),
        content.into(),
        Value::Bytes(vec![0; 64]),
    ];
    to_bytes(&Value::Tag(18, Box::new(Value::Array(parts))))
}
