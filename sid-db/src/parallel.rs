//! Spreads work over the cores. No thread outlives its call, since the caller may be Wireshark.

use std::num::NonZero;
use std::sync::{Mutex, PoisonError};
use std::{panic, thread};

/// Each thread may hold a whole archive's text, so more would cost more memory than they save time.
const MOST_THREADS: usize = 4;
/// Each thread gets a stack as large as a main thread's, for recursion down to
/// [`DEPTH`](crate::limits::DEPTH).
const STACK_BYTES: usize = 8 << 20;

/// Returns the result for each item, in the items' order. One thread is started for every
/// `items_a_thread` items.
pub fn map<T: Send, R: Send>(
    items: Vec<T>,
    items_a_thread: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let wanted = (items.len() / items_a_thread).min(MOST_THREADS);
    if wanted < 2 {
        return items.into_iter().map(work).collect();
    }
    let threads = wanted.min(thread::available_parallelism().map_or(1, NonZero::get));
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let take_share = || -> Vec<_> {
        let share = std::iter::from_fn(next);
        share.map(|(place, item)| (place, work(item))).collect()
    };
    let mut results = thread::scope(|scope| {
        // If the system refuses to start a thread, the calling thread does that share of the work.
        let start = |_| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, take_share).ok()
        };
        let others: Vec<_> = (1..threads).filter_map(start).collect();
        let mut results = take_share();
        for other in others {
            results.extend(
                other
                    .join()
                    .unwrap_or_else(|cause| panic::resume_unwind(cause)),
            );
        }
        results
    });
    results.sort_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items() {
        for count in [0, 1, 2, 1000] {
            let slowly_doubled = |number: usize| {
                thread::yield_now();
                2 * number
            };
            let expected: Vec<_> = (0..count).map(|number| 2 * number).collect();
            assert_eq!(map((0..count).collect(), 1, slowly_doubled), expected);
        }
    }
}
