//! The frames in progress on many streams, kept within the limit on memory.

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::deframer::Deframer;
use super::frame::Stretch;
use crate::carrier::unfinished::{self, Unfinished};

/// The frames in progress on every stream, which `K` tells apart.
#[derive(Debug)]
pub struct Deframers<K> {
    /// The streams that are inside a frame.
    in_progress: FxHashMap<K, InProgress>,
    /// The stream of each frame in progress, by the frame's number.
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

impl<K> Default for Deframers<K> {
    fn default() -> Self {
        Self {
            in_progress: FxHashMap::default(),
            owners: FxHashMap::default(),
            unfinished: Unfinished::default(),
            frames_begun: 0,
        }
    }
}

impl<K: Copy + Eq + Hash> Deframers<K> {
    /// Reads a stream's next bytes, which are in capture frame `frame`. Each stretch has its range in `bytes`.
    pub fn feed(&mut self, stream: K, bytes: &[u8], frame: u32) -> Vec<(Range<usize>, Stretch)> {
        let (mut deframer, earlier_number) = match self.take(stream) {
            Some(earlier) => (earlier.deframer, Some(earlier.number)),
            None => (Deframer::default(), None),
        };
        let mut stretches = deframer.feed(bytes, frame);
        if deframer.is_between_frames() {
            return stretches;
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
                stretches.push((
                    0..0,
                    Stretch::Limit(unfinished::dropped_oldest(dropped.deframer.began_in)),
                ));
            }
        }
        self.owners.insert(number, stream);
        self.in_progress
            .insert(stream, InProgress { deframer, number });
        stretches
    }

    /// Whether a stream is inside a message: see [`Deframer::is_inside_message`].
    pub fn is_inside_message(&self, stream: K) -> bool {
        let found = self.in_progress.get(&stream);
        found.is_some_and(|found| found.deframer.is_inside_message())
    }

    /// Drops a stream's frame in progress, because its next bytes do not continue the frame.
    pub fn restart(&mut self, stream: K) {
        self.take(stream);
    }

    fn take(&mut self, stream: K) -> Option<InProgress> {
        let found = self.in_progress.remove(&stream)?;
        self.unfinished.remove(found.number);
        self.owners.remove(&found.number);
        Some(found)
    }
}
