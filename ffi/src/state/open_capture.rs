//! All that is learnt from the open capture.

use std::sync::{Mutex, OnceLock};

use dissector::{Audience, Capture};
use yangcbor_c::panic;

use super::passes::IS_ONE_PASS;
use super::{preferences, watches};

static CAPTURE: Mutex<Option<Capture>> = Mutex::new(None);
static AUDIENCE: OnceLock<Audience> = OnceLock::new();

/// Runs `work` on the open capture. `work` must call no other dissector, which might call this plugin
/// again.
pub fn with_capture<T>(work: impl FnOnce(&mut Capture) -> T) -> T {
    let mut capture = panic::lock(&CAPTURE);
    work(capture.get_or_insert_with(|| {
        let capture = Capture::new(preferences::settings())
            .with_watches(watches::current())
            .for_audience(AUDIENCE.get().copied().unwrap_or_default());
        if *IS_ONE_PASS {
            capture.in_one_pass()
        } else {
            capture
        }
    }))
}

/// Whether anything has been learnt since the capture was opened.
pub fn has_capture() -> bool {
    panic::lock(&CAPTURE).is_some()
}

/// Ends the open capture, and returns it. The next packet begins a new one.
pub fn take_capture() -> Option<Capture> {
    panic::lock(&CAPTURE).take()
}

/// Sets whom the findings are worded for, from the next capture on and for as long as the process runs.
pub fn set_audience(audience: Audience) {
    AUDIENCE.get_or_init(|| audience);
}
