//! The symbols that Wireshark looks for in a plugin.

use std::ffi::c_int;

use yangcbor_c::panic;

use crate::epan::sys;
use crate::plugin;

const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");

#[unsafe(export_name = "plugin_version")]
static PLUGIN_VERSION: [u8; VERSION.len()] = *VERSION.as_bytes().first_chunk().unwrap();

#[unsafe(export_name = "plugin_want_major")]
static WANTED_MAJOR: c_int = sys::WIRESHARK_VERSION_MAJOR as c_int;

#[unsafe(export_name = "plugin_want_minor")]
static WANTED_MINOR: c_int = sys::WIRESHARK_VERSION_MINOR as c_int;

/// `WS_PLUGIN_DESC_DISSECTOR`, from a header that 4.0 lacks.
#[unsafe(no_mangle)]
extern "C" fn plugin_describe() -> u32 {
    1
}

#[unsafe(no_mangle)]
extern "C" fn plugin_register() {
    extern "C" fn register() {
        panic::or_default(plugin::register);
    }
    extern "C" fn hand_off() {
        panic::or_default(plugin::hand_off);
    }
    static PLUGIN: sys::proto_plugin = sys::proto_plugin {
        register_protoinfo: Some(register),
        register_handoff: Some(hand_off),
    };
    // SAFETY: epan keeps the pointer, and the structure is static.
    unsafe { sys::proto_register_plugin(&PLUGIN) }
}
