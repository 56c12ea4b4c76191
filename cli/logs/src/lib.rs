//! Reads what people have of a serial line in place of a capture, and cuts a line into packets.
//!
//! [`read`] and [`open`] take what `mup1cc` prints, a terminal's log in hex, or the line's raw bytes.
//! A [`Cutter`] makes one packet of each MUP1 frame, for those logs and for the tap.
//! [`netconf`] reads the logs of NETCONF's clients.
//!
//! ```
//! use line_logs::{Content, Direction};
//!
//! let log = line_logs::read(b"09:10:10.250 TX: 3e 70 3c 3c 38 35 35 33").unwrap();
//! assert_eq!(log.packets[0].content, Content::Bytes(b">p<<8553".into()));
//! assert_eq!(log.packets[0].direction, Some(Direction::ToDevice));
//! ```
#![deny(missing_docs)]

mod clock;
mod cutter;
pub mod digits;
mod hex;
mod line_numbers;
mod log;
pub mod marks;
mod mup1cc;
pub mod netconf;
mod packet;
mod quoted;
mod reading;
mod text;
mod transcript;

pub use clock::Times;
pub use cutter::Cutter;
pub use line_numbers::LineNumbers;
pub use log::{Form, Log, Packets, Source};
pub use packet::{Content, Direction, Packet};
pub use reading::{open, read};
pub use text::without_utf_16;
