//! The one panic boundary. Every function that C calls goes through it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Runs `work`, and turns a panic into its message.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload
            .downcast_ref::<&str>()
            .map_or("no message", |message| message)
            .into(),
    })
}

/// Runs `work` for a caller that has nowhere to show a message. The panic hook has printed the message
/// already.
pub fn or_default<T: Default>(work: impl FnOnce() -> T) -> T {
    catch(work).unwrap_or_default()
}

/// Locks a mutex even if it is poisoned: a panic in one packet must not lock out the packets that
/// follow.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
