//! What lasts from one packet to the next: the preferences, and the open capture.

pub mod embedded;
mod open_capture;
pub mod passes;
pub mod preferences;
pub mod printed_fields;
pub mod watches;

pub use open_capture::{has_capture, set_audience, take_capture, with_capture};
