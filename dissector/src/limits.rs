//! What a payload or a capture may make the decoder hold.

/// Nesting of maps, arrays and tags.
pub const DEPTH: usize = 128;
/// Bytes in one reassembled payload.
pub const PAYLOAD_BYTES: usize = 16 << 20;
/// Bytes in all unfinished transfers of one carrier. The oldest is dropped first.
pub const UNFINISHED_BYTES: usize = 64 << 20;
/// CoAP transfers under way at once in one direction between two endpoints.
pub const OPEN_TRANSFERS: usize = 256;
/// Elements in one payload of a capture.
pub const ELEMENTS: usize = 4_000_000;
/// Findings of one class in one payload. Later ones are counted, not described.
pub const FINDINGS: usize = 200;
/// Bytes of one key's value in the path of an element. Every element beneath repeats them.
pub const KEY_TEXT: usize = 1024;
