//! MUP1, the serial framing of Microchip's switches: `>`, a type, escaped data, `<` and a checksum.

mod check;
mod deframer;
#[doc(hidden)]
pub mod findings;
mod frame;
mod ftdi;
mod lines;
mod streams;
mod usb;

pub use check::Check;
pub use deframer::Deframer;
pub use frame::{FRAME_TYPES, Stretch, WholeFrame, type_name};
pub(crate) use lines::Lines;
pub use lines::{Details, Segment};
pub(crate) use streams::Deframers;
pub use usb::{Pipe, Transfer};

#[expect(deprecated)]
pub use crate::deprecated::mup1::{Event, Frame, Streams, TYPES};
