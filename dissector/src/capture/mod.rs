//! The one pipeline, which takes a unit and gives its full description.

mod counters;
mod decoded;
mod decoding;
mod described;
mod forgetting;
mod ledger;
mod lookups;
mod pipeline;
mod refusals;

pub use decoded::Decoded;
pub use described::{Described, Pending};
pub use forgetting::Held;
pub use lookups::Overlay;
pub use pipeline::Capture;
