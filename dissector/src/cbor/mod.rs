//! CBOR itself (RFC 8949), with nothing of YANG but the numbers of its tags.

mod cursor;
mod notation;
pub mod tags;
mod write;

pub use ciborium_ll::{Header, simple};
pub use cursor::{Atom, Cursor, Stop, items, major};
pub use notation::{describe_head, diagnostic, write_diagnostic, write_head};
pub use write::{push_bytes, push_head, push_integer, push_text};
