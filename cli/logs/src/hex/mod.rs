//! A terminal's log with the line's bytes in hex, with or without times and direction marks.

mod data;
mod line;
mod senders;
mod wraps;

use std::collections::{HashMap, HashSet};

use crate::clock::Clock;
use crate::transcript::{Entry, Transcript};
use line::{Body, Line};
use senders::{Sender, Tally};

pub fn read(text: &str) -> Transcript {
    let mut reader = Reader {
        clock: Clock::default(),
        sender: Sender::Labelled(String::new()),
        heading: None,
        offset_width: None,
        entries: Vec::new(),
        unused_lines: Vec::new(),
    };
    for (number, line) in wraps::rejoined(text) {
        reader.take(number, &line);
    }
    reader.finish()
}

struct Reader {
    clock: Clock,
    /// That of the last bytes, which a line with no mark or label continues.
    sender: Sender,
    /// What the line before has said of a sender, if it had no bytes of its own.
    heading: Option<Sender>,
    offset_width: Option<usize>,
    /// Each with its line's label.
    entries: Vec<(Sender, String, Entry)>,
    unused_lines: Vec<usize>,
}

impl Reader {
    fn take(&mut self, number: usize, text: &str) {
        // A blank line, or a rule.
        if text.chars().all(|c| c.is_whitespace() || "-=_".contains(c)) {
            return;
        }
        let line = Line::parse(text, self.offset_width);
        if let Some(time) = line.time {
            self.clock.set(&corrected(time, text));
        }
        let own_sender = match (line.mark, &line.label[..]) {
            (Some(mark), _) => Some(Sender::Marked(mark)),
            (None, []) => None,
            (None, words) => Some(Sender::Labelled(words.join(" "))),
        };
        let bytes = match line.body {
            Body::Bytes(bytes) => Some(bytes),
            Body::Damaged => None,
            // A dump ends with its length.
            Body::Nothing if own_sender.is_none() && line.offset_width.is_some() => return,
            Body::Nothing => {
                // Amid marked lines, one without a mark is no heading but some other message.
                let is_unmarked = matches!(self.sender, Sender::Labelled(_));
                let is_heading = line.mark.is_some() || (is_unmarked && line.time.is_some());
                self.heading = is_heading.then(|| own_sender.unwrap_or(self.sender.clone()));
                self.unused_lines.push(number);
                return;
            }
        };
        self.offset_width = line.offset_width;
        let heading = self.heading.take();
        let follows_heading = heading.is_some() && own_sender.is_none();
        let sender = match own_sender {
            // The words of a damaged line may be its damage.
            Some(Sender::Labelled(_)) if bytes.is_none() && is_mostly_hex(text) => {
                self.sender.clone()
            }
            Some(own) => own,
            None if let Some(heading) = heading => {
                self.unused_lines.pop();
                heading
            }
            None => self.sender.clone(),
        };
        // Bare rows do not continue a line such as `Baud rate: 115200`.
        let has_frame = bytes.as_ref().is_some_and(|bytes| bytes.contains(&b'>'));
        if has_frame || follows_heading || matches!(sender, Sender::Marked(_)) {
            self.sender = sender.clone();
        }
        let entry = Entry {
            line: number,
            time: self.clock.now,
            direction: None,
            bytes,
        };
        self.entries.push((sender, line.label.join(" "), entry));
    }

    fn finish(self) -> Transcript {
        let mut tallies: HashMap<Sender, Tally> = HashMap::new();
        // The others are such as `RX queue: 25`, whose numbers only look like bytes.
        let mut labels_of_traffic = HashSet::from([""]);
        for (_, label, entry) in &self.entries {
            if entry
                .bytes
                .as_ref()
                .is_none_or(|bytes| bytes.len() >= 4 || bytes.contains(&b'>'))
            {
                labels_of_traffic.insert(label);
            }
        }
        let is_traffic: Vec<_> = self
            .entries
            .iter()
            .map(|(_, label, _)| labels_of_traffic.contains(&**label))
            .collect();
        for ((sender, _, entry), _) in self
            .entries
            .iter()
            .zip(&is_traffic)
            .filter(|(_, is_traffic)| **is_traffic)
        {
            let tally = tallies.entry(sender.clone()).or_default();
            tally.add(entry.bytes.as_deref().unwrap_or_default());
        }
        let uses_case = tallies.values().any(|tally| tally.has_lower_case);
        let mut transcript = Transcript {
            entries: Vec::new(),
            unused_lines: self.unused_lines,
            times: self.clock.times,
        };
        for ((sender, _, mut entry), is_traffic) in self.entries.into_iter().zip(is_traffic) {
            if let Some(tally) = tallies.get(&sender)
                && is_traffic
                && tally.is_traffic(&sender)
            {
                entry.direction = tally.direction(&sender, uses_case);
                transcript.entries.push(entry);
            } else {
                transcript.unused_lines.push(entry.line);
            }
        }
        transcript.unused_lines.sort_unstable();
        transcript
    }
}

fn is_mostly_hex(text: &str) -> bool {
    let is_foreign = |c: &char| c.is_alphabetic() && !c.is_ascii_hexdigit() && *c != 'x';
    let digits = text.chars().filter(char::is_ascii_hexdigit).count();
    text.chars().filter(is_foreign).count() * 3 < digits
}

/// socat before 1.8 writes its microseconds with nine digits.
fn corrected(time: &str, line: &str) -> String {
    match time.rsplit_once(".000") {
        Some((seconds, digits)) if digits.len() == 6 && line.contains(" length=") => {
            format!("{seconds}.{digits}")
        }
        _ => time.into(),
    }
}
