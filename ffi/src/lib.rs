//! The Wireshark plugin. It hands epan's bytes to a [`dissector::Capture`], and draws what comes
//! back; every rule of a protocol is in that library.
//!
//! The modules are listed from the bottom up, and none uses a later one:
//!
//! | Module | Job |
//! | --- | --- |
//! | [`epan`] | A safe layer over Wireshark, with the C files in `shim/`. |
//! | [`state`] | The preferences, and the open capture. |
//! | [`fields`] | The protocols, fields and expert items that several parts add. |
//! | [`tree`] | Draws a payload. |
//! | [`listeners`] | Feeds the statistics, Export Objects and the reports. |
//! | [`hand_over`] | Gives a unit to the capture, and what comes back to its carrier and the listeners. |
//! | [`search`] | Decides which frames are searched for CoAP and HTTP, and remembers where they were. |
//! | [`carriers`] | A folder for each carrier. Its `mod.rs` finds the units, and its `draw.rs` draws its part of the tree. |
//! | [`plugin`], [`entry`] | Registers it all; the symbols that Wireshark looks for. |
//!
//! `unsafe` is only in `epan` and `entry`. The functions of the C library, `c/`, are exported too.
#![deny(missing_docs)]
// Nothing here is public, so the documentation is only read with the private items.
#![allow(rustdoc::private_intra_doc_links)]

#[allow(unsafe_code)]
mod epan;

mod state;

mod fields;

mod tree;

mod listeners;

mod demand;

mod hand_over;

mod search;

mod carriers;

mod plugin;

#[allow(unsafe_code)]
mod entry;
