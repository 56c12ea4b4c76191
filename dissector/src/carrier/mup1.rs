//! MUP1, the serial framing of Microchip's switches: `>`, a type, escaped data, `<` and a checksum.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::limits;
use crate::unfinished::{self, Unfinished};

pub const TYPES: [(u8, &str); 10] = [
    (b'A', "Announcement"),
    (b'C', "CoAP"),
    (b'P', "Ping"),
    (b'S', "System"),
    (b'T', "Trace"),
    (b'a', "Announcement"),
    (b'c', "CoAP"),
    (b'p', "Ping"),
    (b's', "System"),
    (b't', "Trace"),
];

pub fn type_name(letter: u8) -> Option<&'static str> {
    TYPES
        .iter()
        .find(|known| known.0 == letter)
        .map(|known| known.1)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub letter: u8,
    /// Unescaped.
    pub data: Arc<[u8]>,
    pub checksum: u16,
    pub expected_checksum: u16,
    /// The capture frame that its `>` is in.
    pub began_in: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Console,
    Frame(Frame),
    /// The start or the middle of a frame that a later segment ends.
    Partial,
    BadEscape(u8),
    /// A frame that breaks off; the text says how.
    Broken(&'static str),
    Limit(String),
}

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
struct Deframer {
    state: State,
    /// From `>` on, unescaped.
    frame: Vec<u8>,
    /// Where the data ends in `frame`.
    data_end: usize,
    checksum: u16,
    began_in: u32,
}

/// The frames in progress on every stream, which `K` tells apart.
#[derive(Debug)]
pub struct Streams<K> {
    /// Each with the number that its unfinished frame has.
    deframers: FxHashMap<K, (Deframer, usize)>,
    owners: FxHashMap<usize, K>,
    unfinished: Unfinished,
    frames_begun: usize,
}

impl<K> Default for Streams<K> {
    fn default() -> Self {
        Self {
            deframers: FxHashMap::default(),
            owners: FxHashMap::default(),
            unfinished: Unfinished::default(),
            frames_begun: 0,
        }
    }
}

impl<K: Copy + Eq + Hash> Streams<K> {
    /// Reads a stream's next bytes, which are in capture frame `frame`. Each event has its range in them.
    pub fn feed(&mut self, stream: K, bytes: &[u8], frame: u32) -> Vec<(Range<usize>, Event)> {
        let (mut deframer, mut number) = self.deframers.remove(&stream).unwrap_or_default();
        let mut events = deframer.feed(bytes, frame);
        if number == 0 || deframer.began_in == frame || deframer.state == State::Console {
            self.unfinished.remove(number);
            self.owners.remove(&number);
            self.frames_begun += 1;
            number = self.frames_begun;
        }
        if deframer.state != State::Console {
            for dropped in self
                .unfinished
                .resize(number, deframer.frame.len() + unfinished::PIECE_OVERHEAD)
            {
                let oldest = self
                    .owners
                    .remove(&dropped)
                    .and_then(|owner| self.deframers.remove(&owner));
                events.extend(oldest.map(|(oldest, _)| {
                    (
                        0..0,
                        Event::Limit(unfinished::dropped_oldest(oldest.began_in)),
                    )
                }));
            }
            self.owners.insert(number, stream);
            self.deframers.insert(stream, (deframer, number));
        }
        events
    }
}

impl Deframer {
    fn feed(&mut self, bytes: &[u8], frame: u32) -> Vec<(Range<usize>, Event)> {
        let mut events: Vec<(Range<usize>, Event)> = Vec::new();
        let mut emit = |range: Range<usize>, event: Event| match (events.last_mut(), &event) {
            _ if range.is_empty() && event == Event::Console => {}
            (Some((before, Event::Console)), Event::Console)
            | (Some((before, Event::BadEscape(_) | Event::Limit(_))), Event::Partial) => {
                before.end = range.end;
            }
            _ => events.push((range, event)),
        };
        let mut start = 0;
        for (at, byte) in bytes.iter().copied().enumerate() {
            if byte == b'>' && self.state != State::Escape {
                match self.state {
                    State::Console | State::Type => emit(start..at, Event::Console),
                    State::Discard if start < at => emit(start..at, Event::Partial),
                    State::Discard => {}
                    _ => emit(
                        start..at,
                        Event::Broken("another frame starts before this one ends"),
                    ),
                }
                (start, self.state, self.began_in, self.checksum) = (at, State::Type, frame, 0);
                self.frame.clear();
                self.frame.push(byte);
            } else if let Some(event) = self.step(byte) {
                emit(start..at + 1, event);
                start = at + 1;
            }
        }
        if start < bytes.len() {
            emit(
                start..bytes.len(),
                if self.state == State::Console {
                    Event::Console
                } else {
                    Event::Partial
                },
            );
        }
        events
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
