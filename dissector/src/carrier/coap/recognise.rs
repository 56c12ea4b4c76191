//! Tells a CoAP message from a bare payload.

use super::message::{Framing, Message};

/// Whether `bytes` are a CoAP message. The only payload whose first byte fits a header is a path,
/// and the path's slash is no usual code.
pub fn is_usual_datagram(bytes: &[u8]) -> bool {
    const LONGEST_TOKEN: usize = 8;
    const RESET: u8 = 3;
    let (Some(message), [first, code, ..]) = (Message::parse(bytes, 0, Framing::Datagram), bytes)
    else {
        return false;
    };
    let is_reset = (first >> 4) & 0b11 == RESET;
    let is_usual_code = match (code >> 5, code & 0x1f) {
        (0, 0) => bytes.len() == 4,
        (0, method) => method <= 7 && !message.is_acknowledgement && !is_reset,
        (2, detail) => (detail <= 5 || detail == 31) && !is_reset,
        (4 | 5, _) => !is_reset,
        _ => false,
    };
    is_usual_code && message.token.len() <= LONGEST_TOKEN
}
