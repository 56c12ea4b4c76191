//! A safe layer over Wireshark's epan library.
//!
//! Two facts make its `unsafe` sound. epan calls a plugin on one thread at a time. And all that it
//! hands to a dissector stays valid until that returns, which the lifetime `'p` stands for.

mod entry;
mod field;
mod packet;
mod preferences;
mod protocol;
mod tap;
mod tree;

use std::ffi::{CStr, CString, c_char};

pub use field::{Field, FieldType, Link, Scalar};
pub use packet::{Buffer, Packet};
pub use preferences::{Column, Number, Preferences, Switch, Table, Text, personal_path};
pub use protocol::{
    Dissector, Expert, Group, Protocol, around_each_capture, load_fields_on_demand,
};
pub use tap::{Counted, ExportedObject, Reported, Statistics, Tap};
pub use tree::{Item, Subtree, Tree};

#[allow(
    clippy::all,
    clippy::undocumented_unsafe_blocks,
    nonstandard_style,
    unused,
    unsafe_op_in_unsafe_fn
)]
#[allow(unnecessary_transmutes, improper_ctypes)]
mod sys {
    include!(concat!(env!("OUT_DIR"), "/epan.rs"));
}

/// A `gboolean` in 4.0, and a `bool` since.
// SAFETY: zero is false in both.
const FALSE: sys::yc_bool = unsafe { std::mem::zeroed() };

/// A NUL would end the text early, so it is replaced.
pub fn c_string(text: &str) -> CString {
    CString::new(text)
        .or_else(|_| CString::new(text.replace('\0', "\u{fffd}")))
        .unwrap_or_default()
}

/// For text that epan keeps without copying it.
fn permanent(text: &str) -> *const c_char {
    c_string(text).into_raw()
}

/// # Safety
/// `text` is null or a C string.
unsafe fn from_c(text: *const c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe {
        if text.is_null() {
            c""
        } else {
            CStr::from_ptr(text)
        }
    }
    .to_string_lossy()
    .into_owned()
}

/// A pointer to something that epan keeps until it exits.
#[derive(Debug)]
struct Registered<T>(*mut T);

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
