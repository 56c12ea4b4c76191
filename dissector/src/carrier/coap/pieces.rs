//! The bytes of a payload, arriving in any order and with any overlap.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::carrier::unfinished::PIECE_OVERHEAD;

#[derive(Debug, Default)]
pub struct Pieces {
    /// The bytes before the first gap.
    prefix: Vec<u8>,
    /// The pieces after the first gap, by offset. They do not overlap.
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
        let end = offset + bytes.len();
        self.around(offset..end).all(|(start, held)| {
            let from = start.max(offset);
            let to = (start + held.len()).min(end);
            from >= to || held[from - start..to - start] == bytes[from - offset..to - offset]
        })
    }

    /// Whether all that is held is a part of `whole`.
    pub fn are_part_of(&self, whole: &[u8]) -> bool {
        self.end() <= whole.len() && self.agree_with(0, whole)
    }

    /// The parts of `range` that are not held.
    pub fn gaps(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let mut gaps = Vec::new();
        let mut next = range.start;
        for (start, held) in self.around(range.clone()) {
            if next < start {
                gaps.push(next..start);
            }
            next = next.max(start + held.len());
        }
        if next < range.end {
            gaps.push(next..range.end);
        }
        gaps
    }

    pub fn insert(&mut self, offset: usize, bytes: &[u8]) {
        if offset == self.prefix.len() && self.later.is_empty() {
            return self.prefix.extend(bytes);
        }
        for gap in self.gaps(offset..offset + bytes.len()) {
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
        self.later.clear();
        self.later_bytes = 0;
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
        assert_eq!(pieces.gaps(0..10), [0..2, 4..6]);
        assert!(pieces.agree_with(3, b"d??g") && !pieces.agree_with(3, b"d??G"));
        pieces.insert(0, b"abcdefgh");
        assert_eq!(pieces.prefix(), b"abcdefghij");
    }
}
