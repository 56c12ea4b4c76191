//! What happens when epan refuses to register something.

use super::sys::{self, from_c};

/// Makes a refusable call into the shim. If epan throws, the error is its reason.
pub(super) fn checked<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    let result = call();
    // SAFETY: the shim returns null, or a C string that the caller frees.
    unsafe {
        let reason = sys::yc_take_refusal();
        if reason.is_null() {
            return Ok(result);
        }
        let text = from_c(reason);
        sys::g_free(reason.cast());
        Err(text)
    }
}

/// Makes a refusable call that the plugin cannot do without. A refusal unwinds to the function that
/// epan has called. A refusal is no bug of the plugin's, so no panic is printed.
pub(super) fn required<T>(call: impl FnOnce() -> T) -> T {
    checked(call).unwrap_or_else(|reason| std::panic::resume_unwind(Box::new(reason)))
}

/// Makes each of the plugin's dissectors decline its packets from here on.
pub fn shut_down() {
    // SAFETY: it takes no arguments.
    unsafe { sys::yc_shut_down() }
}
