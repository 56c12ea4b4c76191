//! Tests that cannot run everywhere say so.

use std::io::{self, Write};
use std::{env, thread};

/// Says that a test is skipped, where the test harness does not swallow it.
pub fn skip(reason: &str) {
    let thread = thread::current();
    let test = thread.name().unwrap_or_default();
    writeln!(io::stderr(), "skipped {test}: {reason}").expect("standard error is open");
}

/// Whether this is the installed Wireshark, as a test of the whole system needs; if not, says so.
pub fn has_installed_wireshark() -> bool {
    let is_installed = env::var_os("YANGCBOR_WIRESHARK").is_none();
    if !is_installed {
        skip("it needs the installed Wireshark");
    }
    is_installed
}
