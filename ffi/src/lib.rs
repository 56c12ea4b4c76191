//! The Wireshark plugin and the C ABI. This is the only crate with `unsafe`, and it keeps that to
//! [`epan`], the safe layer over Wireshark, and [`c_api`].

#[allow(unsafe_code)]
mod c_api;
#[allow(unsafe_code)]
mod epan;
mod panic;
mod plugin;
