//! Catalogues that travel inside a capture, each in a Decryption Secrets Block of a private type.
//!
//! Wireshark's tools keep such a block when they filter, split or merge a capture. `packed` has the
//! form of one catalogue, and `pcapng` finds and adds the blocks.

mod packed;
mod pcapng;

pub(crate) use packed::unpack_all;
pub use packed::{Packed, pack_from, repack};
pub use pcapng::{add_to_capture, at_start_of, in_whole};

use crate::limits::MEBIBYTE;

/// The secrets type of a catalogue. It spells `YANG`, and no registry has assigned it.
pub const SECRETS_TYPE: u32 = u32::from_be_bytes(*b"YANG");
/// The most catalogues that are taken from one capture.
pub const MOST_CATALOGUES: usize = 16;
/// The most bytes in one packed catalogue.
pub const MOST_BYTES: u64 = 64 * MEBIBYTE;
/// The environment variable in which the command names the capture whose catalogues the plugin is to
/// read. Wireshark 4.0 hands no block to a plugin.
pub const CAPTURE_VARIABLE: &str = "YANGCBOR_EMBEDDED_IN";

/// Adds a packed catalogue to those of a capture, and returns whether it is new.
///
/// One catalogue more than the limit is kept, so that unpacking can report the excess.
pub fn collect(all: &mut Vec<Vec<u8>>, packed: &[u8]) -> bool {
    let is_new = all.len() <= MOST_CATALOGUES && all.iter().all(|known| known != packed);
    if is_new {
        all.push(packed.into());
    }
    is_new
}
