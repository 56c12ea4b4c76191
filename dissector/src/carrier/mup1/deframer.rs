//! Finds the frames in one direction of a line, however its bytes are cut.

use std::ops::Range;

use super::check::{self, Reading};
use super::frame::{Stretch, WholeFrame, type_name};
use crate::carrier::unfinished;
use crate::limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Console,
    Type,
    Data,
    Escape,
    /// After a `<`.
    Digits,
    /// The rest of a frame that is already reported.
    Discard,
}

/// One direction of a line.
#[derive(Clone, Debug, Default)]
pub struct Deframer {
    state: State,
    /// The frame so far, unescaped, from its `>` on.
    frame: Vec<u8>,
    /// Where the data ends in `frame`.
    data_end: usize,
    /// The digits of the check so far.
    digits: Vec<u8>,
    /// The capture frame that the `>` is in.
    pub(super) began_in: u32,
}

/// Adds a stretch, or extends the previous stretch if the new one only continues it.
fn push_stretch(
    stretches: &mut Vec<(Range<usize>, Stretch)>,
    range: Range<usize>,
    stretch: Stretch,
) {
    if range.is_empty() && matches!(stretch, Stretch::Console | Stretch::Partial) {
        return;
    }
    match (stretches.last_mut(), &stretch) {
        (Some((before, Stretch::Console)), Stretch::Console)
        | (Some((before, Stretch::BadEscape(_) | Stretch::Limit(_))), Stretch::Partial) => {
            before.end = range.end;
        }
        _ => stretches.push((range, stretch)),
    }
}

impl Deframer {
    /// Whether the next byte is console text, unless it is a `>`.
    pub fn is_between_frames(&self) -> bool {
        self.state == State::Console
    }

    /// Whether the line is inside a frame of CoAP or DTLS that cannot be a prompt and what was typed there.
    #[doc(hidden)]
    pub fn is_inside_message(&self) -> bool {
        let is_open = matches!(self.state, State::Data | State::Escape | State::Digits);
        let is_binary = |byte: &u8| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace();
        match &self.frame[..] {
            [_, b'c' | b'C' | b'd' | b'D', data @ ..] => {
                is_open && data.iter().take(8).any(is_binary)
            }
            _ => false,
        }
    }

    /// The number of bytes held.
    pub(super) fn size(&self) -> usize {
        self.frame.len()
    }

    /// Reads the next bytes, which are in `capture_frame`. Each stretch has its range in `bytes`.
    pub fn feed(&mut self, bytes: &[u8], capture_frame: u32) -> Vec<(Range<usize>, Stretch)> {
        let mut stretches = Vec::new();
        let mut start = 0;
        for (offset, byte) in bytes.iter().copied().enumerate() {
            if byte == b'>' && self.state != State::Escape {
                let before = match self.state {
                    State::Console | State::Type => Stretch::Console,
                    State::Discard => Stretch::Partial,
                    _ => Stretch::Broken("another frame starts before this one ends"),
                };
                push_stretch(&mut stretches, start..offset, before);
                start = offset;
                self.begin(capture_frame);
            } else if let Some(stretch) = self.step(byte) {
                push_stretch(&mut stretches, start..offset + 1, stretch);
                start = offset + 1;
            }
        }
        let rest = if self.is_between_frames() {
            Stretch::Console
        } else {
            Stretch::Partial
        };
        push_stretch(&mut stretches, start..bytes.len(), rest);
        stretches
    }

    fn begin(&mut self, capture_frame: u32) {
        self.frame.clear();
        self.accept(b'>', State::Type);
        self.began_in = capture_frame;
        self.digits.clear();
    }

    #[inline]
    fn step(&mut self, byte: u8) -> Option<Stretch> {
        match (self.state, byte) {
            (State::Data, b'\\') => self.state = State::Escape,
            (State::Data, b'<') => {
                self.data_end = self.frame.len();
                self.accept(byte, State::Digits);
            }
            (State::Data, _) if self.frame.len() >= limits::PAYLOAD_BYTES + 2 => {
                self.frame = Vec::new();
                return self.end(State::Discard, Stretch::Limit(unfinished::too_large()));
            }
            // No DTLS record starts with a letter, and `->done` is text.
            (State::Data, b'a'..=b'z' | b'A'..=b'Z' | b' ')
                if self.frame.eq_ignore_ascii_case(b">d") =>
            {
                self.state = State::Console;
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
            (State::Escape, _) => return self.end(State::Discard, Stretch::BadEscape(byte)),
            (State::Digits, b'<') if self.digits.is_empty() && self.frame.len() % 2 == 1 => {
                self.frame.push(byte);
            }
            (State::Digits, _) => return self.digit(byte),
        }
        None
    }

    fn accept(&mut self, byte: u8, next: State) {
        self.frame.push(byte);
        self.state = next;
    }

    fn end(&mut self, next: State, stretch: Stretch) -> Option<Stretch> {
        self.state = next;
        Some(stretch)
    }

    fn digit(&mut self, byte: u8) -> Option<Stretch> {
        self.digits.push(byte);
        let is_padded = self.frame.len() > self.data_end + 1;
        match check::read(&self.frame, is_padded, &self.digits) {
            Reading::Incomplete => None,
            Reading::Neither(why) => self.end(State::Console, Stretch::Broken(why)),
            Reading::Complete(check) => {
                let frame = WholeFrame {
                    letter: self.frame[1],
                    data: self.frame[2..self.data_end].into(),
                    check,
                    began_in: self.began_in,
                };
                self.end(State::Console, Stretch::Frame(frame))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kinds(bytes: &[u8]) -> Vec<String> {
        let stretches = Deframer::default().feed(bytes, 1);
        let kind = |(range, stretch): (Range<usize>, Stretch)| match stretch {
            Stretch::Frame(frame) => {
                format!("{range:?} {:x?} {}", frame.data, !frame.check.has_failed())
            }
            other => format!("{range:?} {other:?}"),
        };
        stretches.into_iter().map(kind).collect()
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
            kinds(b">p<<0001>p<<8553"),
            ["0..8 [] false", "8..16 [] true"]
        );
        assert_eq!(kinds(b">cab>p<<8553")[1], "4..12 [] true");
    }

    #[test]
    fn four_zeros_waive_the_check() {
        assert_eq!(kinds(b">p<<0000"), ["0..8 [] true"]);
        assert_eq!(kinds(b">pa<0000"), ["0..8 [61] true"]);
    }

    #[test]
    fn a_sum_without_its_second_end_is_named() {
        let broken = r#"0..7 Broken("data of even length needs a second <")"#;
        assert_eq!(kinds(b">p<8553"), [broken]);
    }

    #[test]
    fn an_arrow_before_a_word_starts_no_dtls_frame() {
        assert_eq!(kinds(b"->done >p<<8553"), ["0..7 Console", "7..15 [] true"]);
    }

    #[test]
    fn a_frame_may_be_cut_anywhere() {
        let whole = br">c\0\F\<<8461";
        for cut in 1..whole.len() {
            let mut deframer = Deframer::default();
            assert_eq!(
                deframer.feed(&whole[..cut], 1),
                [(0..cut, Stretch::Partial)]
            );
            let stretches = deframer.feed(&whole[cut..], 2);
            let [(_, Stretch::Frame(frame))] = &stretches[..] else {
                panic!("{stretches:?}")
            };
            assert_eq!((frame.began_in, &*frame.data), (1, &[0, 0xff, b'<'][..]));
        }
    }
}
