//! The values in one payload that differ from the last known ones.

use std::fmt;

use crate::cbor::{Atom, Cursor, Header, push_head};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Previous<'c> {
    Integer(i64),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change<'c> {
    pub element: usize,
    pub previous: Previous<'c>,
    /// The last frame that showed the previous value.
    pub frame: u32,
}

/// Changes are kept for as long as the capture is open, so each is packed into a few bytes of CBOR:
/// how far its element and its frame are from those of the one before, and the previous value.
#[derive(Debug, Default)]
pub struct Changes {
    packed: Vec<u8>,
    last: [i64; 2],
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.packed.is_empty()
    }

    #[inline(always)]
    fn push_integer(&mut self, number: i64) {
        let head = if number < 0 {
            Header::Negative(!number as u64)
        } else {
            Header::Positive(number as u64)
        };
        push_head(&mut self.packed, head);
    }

    #[inline(always)]
    pub(super) fn push(
        &mut self,
        Change {
            element,
            previous,
            frame,
        }: Change<'_>,
    ) {
        if self.packed.capacity() == 0 {
            self.packed.reserve(512);
        }
        let last = std::mem::replace(&mut self.last, [element as i64, frame.into()]);
        self.push_integer(self.last[0] - last[0]);
        self.push_integer(self.last[1] - last[1]);
        match previous {
            Previous::Integer(number) => self.push_integer(number),
            Previous::Text(text) => {
                push_head(&mut self.packed, Header::Text(Some(text.len())));
                self.packed.extend(text.as_bytes());
            }
        }
    }

    pub(super) fn shrink(&mut self) {
        self.packed = self.packed[..].into();
    }

    /// In the order of their elements.
    pub fn iter(&self) -> impl Iterator<Item = Change<'_>> {
        let (mut reader, mut last) = (Cursor::new(&self.packed), [0; 2]);
        std::iter::from_fn(move || {
            last = [
                last[0] + reader.short_integer()?,
                last[1] + reader.short_integer()?,
            ];
            let previous = match reader.atom(0).ok()? {
                Atom::Integer(number) => Previous::Integer(number as i64),
                Atom::Text(std::borrow::Cow::Borrowed(text)) => Previous::Text(text),
                _ => return None,
            };
            Some(Change {
                element: last[0] as usize,
                previous,
                frame: last[1] as u32,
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
