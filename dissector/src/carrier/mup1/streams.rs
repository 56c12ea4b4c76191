//! The frames in progress on many streams, kept within the limit on memory.

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::deframer::Deframer;
use super::frame::Event;
use crate::carrier::unfinished::{self, Unfinished};

/// The frames in progress on every stream, which `K` tells apart.
#[derive(Debug)]
pub struct Streams<K> {
    /// Only those that are inside a frame.
    in_progress: FxHashMap<K, InProgress>,
    /// By the number of their frame.
    owners: FxHashMap<usize, K>,
    unfinished: Unfinished,
    frames_begun: usize,
}

#[derive(Debug)]
struct InProgress {
    deframer: Deframer,
    /// Frames are numbered in the order in which they begin.
    number: usize,
}

impl<K> Default for Streams<K> {
    fn default() -> Self {
        Self {
            in_progress: FxHashMap::default(),
            owners: FxHashMap::default(),
            unfinished: Unfinished::default(),
            frames_begun: 0,
        }
    }
}

impl<K: Copy + Eq + Hash> Streams<K> {
    /// Reads a stream's next bytes, which are in capture frame `frame`. Each event has its range in them.
    pub fn feed(&mut self, stream: K, bytes: &[u8], frame: u32) -> Vec<(Range<usize>, Event)> {
        let mut deframer = Deframer::default();
        let mut earlier_number = None;
        if let Some(earlier) = self.in_progress.remove(&stream) {
            self.unfinished.remove(earlier.number);
            self.owners.remove(&earlier.number);
            deframer = earlier.deframer;
            earlier_number = Some(earlier.number);
        }
        let mut events = deframer.feed(bytes, frame);
        if deframer.is_between_frames() {
            return events;
        }
        self.frames_begun += 1;
        let number = match earlier_number {
            Some(number) if deframer.began_in != frame => number,
            _ => self.frames_begun,
        };
        for oldest in self
            .unfinished
            .resize(number, deframer.size() + unfinished::PIECE_OVERHEAD)
        {
            if let Some(owner) = self.owners.remove(&oldest)
                && let Some(dropped) = self.in_progress.remove(&owner)
            {
                events.push((
                    0..0,
                    Event::Limit(unfinished::dropped_oldest(dropped.deframer.began_in)),
                ));
            }
        }
        self.owners.insert(number, stream);
        self.in_progress
            .insert(stream, InProgress { deframer, number });
        events
    }
}
