//! Runs the built plugin in a real tshark, and the built command. A failure to do so panics.
//!
//! | To run | Use |
//! | --- | --- |
//! | tshark on a capture, in one pass and in two | [`Tshark`] |
//! | The command or another program, away from the user's own settings | [`Home`] |
//! | Wireshark's window | [`Window`] |
//! | The tap, on a serial line | [`Tap`] and [`MockSwitch`] |
//! | Any prepared command | [`succeed`], or [`run`] where it may fail |
//!
//! `scripts/test` sets `YANGCBOR_PLUGIN`, `YANGCBOR_COMMAND`, `YANGCBOR_C_LIBRARY` and
//! `YANGCBOR_TSHARK`. Without them, this builds a debug version and takes the `tshark` on `PATH`.

#![deny(missing_docs)]

mod home;
mod process;
mod programs;
mod repository;
mod skipping;
mod switch;
mod tap;
mod tshark;
mod window;

pub use home::Home;
pub use process::{Ended, run, succeed, wait_until, wrapped};
pub use programs::{c_library, command, plugin, tshark};
pub use repository::root;
pub use skipping::{has_installed_wireshark, skip};
pub use switch::{MockSwitch, send};
pub use tap::Tap;
pub use tshark::Tshark;
pub use window::Window;
