//! What must not outlast the command, however that ends: by an error, a signal, or a lack of memory.
//!
//! Each such thing has an [`Undo`]. Temporary files are [`Temporary`], other programs are [`Running`],
//! and [`write_whole`] keeps a half-written file from taking the place of a whole one.

#[allow(unsafe_code)]
mod memory;
mod running;
#[allow(unsafe_code)]
mod signals;
mod temporary;
mod whole_file;

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

pub use running::Running;
pub use temporary::Temporary;
pub use whole_file::write_whole;

/// The exit status that Windows itself gives a program that Ctrl-C ends.
#[cfg(windows)]
pub const ENDED_BY_CONTROL_C: i32 = 0xc000_013a_u32.cast_signed();

type Action = Box<dyn FnOnce() + Send>;

/// The actions that are still to be done, in the order in which they were added.
struct Pending {
    actions: BTreeMap<u64, Action>,
    next_id: u64,
}

static PENDING: Mutex<Pending> = Mutex::new(Pending {
    actions: BTreeMap::new(),
    next_id: 0,
});

impl Pending {
    fn undo_all(&mut self) {
        while let Some((_, action)) = self.actions.pop_last() {
            action();
        }
    }
}

/// A guard that makes a signal wait while it is held. So a step and the record of how to undo it
/// are never parted.
pub struct Uninterrupted(MutexGuard<'static, Pending>);

/// Makes signals wait. No [`Undo`] may be dropped while the result is held.
pub fn uninterrupted() -> Uninterrupted {
    static WATCH: Once = Once::new();
    // A command that leaves nothing behind is spared the thread, and the memory that it reserves.
    WATCH.call_once(signals::watch);
    Uninterrupted(lock(&PENDING))
}

impl Uninterrupted {
    /// Records an action, which must itself drop no [`Undo`].
    pub fn add(mut self, action: impl FnOnce() + Send + 'static) -> Undo {
        let id = self.0.next_id;
        self.0.next_id += 1;
        self.0.actions.insert(id, Box::new(action));
        Undo(id)
    }

    /// Makes an action unnecessary.
    pub fn cancel(&mut self, undo: &Undo) {
        self.0.actions.remove(&undo.0);
    }
}

/// An action that is done when this value is dropped, or else when the command is ended early.
pub struct Undo(u64);

impl Drop for Undo {
    fn drop(&mut self) {
        let mut pending = lock(&PENDING);
        if let Some(action) = pending.actions.remove(&self.0) {
            action();
        }
    }
}

/// Undoes all that is pending. The caller then ends the process, and no other thread can add more.
fn undo_all_for_good() {
    let mut pending = lock(&PENDING);
    pending.undo_all();
    std::mem::forget(pending);
}

/// Locks a mutex even if it is poisoned. A panic in one job must not keep the others from cleaning up.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
