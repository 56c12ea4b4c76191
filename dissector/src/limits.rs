//! Limits on the memory that a payload or a capture can make the decoder use.

/// The deepest nesting of maps, arrays and tags.
pub const DEPTH: usize = 128;
/// The most bytes in one reassembled payload.
pub const PAYLOAD_BYTES: usize = 16 << 20;
/// The most bytes in all unfinished transfers of one carrier. The oldest transfer is dropped first.
pub const UNFINISHED_BYTES: usize = 64 << 20;
/// The most CoAP transfers under way at once in one direction between two endpoints.
pub const OPEN_TRANSFERS: usize = 256;
/// The most elements in one payload of a capture.
pub const ELEMENTS: usize = 4_000_000;
/// The most findings of one class in one payload. Later ones are counted, but not described.
pub const FINDINGS: usize = 200;
/// The most bytes of one key's value in the path of an element. Every element beneath repeats them.
pub const KEY_TEXT: usize = 1024;
