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
/// The deepest nesting while an expression is evaluated, with the `when` of each default that it reads.
#[doc(hidden)]
pub const EXPRESSION_DEPTH: usize = 64;
/// The most broken constraints that are described for one write. Later ones count as undecided.
#[doc(hidden)]
pub const BREACHES: usize = 200;

/// The most steps in which the constraints of a write with this many elements are checked.
pub(crate) fn steps_for(elements: usize) -> usize {
    elements.saturating_mul(200).saturating_add(100_000)
}

/// The steps for a file with this many nodes. Nobody waits for a packet there, so it gets more than a write.
pub(crate) fn steps_for_file(nodes: usize) -> usize {
    100 * steps_for(nodes)
}
