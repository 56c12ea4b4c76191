//! The routines that epan calls around a capture, and when it misses a field.

use std::ffi::{c_char, c_uint, c_void};
use std::sync::{Mutex, OnceLock};

use yangcbor_c::panic;

use super::sys::{self, from_c, permanent};

#[derive(Clone, Copy)]
struct Loader {
    prefix: &'static str,
    load: fn(),
}

// epan passes no context to a routine, so the functions that the routines call are kept here.
static LOADERS: Mutex<Vec<Loader>> = Mutex::new(Vec::new());
static BEGIN: OnceLock<fn()> = OnceLock::new();
static END: OnceLock<fn()> = OnceLock::new();
static TAKE_SECRETS: OnceLock<fn(&[u8])> = OnceLock::new();

/// Calls `load` the first time that epan looks for a field beneath `prefix` and does not find it.
pub fn load_fields_on_demand(prefix: &'static str, load: fn()) {
    panic::lock(&LOADERS).push(Loader { prefix, load });
    // SAFETY: the string is permanent.
    unsafe { sys::proto_register_prefix(permanent(prefix), Some(field_missed)) }
}

extern "C" fn field_missed(name: *const c_char) {
    // SAFETY: epan passes the name that it looks for, or the prefix alone.
    let name = unsafe { from_c(name) };
    let prefix = name.split('.').next().unwrap_or_default();
    // The list is copied, because a loader may make epan miss another field.
    let loaders = panic::lock(&LOADERS).clone();
    if let Some(loader) = loaders.iter().find(|loader| loader.prefix == prefix) {
        panic::or_default(loader.load);
    }
}

/// Calls `begin` before a capture is dissected from its start, and `end` when that work is thrown away.
pub fn around_each_capture(begin: fn(), end: fn()) {
    BEGIN.get_or_init(|| begin);
    END.get_or_init(|| end);
    // SAFETY: both only keep the function.
    unsafe {
        sys::register_init_routine(Some(capture_begins));
        sys::register_cleanup_routine(Some(capture_ends));
    }
}

extern "C" fn capture_begins() {
    if let Some(begin) = BEGIN.get() {
        panic::or_default(begin);
    }
}

extern "C" fn capture_ends() {
    if let Some(end) = END.get() {
        panic::or_default(end);
    }
}

/// Calls `take` with the content of each Decryption Secrets Block of this type. Before Wireshark 4.4, it
/// is never called.
pub fn on_secrets(secrets_type: u32, take: fn(&[u8])) {
    TAKE_SECRETS.get_or_init(|| take);
    // SAFETY: the shim only keeps the function.
    unsafe { sys::yc_on_secrets(secrets_type, Some(secrets_read)) }
}

extern "C" fn secrets_read(secrets: *const c_void, size: c_uint) {
    if let Some(take) = TAKE_SECRETS.get()
        && !secrets.is_null()
    {
        // SAFETY: epan passes `size` bytes, which stay until this returns.
        let bytes = unsafe { std::slice::from_raw_parts(secrets.cast(), size as usize) };
        panic::or_default(|| take(bytes));
    }
}
