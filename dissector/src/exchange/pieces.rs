//! The bytes of a payload, arriving in any order and with any overlap.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::unfinished::PIECE_OVERHEAD;

#[derive(Debug, Default)]
pub struct Pieces {
    /// The bytes before the first gap.
    prefix: Vec<u8>,
    /// Those after it, by offset. They do not overlap.
    later: BTreeMap<usize, Vec<u8>>,
    later_bytes: usize,
}

impl Pieces {
    pub fn prefix(&self) -> &[u8] {
        &self.prefix
    }

    /// The memory held.
    pub fn size(&self) -> usize {
        self.prefix.len() + self.later_bytes + (self.later.len() + 1) * PIECE_OVERHEAD
    }

    /// The offset after the last byte held.
    pub fn end(&self) -> usize {
        self.later
            .last_key_value()
            .map_or(self.prefix.len(), |(offset, bytes)| offset + bytes.len())
    }

    /// The pieces that may overlap `range`, in order.
    fn around(&self, range: Range<usize>) -> impl Iterator<Item = (usize, &[u8])> {
        let first = self
            .later
            .range(..=range.start)
            .next_back()
            .map_or(range.start, |(offset, _)| *offset);
        let later = self
            .later
            .range(first..range.end)
            .map(|(offset, bytes)| (*offset, &bytes[..]));
        std::iter::once((0, &self.prefix[..])).chain(later)
    }

    /// Whether `bytes` at `offset` agree with all that is held.
    pub fn agree_with(&self, offset: usize, bytes: &[u8]) -> bool {
        self.around(offset..offset + bytes.len())
            .all(|(start, held)| {
                let (from, to) = (
                    start.max(offset),
                    (start + held.len()).min(offset + bytes.len()),
                );
                from >= to || held[from - start..to - start] == bytes[from - offset..to - offset]
            })
    }

    /// The parts of `range` that are not held.
    pub fn gaps(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let (mut next, end) = (range.start, range.end);
        let held = self
            .around(range)
            .map(|(start, bytes)| start..start + bytes.len())
            .chain(std::iter::once(end..end));
        held.filter_map(move |held| {
            let gap = next..held.start.min(end);
            next = next.max(held.end);
            (!gap.is_empty()).then_some(gap)
        })
    }

    pub fn insert(&mut self, offset: usize, bytes: &[u8]) {
        for gap in self.gaps(offset..offset + bytes.len()).collect::<Vec<_>>() {
            self.later_bytes += gap.len();
            self.later.insert(
                gap.start,
                bytes[gap.start - offset..gap.end - offset].into(),
            );
        }
        while let Some(next) = self.later.remove(&self.prefix.len()) {
            self.later_bytes -= next.len();
            self.prefix.extend(next);
        }
    }

    /// Forgets everything from `offset`, which is within the prefix.
    pub fn truncate(&mut self, offset: usize) {
        self.prefix.truncate(offset);
        (self.later, self.later_bytes) = (BTreeMap::new(), 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_pieces_join_in_any_order() {
        let mut pieces = Pieces::default();
        pieces.insert(6, b"ghij");
        pieces.insert(2, b"cd");
        assert_eq!(pieces.gaps(0..10).collect::<Vec<_>>(), [0..2, 4..6]);
        assert!(pieces.agree_with(3, b"d??g") && !pieces.agree_with(3, b"d??G"));
        pieces.insert(0, b"abcdefgh");
        assert_eq!(pieces.prefix(), b"abcdefghij");
    }
}
