//! The C ABI. `include/yangcbor.h` describes it, and states the ownership rules that make it sound.

mod catalogue;
mod document;

use std::ffi::{CString, c_char};

fn into_c_string(text: Option<String>) -> *mut c_char {
    text.map_or(std::ptr::null_mut(), |text| {
        crate::epan::c_string(&text).into_raw()
    })
}

/// # Safety
/// `string` is null, or came from this library and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_string_free(string: *mut c_char) {
    if !string.is_null() {
        // SAFETY: it came from `CString::into_raw`.
        drop(unsafe { CString::from_raw(string) });
    }
}

/// # Safety
/// `start` is null, or points to `count` items that outlive `'a`.
unsafe fn slice<'a, T>(start: *const T, count: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    unsafe {
        if start.is_null() {
            &[]
        } else {
            std::slice::from_raw_parts(start, count)
        }
    }
}

/// # Safety
/// `handle` is null, or came from `Box::into_raw` and is not used again.
unsafe fn free<T>(handle: *mut T) {
    // SAFETY: the caller's promise.
    crate::panic::or_default(|| {
        drop((!handle.is_null()).then(|| unsafe { Box::from_raw(handle) }))
    });
}
