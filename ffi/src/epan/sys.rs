//! The generated bindings, and what every use of them needs.

use std::ffi::{CStr, c_char};

pub use bindings::*;
pub use yangcbor_c::c_string;

#[allow(
    clippy::all,
    clippy::undocumented_unsafe_blocks,
    nonstandard_style,
    unused,
    unsafe_op_in_unsafe_fn
)]
#[allow(unnecessary_transmutes, improper_ctypes)]
mod bindings {
    include!(concat!(env!("OUT_DIR"), "/epan.rs"));
}

/// epan's false, which is a `gboolean` in Wireshark 4.0 and a `bool` in later versions.
// SAFETY: zero is false in both.
pub const FALSE: yc_bool = unsafe { std::mem::zeroed() };

/// A C string that is never freed, for text that epan keeps without copying it.
pub fn permanent(text: &str) -> *const c_char {
    c_string(text).into_raw()
}

/// # Safety
/// `text` is null or a C string.
pub unsafe fn from_c(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }
        .to_string_lossy()
        .into_owned()
}

/// A pointer to something that epan keeps until it exits.
#[derive(Debug)]
pub struct Registered<T> {
    pub pointer: *mut T,
}

impl<T> Registered<T> {
    pub fn new(pointer: *mut T) -> Self {
        Self { pointer }
    }
}

impl<T> Clone for Registered<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Registered<T> {}

// SAFETY: it is used only while epan is calling, which is on one thread at a time.
unsafe impl<T> Send for Registered<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Registered<T> {}
