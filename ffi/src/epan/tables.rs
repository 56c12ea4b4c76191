//! Reading epan's dissector tables.

use std::ffi::{c_char, c_void};

use super::dissector::Dissector;
use super::sys::{self, c_string, from_c};

pub struct Entry {
    pub table: String,
    /// The entry's key in a table of numbers. It has no meaning in a table of strings.
    pub number: u32,
    /// The entry's dissector; `None` if Decode As has removed it.
    pub dissector: Option<Dissector>,
}

/// The entries of a table. There are none if no table has that name.
pub fn entries_of(table: &str) -> Vec<Entry> {
    let table = c_string(table);
    // SAFETY: it is a C string.
    unsafe { collect(table.as_ptr()) }
}

/// The entries that Decode As or a port preference has changed, in all tables.
pub fn changed_entries() -> Vec<Entry> {
    // SAFETY: it may be null.
    unsafe { collect(std::ptr::null()) }
}

/// # Safety
/// `table` is null or a C string.
unsafe fn collect(table: *const c_char) -> Vec<Entry> {
    extern "C" fn add(
        all: *mut c_void,
        table: *const c_char,
        number: u32,
        handle: sys::dissector_handle_t,
    ) {
        // SAFETY: the shim passes on the vector below, and the name of a table.
        let (all, table) = unsafe { (&mut *all.cast::<Vec<Entry>>(), from_c(table)) };
        all.push(Entry {
            table,
            number,
            dissector: Dissector::found(handle),
        });
    }
    let mut all: Vec<Entry> = Vec::new();
    // SAFETY: the caller's promise. The vector outlives the call.
    unsafe { sys::yc_visit_entries(table, Some(add), (&raw mut all).cast()) };
    all
}
