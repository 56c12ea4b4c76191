//! Finds the frames in one direction of a line, however its bytes are cut.

use std::ops::Range;

use super::frame::{Event, Frame, type_name};
use crate::carrier::unfinished;
use crate::limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Console,
    Type,
    Data,
    Escape,
    SecondEnd,
    /// With the number of digits read.
    Checksum(u8),
    /// The rest of a frame that is already reported.
    Discard,
}

#[derive(Debug, Default)]
pub struct Deframer {
    state: State,
    /// From `>` on, unescaped.
    frame: Vec<u8>,
    /// Where the data ends in `frame`.
    data_end: usize,
    checksum: u16,
    /// The capture frame that the `>` is in.
    pub began_in: u32,
}

/// Adds an event, or makes the one before longer if this only continues it.
fn push_event(events: &mut Vec<(Range<usize>, Event)>, range: Range<usize>, event: Event) {
    if range.is_empty() && matches!(event, Event::Console | Event::Partial) {
        return;
    }
    match (events.last_mut(), &event) {
        (Some((before, Event::Console)), Event::Console)
        | (Some((before, Event::BadEscape(_) | Event::Limit(_))), Event::Partial) => {
            before.end = range.end;
        }
        _ => events.push((range, event)),
    }
}

impl Deframer {
    pub fn is_between_frames(&self) -> bool {
        self.state == State::Console
    }

    /// The bytes that it holds.
    pub fn size(&self) -> usize {
        self.frame.len()
    }

    pub fn feed(&mut self, bytes: &[u8], capture_frame: u32) -> Vec<(Range<usize>, Event)> {
        let mut events = Vec::new();
        let mut start = 0;
        for (offset, byte) in bytes.iter().copied().enumerate() {
            if byte == b'>' && self.state != State::Escape {
                let before = match self.state {
                    State::Console | State::Type => Event::Console,
                    State::Discard => Event::Partial,
                    _ => Event::Broken("another frame starts before this one ends"),
                };
                push_event(&mut events, start..offset, before);
                start = offset;
                self.begin(capture_frame);
            } else if let Some(event) = self.step(byte) {
                push_event(&mut events, start..offset + 1, event);
                start = offset + 1;
            }
        }
        let rest = if self.is_between_frames() {
            Event::Console
        } else {
            Event::Partial
        };
        push_event(&mut events, start..bytes.len(), rest);
        events
    }

    fn begin(&mut self, capture_frame: u32) {
        self.frame.clear();
        self.accept(b'>', State::Type);
        self.began_in = capture_frame;
        self.checksum = 0;
    }

    #[inline]
    fn step(&mut self, byte: u8) -> Option<Event> {
        match (self.state, byte) {
            (State::Data, b'\\') => self.state = State::Escape,
            (State::Data, b'<') => {
                self.state = if self.frame.len().is_multiple_of(2) {
                    State::SecondEnd
                } else {
                    State::Checksum(0)
                };
                self.data_end = self.frame.len();
                self.frame.push(byte);
            }
            (State::Data, _) if self.frame.len() >= limits::PAYLOAD_BYTES + 2 => {
                self.frame = Vec::new();
                return self.end(State::Discard, Event::Limit(unfinished::too_large()));
            }
            (State::Data, _) => self.frame.push(byte),
            (State::Console | State::Discard, _) => {}
            // A prompt such as `switch> ` starts no frame.
            (State::Type, _) if type_name(byte).is_none() => self.state = State::Console,
            (State::Type, _) | (State::Escape, b'>' | b'<' | b'\\') => {
                self.accept(byte, State::Data)
            }
            (State::Escape, b'0') => self.accept(0, State::Data),
            (State::Escape, b'F') => self.accept(0xff, State::Data),
            (State::Escape, _) => return self.end(State::Discard, Event::BadEscape(byte)),
            (State::SecondEnd, b'<') => self.accept(byte, State::Checksum(0)),
            (State::SecondEnd, _) => {
                return self.end(
                    State::Console,
                    Event::Broken("data of even length needs a second <"),
                );
            }
            (State::Checksum(digits), _) => return self.checksum_digit(digits, byte),
        }
        None
    }

    fn accept(&mut self, byte: u8, next: State) {
        self.frame.push(byte);
        self.state = next;
    }

    fn end(&mut self, next: State, event: Event) -> Option<Event> {
        self.state = next;
        Some(event)
    }

    fn checksum_digit(&mut self, digits: u8, byte: u8) -> Option<Event> {
        let Some(digit) = char::from(byte).to_digit(16) else {
            return self.end(
                State::Console,
                Event::Broken("the checksum is not four hex digits"),
            );
        };
        self.checksum = self.checksum << 4 | digit as u16;
        if digits < 3 {
            self.state = State::Checksum(digits + 1);
            return None;
        }
        let frame = Frame {
            letter: self.frame[1],
            data: self.frame[2..self.data_end].into(),
            checksum: self.checksum,
            expected_checksum: internet_checksum(&self.frame),
            began_in: self.began_in,
        };
        self.end(State::Console, Event::Frame(frame))
    }
}

/// RFC 1071, over an even number of bytes.
fn internet_checksum(bytes: &[u8]) -> u16 {
    let mut sum: u64 = bytes
        .as_chunks()
        .0
        .iter()
        .map(|pair| u64::from(u16::from_be_bytes(*pair)))
        .sum();
    while sum > 0xffff {
        sum = (sum & 0xffff) + (sum >> 16);
    }
    !(sum as u16)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::carrier::mup1::Streams;

    fn kinds(bytes: &[u8]) -> Vec<String> {
        let events = Streams::default().feed(0, bytes, 1);
        let kind = |(range, event): (Range<usize>, Event)| match event {
            Event::Frame(frame) => {
                format!(
                    "{range:?} {:x?} {}",
                    frame.data,
                    frame.checksum == frame.expected_checksum
                )
            }
            other => format!("{range:?} {other:?}"),
        };
        events.into_iter().map(kind).collect()
    }

    #[test]
    fn a_ping_between_prompts_is_found() {
        assert_eq!(
            kinds(b"sw> >p<<8553ok"),
            ["0..4 Console", "4..12 [] true", "12..14 Console"]
        );
    }

    #[test]
    fn escapes_are_undone_before_the_checksum() {
        assert_eq!(kinds(br">c\0\F\<<8461"), ["0..13 [0, ff, 3c] true"]);
    }

    #[test]
    fn the_next_frame_is_found_after_each_fault() {
        assert_eq!(
            kinds(br">ca\xb<0000>p<<8553"),
            ["0..11 BadEscape(120)", "11..19 [] true"]
        );
        assert_eq!(
            kinds(b">p<<0000>p<<8553"),
            ["0..8 [] false", "8..16 [] true"]
        );
        assert_eq!(kinds(b">cab>p<<8553")[1], "4..12 [] true");
    }

    #[test]
    fn a_frame_may_be_cut_anywhere() {
        let whole = br">c\0\F\<<8461";
        for cut in 1..whole.len() {
            let mut streams = Streams::default();
            assert_eq!(
                streams.feed(0, &whole[..cut], 1),
                [(0..cut, Event::Partial)]
            );
            let events = streams.feed(0, &whole[cut..], 2);
            let [(_, Event::Frame(frame))] = &events[..] else {
                panic!("{events:?}")
            };
            assert_eq!((frame.began_in, &*frame.data), (1, &[0, 0xff, b'<'][..]));
        }
    }
}
