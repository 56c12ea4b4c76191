//! The catalogues that the open capture carries.

use std::env;
use std::sync::{LazyLock, Mutex};

use sid_db::embedded::{CAPTURE_VARIABLE, at_start_of, collect};
use yangcbor_c::panic;

static PACKED: LazyLock<Mutex<Vec<Vec<u8>>>> = LazyLock::new(|| {
    let named = env::var_os(CAPTURE_VARIABLE);
    Mutex::new(
        named
            .map(|path| at_start_of(path.as_ref()))
            .unwrap_or_default(),
    )
});

/// Adds a packed catalogue, and returns whether it is new.
pub fn add(packed: &[u8]) -> bool {
    collect(&mut panic::lock(&PACKED), packed)
}

pub fn forget() {
    panic::lock(&PACKED).clear();
}

pub fn all() -> Vec<Vec<u8>> {
    panic::lock(&PACKED).clone()
}
