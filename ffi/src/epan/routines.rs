//! The routines that epan calls around a capture, and when it misses a field.

use std::ffi::c_char;
use std::sync::{Mutex, OnceLock};

use yangcbor_c::panic;

use super::sys::{self, from_c, permanent};

/// Calls `load` the first time that epan looks for a field beneath `prefix` and does not find it.
pub fn load_fields_on_demand(prefix: &'static str, load: fn()) {
    type Loader = (&'static str, fn());
    static LOADERS: Mutex<Vec<Loader>> = Mutex::new(Vec::new());
    extern "C" fn initialise(wanted: *const c_char) {
        panic::or_default(|| {
            // SAFETY: epan passes the name that it looks for, or the prefix alone.
            let wanted = unsafe { from_c(wanted) };
            let found = panic::lock(&LOADERS)
                .iter()
                .copied()
                .find(|loader| wanted.split('.').next() == Some(loader.0));
            found.map(|(_, load)| load())
        });
    }
    panic::lock(&LOADERS).push((prefix, load));
    // SAFETY: the string is permanent.
    unsafe { sys::proto_register_prefix(permanent(prefix), Some(initialise)) }
}

/// Calls `begin` before a capture is dissected from its start, and `end` when that work is thrown away.
pub fn around_each_capture(begin: fn(), end: fn()) {
    static ROUTINES: OnceLock<[fn(); 2]> = OnceLock::new();
    extern "C" fn routine<const WHICH: usize>() {
        panic::or_default(|| ROUTINES.get().map(|routines| routines[WHICH]()));
    }
    ROUTINES.get_or_init(|| [begin, end]);
    // SAFETY: both only keep the function.
    unsafe {
        sys::register_init_routine(Some(routine::<0>));
        sys::register_cleanup_routine(Some(routine::<1>));
    }
}
