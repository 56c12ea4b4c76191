//! The values in one payload that differ from the last known ones.

use std::borrow::Cow;
use std::fmt;

use crate::cbor::{self, Atom, Cursor};

/// A value that a device had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Previous<'c> {
    /// A value of any integer type that fits.
    Integer(i64),
    /// Any other value, as its JSON has it.
    Text(&'c str),
}

impl fmt::Display for Previous<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => f.write_str(itoa::Buffer::new().format(*number)),
            Self::Text(text) => f.write_str(text),
        }
    }
}

/// One value that differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change<'c> {
    /// The index of the element with the new value.
    pub element: usize,
    /// The value before.
    pub previous: Previous<'c>,
    /// The last frame that showed the previous value.
    pub frame: u32,
}

/// Changes are kept for as long as the capture is open, so each is packed into a few bytes of CBOR:
/// how far its element and its frame are from those of the one before, and the previous value.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    packed: Vec<u8>,
    last_element: u32,
    last_frame: u32,
}

impl Changes {
    /// Whether no value differs.
    pub fn is_empty(&self) -> bool {
        self.packed.is_empty()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, change: Change<'_>) {
        if self.packed.capacity() == 0 {
            self.packed.reserve(512);
        }
        let element = change.element as u32;
        cbor::push_integer(
            &mut self.packed,
            i64::from(element) - i64::from(self.last_element),
        );
        cbor::push_integer(
            &mut self.packed,
            i64::from(change.frame) - i64::from(self.last_frame),
        );
        self.last_element = element;
        self.last_frame = change.frame;
        match change.previous {
            Previous::Integer(number) => cbor::push_integer(&mut self.packed, number),
            Previous::Text(text) => cbor::push_text(&mut self.packed, text),
        }
    }

    /// A copy leaves the large allocation free for the next payload, which shrinking would not.
    pub(super) fn shrink(&mut self) {
        self.packed = self.packed.to_vec();
    }

    /// The changes, in the order of their elements.
    pub fn iter(&self) -> impl Iterator<Item = Change<'_>> {
        let mut cursor = Cursor::new(&self.packed);
        let mut element = 0;
        let mut frame = 0;
        std::iter::from_fn(move || {
            element += cursor.short_integer()?;
            frame += cursor.short_integer()?;
            let previous = match cursor.atom(0).ok()? {
                Atom::Integer(number) => Previous::Integer(number as i64),
                Atom::Text(Cow::Borrowed(text)) => Previous::Text(text),
                _ => return None,
            };
            Some(Change {
                element: element as usize,
                previous,
                frame: frame as u32,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_come_back_as_they_were_pushed() {
        let pushed = [
            Change {
                element: 0,
                previous: Previous::Integer(i64::MIN),
                frame: u32::MAX,
            },
            Change {
                element: 70_000,
                previous: Previous::Text("é\n"),
                frame: 1,
            },
            Change {
                element: 70_001,
                previous: Previous::Integer(i64::MAX),
                frame: 300,
            },
        ];
        let mut changes = Changes::default();
        pushed.into_iter().for_each(|change| changes.push(change));
        assert_eq!(changes.iter().collect::<Vec<_>>(), pushed);
    }
}
