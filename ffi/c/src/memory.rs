//! Strings, slices and handles on their way to and from C.

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char};

use crate::panic;

/// `text` as a C string. A NUL inside the text would end the string early, so it is replaced.
pub fn c_string(text: &str) -> CString {
    CString::new(text)
        .or_else(|_| CString::new(text.replace('\0', "\u{fffd}")))
        .unwrap_or_default()
}

/// The string that `make` gives, for the caller to free; or null.
pub fn new_string(make: impl FnOnce() -> Option<String>) -> *mut c_char {
    match panic::or_default(make) {
        Some(text) => c_string(&text).into_raw(),
        None => std::ptr::null_mut(),
    }
}

/// Frees a string that this library has returned.
///
/// # Safety
/// `string` is NULL, or came from this library and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_string_free(string: *mut c_char) {
    if !string.is_null() {
        // SAFETY: it came from `CString::into_raw`.
        drop(unsafe { CString::from_raw(string) });
    }
}

/// # Safety
/// `text` is null, or a C string that outlives `'a`.
pub unsafe fn string<'a>(text: *const c_char) -> Option<Cow<'a, str>> {
    if text.is_null() {
        return None;
    }
    // SAFETY: the caller's promise.
    Some(unsafe { CStr::from_ptr(text) }.to_string_lossy())
}

/// # Safety
/// `start` is null, or points to `count` items that outlive `'a`.
pub unsafe fn slice<'a, T>(start: *const T, count: usize) -> &'a [T] {
    if start.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(start, count) }
}

/// The handle for what `make` gives; or null.
pub fn new_handle<T>(make: impl FnOnce() -> Option<T>) -> *mut T {
    match panic::or_default(make) {
        Some(value) => Box::into_raw(Box::new(value)),
        None => std::ptr::null_mut(),
    }
}

/// # Safety
/// `handle` is null, or came from [`new_handle`] and is not used again.
pub unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: the caller's promise.
        panic::or_default(|| drop(unsafe { Box::from_raw(handle) }));
    }
}
