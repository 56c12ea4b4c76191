//! CBOR itself (RFC 8949), with nothing of YANG.

mod cursor;
mod notation;
mod write;

pub use ciborium_ll::{Header, simple};
pub use cursor::{Atom, Cursor, Stop, items, major};
pub use notation::{describe_head, diagnostic, write_diagnostic, write_head};
pub use write::{push_head, push_integer, push_text};
