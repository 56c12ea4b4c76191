//! The C library: opens catalogues, decodes a payload, walks its nodes and findings, and encodes one.
//!
//! It needs no Wireshark. The plugin links it in, and so offers the same functions. cbindgen writes
//! `include/yangcbor.h` from the comments here, and from `cbindgen.toml` the ownership rules that
//! make the functions sound.
#![deny(missing_docs)]
#![allow(unsafe_code)]

mod catalogue;
mod document;
mod encoded;
mod findings;
mod memory;
mod nodes;
pub mod panic;

use std::ffi::c_char;

pub use memory::c_string;

/// The library's version, such as "0.2.0". The caller does not free it.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
