//! Finds the direction of the lines that have one mark or label.
//!
//! `TX` and `>` can mean either direction, depending on whose log it is. The case of the frames'
//! letters decides.

use std::collections::{HashMap, HashSet};
use std::io;

use dissector::carrier::mup1::{Deframer, Stretch};

use crate::packet::Direction;
use crate::transcript::Entries;

/// What a line says of who sent its bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sender {
    Marked(Direction),
    /// The line's label, which is empty in a log of nothing but bytes.
    Labelled(String),
}

/// What the lines of one origin turn out to be.
#[derive(Clone, Copy)]
pub enum Way {
    Traffic(Option<Direction>),
    NoTraffic,
}

/// Numbers each pair of a sender and a label that a log has.
#[derive(Default)]
pub struct Origins {
    numbers: HashMap<(Sender, String), usize>,
    /// The labels that have come before traffic. After another label, as in `RX queue: 25`, numbers
    /// only look like bytes.
    labels_of_traffic: HashSet<String>,
}

impl Origins {
    /// Takes in one line, and returns the number of its origin.
    pub fn add(&mut self, sender: Sender, label: String, bytes: Option<&[u8]>) -> usize {
        let is_traffic =
            label.is_empty() || bytes.is_none_or(|bytes| bytes.len() >= 4 || bytes.contains(&b'>'));
        if is_traffic && !self.labels_of_traffic.contains(&label) {
            self.labels_of_traffic.insert(label.clone());
        }
        let next = self.numbers.len();
        *self.numbers.entry((sender, label)).or_insert(next)
    }

    /// Returns the way of each origin, by its number. `entries` are all entries of the log.
    pub fn ways(&self, entries: &mut Entries) -> io::Result<Vec<Way>> {
        let mut senders = vec![None; self.numbers.len()];
        for ((sender, label), number) in &self.numbers {
            senders[*number] = self.labels_of_traffic.contains(label).then_some(sender);
        }
        let mut tallies: HashMap<&Sender, Tally> = HashMap::new();
        entries.for_each(|entry| {
            if let Some(sender) = senders[entry.origin] {
                let tally = tallies.entry(sender).or_default();
                tally.add(entry.bytes.as_deref().unwrap_or_default());
            }
            Ok(())
        })?;
        let uses_case = tallies.values().any(|tally| tally.has_lower_case);
        let way_of =
            |sender: Option<&Sender>| match sender.and_then(|one| tallies.get_key_value(one)) {
                Some((sender, tally)) if tally.is_traffic(sender) => {
                    Way::Traffic(tally.direction(sender, uses_case))
                }
                _ => Way::NoTraffic,
            };
        Ok(senders.into_iter().map(way_of).collect())
    }
}

/// What one sender's bytes have in them.
#[derive(Default)]
struct Tally {
    deframer: Deframer,
    has_frames: bool,
    has_lower_case: bool,
    has_upper_case: bool,
}

impl Tally {
    fn add(&mut self, bytes: &[u8]) {
        for (_, stretch) in self.deframer.feed(bytes, 0) {
            self.has_frames |= stretch != Stretch::Console;
            match stretch.sound_frame().map(Direction::of) {
                Some(Direction::ToDevice) => self.has_lower_case = true,
                Some(Direction::FromDevice) => self.has_upper_case = true,
                None => {}
            }
        }
    }

    /// Whether a sender's bytes are traffic. After a label such as `Baud rate`, numbers only look like bytes.
    fn is_traffic(&self, sender: &Sender) -> bool {
        match sender {
            Sender::Labelled(label) => label.is_empty() || self.has_frames,
            Sender::Marked(_) => true,
        }
    }

    /// Finds a sender's direction from its frames' letters. Some clients send capitals, as the
    /// device does. `uses_case` says that this log's client sends lower case.
    fn direction(&self, sender: &Sender, uses_case: bool) -> Option<Direction> {
        match (self.has_lower_case, self.has_upper_case, sender) {
            (true, true, _) => None,
            (true, false, _) => Some(Direction::ToDevice),
            (false, true, _) if uses_case => Some(Direction::FromDevice),
            (false, _, Sender::Marked(mark)) => Some(*mark),
            (false, _, Sender::Labelled(_)) => None,
        }
    }
}
