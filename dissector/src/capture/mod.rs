//! The one pipeline: a unit in, and all that there is to say about it out.

mod counters;
mod decoded;
mod decoding;
mod described;
mod ledger;
mod lookups;
mod pipeline;

pub use decoded::Decoded;
pub use described::{Described, Pending};
pub use lookups::Overlay;
pub use pipeline::Capture;
