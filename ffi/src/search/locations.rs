//! Remembers where the first pass has found a carrier's units. epan supplies the items of other
//! dissectors only on that pass, so later passes find the bytes again by a digest.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Mutex;

use rustc_hash::FxBuildHasher;
use yangcbor_c::panic;

use crate::epan::{Buffer, Packet};
use crate::state::passes::IS_ONE_PASS;

/// Some bytes in one of a frame's data sources.
#[derive(Clone, Copy)]
pub struct Span {
    start: u32,
    end: u32,
    /// How many bytes after `end` were on the wire but not captured.
    missing: u32,
    digest: u32,
}

impl Span {
    pub fn of(source: Buffer<'_>, range: Range<usize>, missing: usize) -> Self {
        Self {
            start: range.start as u32,
            end: range.end as u32,
            missing: u32::try_from(missing).unwrap_or(u32::MAX),
            digest: digest(&source.bytes()[range]),
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn missing(self) -> usize {
        self.missing as usize
    }

    /// The data source that has these bytes.
    pub fn find<'p>(self, packet: &Packet<'p>) -> Option<Buffer<'p>> {
        packet.data_sources().find(|source| {
            let bytes = source.bytes().get(self.range());
            bytes.is_some_and(|bytes| digest(bytes) == self.digest)
        })
    }

    /// This span's part of `source`, with as many of the missing bytes as `source` knows of.
    pub fn within(self, source: Buffer<'_>) -> Buffer<'_> {
        let missing = self.missing().min(source.missing());
        source.slice(self.start as usize..self.end as usize + missing)
    }
}

fn digest(bytes: &[u8]) -> u32 {
    FxBuildHasher.hash_one(bytes) as u32
}

/// The locations that were found, each with its frame's number, in the order of the frames.
pub struct Locations<T>(Mutex<Vec<(u32, T)>>);

impl<T: Copy> Locations<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Records a frame's locations. Call it for every frame that a later pass will look up, even if
    /// nothing was found.
    pub fn remember(&self, frame: u32, found: impl IntoIterator<Item = T>) {
        let mut all = panic::lock(&self.0);
        // Under a read filter, this frame has the same number as any frame that was dropped just
        // before it. In one pass, no earlier frame is looked up.
        while all
            .pop_if(|(last, _)| *last >= frame || *IS_ONE_PASS)
            .is_some()
        {}
        all.extend(found.into_iter().map(|location| (frame, location)));
    }

    /// Adds one more location to the frame that was remembered last.
    pub fn add(&self, frame: u32, location: T) {
        panic::lock(&self.0).push((frame, location));
    }

    pub fn of_frame(&self, frame: u32) -> Vec<T> {
        let all = panic::lock(&self.0);
        let first = all.partition_point(|(other, _)| *other < frame);
        let own = all[first..].iter().take_while(|(other, _)| *other == frame);
        own.map(|(_, location)| *location).collect()
    }

    pub fn clear(&self) {
        *panic::lock(&self.0) = Vec::new();
    }
}
