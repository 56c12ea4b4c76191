//! Ends the command with an error when it can get no more memory. Rust itself would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Write};
use std::time::Duration;
use std::{process, thread};

use super::PENDING;
use crate::outcome::Outcome;

struct EndsWhenExhausted;

#[global_allocator]
static ALLOCATOR: EndsWhenExhausted = EndsWhenExhausted;

// SAFETY: each call goes to the system's allocator as it has come, and none unwinds.
unsafe impl GlobalAlloc for EndsWhenExhausted {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_end(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_end(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_end(unsafe { System.realloc(memory, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[inline]
fn or_end(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() {
        end(size);
    }
    memory
}

#[cold]
fn end(size: usize) -> ! {
    const TRIES: u32 = 100;
    thread_local! {
        static IS_ENDING: Cell<bool> = const { Cell::new(false) };
    }
    // Cleaning up may itself run out of memory.
    if !IS_ENDING.replace(true) {
        let _ = writeln!(
            io::stderr(),
            "error: out of memory: the input needs more than this process may use \
             ({size} more bytes were refused); raise the limit, or split the input"
        );
        // This very thread may hold the lock, so the wait for it has an end.
        for _ in 0..TRIES {
            if let Ok(mut pending) = PENDING.try_lock() {
                pending.undo_all();
                process::exit(Outcome::Failure as i32);
            }
            thread::sleep(Duration::from_millis(10));
        }
    }
    process::exit(Outcome::Failure as i32)
}
