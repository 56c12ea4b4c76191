//! MUP1, the serial framing of Microchip's switches: `>`, a type, escaped data, `<` and a checksum.

mod deframer;
pub mod findings;
mod frame;
mod lines;
mod streams;

pub use frame::{Event, Frame, TYPES, type_name};
pub use lines::Details;
pub(crate) use lines::Lines;
pub use streams::Streams;
