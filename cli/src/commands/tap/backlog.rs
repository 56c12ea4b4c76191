//! The bytes that wait to be recorded. The relay never waits for room in the backlog.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use line_logs::Direction;

/// The most bytes that wait, which is over twenty minutes of a line at 115,200 baud.
const CAPACITY: usize = 16 << 20;

pub struct Chunk {
    pub direction: Direction,
    pub time: Duration,
    pub bytes: Vec<u8>,
}

pub enum Next {
    Chunk(Chunk),
    /// So many bytes to the device, and from it, found no room here.
    Dropped([u64; 2]),
    /// Nothing has come for the time that was given.
    Silence,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Offer {
    Kept,
    /// These bytes are dropped, and the bytes before them were kept.
    FirstDropped,
    Dropped,
    /// The tap is stopping.
    Refused,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Next>,
    size: usize,
    offered: u64,
    is_closed: bool,
}

#[derive(Default)]
pub struct Backlog {
    state: Mutex<State>,
    has_news: Condvar,
}

pub fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

impl Backlog {
    fn state(&self) -> MutexGuard<'_, State> {
        crate::ending::lock(&self.state)
    }

    pub fn offer(&self, direction: Direction, bytes: &[u8]) -> Offer {
        let mut state = self.state();
        if state.is_closed {
            return Offer::Refused;
        }
        state.offered += bytes.len() as u64;
        let is_dropping = matches!(state.queue.back(), Some(Next::Dropped(_)));
        // Once the backlog is full it must half empty, or it would keep only scraps.
        let limit = if is_dropping { CAPACITY / 2 } else { CAPACITY };
        if state.size + cost(bytes) <= limit {
            state.size += cost(bytes);
            // The time is read under the lock, so that the bytes of both directions are in the
            // order of their times.
            let (time, bytes) = (now(), bytes.into());
            state.queue.push_back(Next::Chunk(Chunk {
                direction,
                time,
                bytes,
            }));
            self.has_news.notify_one();
            return Offer::Kept;
        }
        if !is_dropping {
            state.queue.push_back(Next::Dropped([0, 0]));
        }
        if let Some(Next::Dropped(counts)) = state.queue.back_mut() {
            counts[usize::from(direction == Direction::FromDevice)] += bytes.len() as u64;
        }
        if is_dropping {
            Offer::Dropped
        } else {
            Offer::FirstDropped
        }
    }

    pub fn next(&self, patience: Duration) -> Next {
        let is_idle = |state: &mut State| state.queue.is_empty() && !state.is_closed;
        let waited = self
            .has_news
            .wait_timeout_while(self.state(), patience, is_idle);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        match state.queue.pop_front() {
            Some(Next::Chunk(chunk)) => {
                state.size -= cost(&chunk.bytes);
                Next::Chunk(chunk)
            }
            Some(other) => other,
            None if state.is_closed => Next::End,
            None => Next::Silence,
        }
    }

    /// Stops taking bytes, and returns how many bytes were offered in all.
    pub fn close(&self) -> u64 {
        let mut state = self.state();
        state.is_closed = true;
        self.has_news.notify_one();
        state.offered
    }
}

fn cost(bytes: &[u8]) -> usize {
    bytes.len() + size_of::<Next>()
}
