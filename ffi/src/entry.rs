//! The symbols that Wireshark looks for in a plugin.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};

use yangcbor_c::panic;

use crate::epan::{self, sys};
use crate::plugin;

const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");

#[unsafe(export_name = "plugin_version")]
static PLUGIN_VERSION: [u8; VERSION.len()] = *VERSION.as_bytes().first_chunk().unwrap();

#[unsafe(export_name = "plugin_want_major")]
static WANTED_MAJOR: c_int = sys::WIRESHARK_VERSION_MAJOR as c_int;

#[unsafe(export_name = "plugin_want_minor")]
static WANTED_MINOR: c_int = sys::WIRESHARK_VERSION_MINOR as c_int;

/// Returns `WS_PLUGIN_DESC_DISSECTOR`, from a header that 4.0 lacks.
#[unsafe(no_mangle)]
extern "C" fn plugin_describe() -> u32 {
    1
}

/// Runs one step of the plugin's start. If that fails, Wireshark goes on without the plugin.
fn start(step: fn()) {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    if HAS_FAILED.load(Ordering::Relaxed) {
        return;
    }
    if let Err(reason) = panic::catch(step) {
        HAS_FAILED.store(true, Ordering::Relaxed);
        epan::shut_down();
        epan::complain(&format!(
            "The yangcbor plugin cannot start, and is not used: {reason}"
        ));
    }
}

#[unsafe(no_mangle)]
extern "C" fn plugin_register() {
    extern "C" fn register() {
        start(plugin::register);
    }
    extern "C" fn hand_off() {
        start(plugin::hand_off);
    }
    static PLUGIN: sys::proto_plugin = sys::proto_plugin {
        register_protoinfo: Some(register),
        register_handoff: Some(hand_off),
    };
    // SAFETY: epan keeps the pointer, and the structure is static.
    unsafe { sys::proto_register_plugin(&PLUGIN) }
}
