//! The routines that epan calls around a capture.

use std::ffi::{c_uint, c_void};
use std::sync::OnceLock;

use yangcbor_c::panic;

use super::sys;

// epan passes no context to a routine, so the functions that the routines call are kept here.
static BEGIN: OnceLock<fn()> = OnceLock::new();
static END: OnceLock<fn()> = OnceLock::new();
static TAKE_SECRETS: OnceLock<fn(&[u8])> = OnceLock::new();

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
