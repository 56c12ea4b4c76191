//! Which way the lines with one mark or label went.
//!
//! `TX` and `>` mean either, depending on whose log it is. The case of the frames' letters decides.

use dissector::carrier::mup1::{Deframer, Stretch};

use crate::packet::Direction;

/// What a line says of who sent its bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sender {
    Marked(Direction),
    /// Empty in a log of nothing but bytes.
    Labelled(String),
}

/// What one sender's bytes have in them.
#[derive(Default)]
pub struct Tally {
    deframer: Deframer,
    has_frames: bool,
    pub has_lower_case: bool,
    has_upper_case: bool,
}

impl Tally {
    pub fn add(&mut self, bytes: &[u8]) {
        for (_, stretch) in self.deframer.feed(bytes, 0) {
            self.has_frames |= stretch != Stretch::Console;
            match stretch.sound_frame().map(Direction::of) {
                Some(Direction::ToDevice) => self.has_lower_case = true,
                Some(Direction::FromDevice) => self.has_upper_case = true,
                None => {}
            }
        }
    }

    /// False for a label such as `Baud rate`, whose numbers only look like bytes.
    pub fn is_traffic(&self, sender: &Sender) -> bool {
        match sender {
            Sender::Labelled(label) => label.is_empty() || self.has_frames,
            Sender::Marked(_) => true,
        }
    }

    /// Some clients send capitals, which the device takes too. `uses_case` says that this one does not.
    pub fn direction(&self, sender: &Sender, uses_case: bool) -> Option<Direction> {
        match (self.has_lower_case, self.has_upper_case, sender) {
            (true, true, _) => None,
            (true, false, _) => Some(Direction::ToDevice),
            (false, true, _) if uses_case => Some(Direction::FromDevice),
            (false, _, Sender::Marked(mark)) => Some(*mark),
            (false, _, Sender::Labelled(_)) => None,
        }
    }
}
