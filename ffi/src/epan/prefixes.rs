//! Registers fields when epan misses one.
//!
//! epan keeps a table of prefixes. It calls a prefix's routine for the first name that it misses, and then
//! removes one entry of that prefix. To be asked again, the routine has to leave two entries there. GLib's table
//! takes a second one only while the first has another key, so the keys are changed for that moment.

use std::ffi::c_char;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};

use yangcbor_c::panic;

use super::field::Field;
use super::sys::{self, from_c};

/// How many of the fields beneath a prefix are registered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loaded {
    Some,
    All,
}

#[derive(Clone, Copy)]
enum Load {
    All(fn()),
    ByName(fn(Option<&str>) -> Loaded),
}

/// A C string that epan holds for good. It is atomic so that it can change although epan has a pointer to it.
type Key = &'static [AtomicU8];

// epan passes no context to a routine, so the functions that the routine calls are kept here.
static LOADERS: Mutex<Vec<(&str, Load)>> = Mutex::new(Vec::new());
static KEYS: Mutex<Vec<Key>> = Mutex::new(Vec::new());

/// Whether this Wireshark asks again for a prefix that [`offer`] has renewed from within its routine.
static ASKS_AGAIN: LazyLock<bool> = LazyLock::new(|| {
    const PREFIX: &str = "yangcbor_self_test";
    const RENEWALS: usize = 3;
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    extern "C" fn count(_: *const c_char) {
        if CALLS.fetch_add(1, Ordering::Relaxed) < RENEWALS {
            offer(PREFIX, count);
        }
    }
    offer(PREFIX, count);
    // The last lookup shows that no entry is left over.
    for _ in 0..RENEWALS + 2 {
        Field::find(&format!("{PREFIX}.missing"));
    }
    CALLS.load(Ordering::Relaxed) == RENEWALS + 1
});

/// Calls `load` the first time that epan looks for a field beneath `prefix` and does not find it.
pub fn load_fields_on_demand(prefix: &'static str, load: fn()) {
    panic::lock(&LOADERS).push((prefix, Load::All(load)));
    offer(prefix, field_missed);
}

/// Calls `load` with each name beneath `prefix` that epan misses, until it has registered all fields.
/// It gets no name if it has to register all at once.
pub fn load_fields_by_name(prefix: &'static str, load: fn(Option<&str>) -> Loaded) {
    panic::lock(&LOADERS).push((prefix, Load::ByName(load)));
    offer(prefix, field_missed);
}

/// Adds an entry to epan's table, beside any that the prefix has already.
fn offer(prefix: &str, routine: extern "C" fn(*const c_char)) {
    /// Swapping the case of its first letter makes a key differ from every prefix.
    const CASE_BIT: u8 = 0x20;
    let key: Key = Vec::from_iter(prefix.bytes().chain([0]).map(AtomicU8::new)).leak();
    let mut keys = panic::lock(&KEYS);
    let swap_case = |key: &Key| _ = key[0].fetch_xor(CASE_BIT, Ordering::Relaxed);
    keys.iter().for_each(swap_case);
    // SAFETY: the key is a permanent C string, and only this thread is in epan.
    unsafe { sys::proto_register_prefix(key.as_ptr().cast(), Some(routine)) }
    keys.iter().for_each(swap_case);
    keys.push(key);
}

extern "C" fn field_missed(name: *const c_char) {
    // SAFETY: epan passes the name that it looks for, or the prefix alone.
    let name = unsafe { from_c(name) };
    let prefix = name.split('.').next().unwrap_or_default();
    // The list is copied, because a loader may make epan miss another field.
    let loaders = panic::lock(&LOADERS).clone();
    panic::or_default(|| match loaders.iter().find(|(own, _)| *own == prefix) {
        Some((_, Load::All(load))) => load(),
        Some((_, Load::ByName(load))) => {
            // With the prefix alone, epan is walking its table to load all fields, and the table must not change.
            let name = Some(&*name).filter(|name| *name != prefix && *ASKS_AGAIN);
            if load(name) == Loaded::Some {
                offer(prefix, field_missed);
            }
        }
        None => {}
    });
}
