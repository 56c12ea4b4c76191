//! The subcommands. Each is a module with its `Arguments`, and a `run` that returns an [`Outcome`](crate::outcome::Outcome).
//!
//! - [`decode`], [`encode`] and [`schema`] call the libraries, and need no Wireshark. Nor does
//!   [`validate`], unless it takes a device's values from a capture.
//! - [`export`], [`check`], [`state`] and [`size`] run tshark with the plugin, and read one of its
//!   [reports](dissector::report).
//! - [`embed`] puts catalogues into a capture, and [`extract`] takes models out of one.
//! - [`tap`] and [`import`] write a capture of a serial line. As an [`extcap`], the tap is one of
//!   Wireshark's interfaces.
//! - [`install`] sets Wireshark up for one user, and [`doctor`] looks at the installation.

pub mod check;
pub mod decode;
pub mod diff;
pub mod doctor;
pub mod embed;
pub mod encode;
pub mod export;
pub mod extcap;
pub mod extract;
pub mod import;
pub mod install;
pub mod manual;
pub mod schema;
pub mod size;
pub mod state;
pub mod tap;
pub mod validate;
