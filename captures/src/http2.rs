//! The frames of HTTP/2.

/// What a client starts with.
pub const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
/// The flag on the last frame of a message.
pub const END_STREAM: u8 = 1;

const END_HEADERS: u8 = 4;

const DATA: u8 = 0;
const HEADERS: u8 = 1;
const CONTINUATION: u8 = 9;

/// A DATA frame.
pub fn data(stream: u32, flags: u8, body: &[u8]) -> Vec<u8> {
    frame(DATA, flags, stream, body)
}

/// A HEADERS frame with these names and values.
pub fn headers(stream: u32, flags: u8, fields: &[(&str, &str)]) -> Vec<u8> {
    frame(HEADERS, flags | END_HEADERS, stream, &header_block(fields))
}

/// A HEADERS frame with all fields but the last, and then a CONTINUATION frame with the last.
pub fn continued_headers(stream: u32, flags: u8, fields: &[(&str, &str)]) -> Vec<u8> {
    let (others, last) = fields.split_at(fields.len() - 1);
    let start = frame(HEADERS, flags, stream, &header_block(others));
    let rest = frame(CONTINUATION, END_HEADERS, stream, &header_block(last));
    [start, rest].concat()
}

fn frame(kind: u8, flags: u8, stream: u32, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u32).to_be_bytes();
    [&length[1..], &[kind, flags], &stream.to_be_bytes(), body].concat()
}

/// HPACK with no tables and no compression.
fn header_block(fields: &[(&str, &str)]) -> Vec<u8> {
    const LITERAL: u8 = 0;
    const LONGEST_WITH_ONE_LENGTH_BYTE: usize = 126;
    let mut block = Vec::new();
    for (name, value) in fields {
        block.push(LITERAL);
        for text in [name, value] {
            assert!(text.len() <= LONGEST_WITH_ONE_LENGTH_BYTE, "{text}");
            block.push(text.len() as u8);
            block.extend(text.bytes());
        }
    }
    block
}
