//! A terminal's log with the line's bytes in hex, with or without times and direction marks.

mod line;
mod senders;
mod wraps;

use std::io;

use crate::clock::Clock;
use crate::line_numbers::LineNumbers;
use crate::text::Lines;
use crate::transcript::{Entries, Entry, Transcript};
use line::{Body, Line};
use senders::{Origins, Sender, Way};
pub use wraps::pads_bytes;

/// Reads a log in hex. `pads_bytes` says whether [`pads_bytes`] holds for any of its lines.
pub fn read(
    lines: &mut Lines<'_>,
    pads_bytes: bool,
    most_in_memory: usize,
) -> io::Result<Transcript> {
    let mut parser = Parser {
        clock: Clock::default(),
        sender: Sender::Labelled(String::new()),
        heading: None,
        offset_width: None,
        origins: Origins::default(),
        unused_lines: LineNumbers::default(),
    };
    let mut entries = Entries::new(most_in_memory);
    for (number, line) in wraps::rejoined(lines, pads_bytes) {
        if let Some(entry) = parser.take(number, &line) {
            entries.push(&entry)?;
        }
    }
    parser.drop_heading();

    let ways = parser.origins.ways(&mut entries)?;
    let mut transcript = Transcript {
        entries: Entries::new(most_in_memory),
        unused_lines: parser.unused_lines,
        times: parser.clock.times,
    };
    entries.for_each(|entry| match ways[entry.origin] {
        Way::Traffic(direction) => transcript.entries.push(&Entry { direction, ..entry }),
        Way::NoTraffic => {
            transcript.unused_lines.add(entry.line);
            Ok(())
        }
    })?;
    Ok(transcript)
}

struct Parser {
    clock: Clock,
    /// The sender of the last bytes. A line with no mark or label has the same sender.
    sender: Sender,
    /// The number and the sender of the line before, if that line had no bytes of its own.
    heading: Option<(usize, Sender)>,
    offset_width: Option<usize>,
    origins: Origins,
    unused_lines: LineNumbers,
}

impl Parser {
    /// Counts a heading that no bytes have followed as a line about something else.
    fn drop_heading(&mut self) {
        if let Some((number, _)) = self.heading.take() {
            self.unused_lines.add(number);
        }
    }

    fn take(&mut self, number: usize, text: &str) -> Option<Entry> {
        // A blank line, or a rule.
        if text.chars().all(|c| c.is_whitespace() || "-=_".contains(c)) {
            return None;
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
            Body::Nothing if own_sender.is_none() && line.offset_width.is_some() => return None,
            Body::Nothing => {
                // Amid marked lines, a line without a mark is no heading but some other message.
                let is_unmarked = matches!(self.sender, Sender::Labelled(_));
                let is_heading = line.mark.is_some() || (is_unmarked && line.time.is_some());
                self.drop_heading();
                if is_heading {
                    self.heading = Some((number, own_sender.unwrap_or(self.sender.clone())));
                } else {
                    self.unused_lines.add(number);
                }
                return None;
            }
        };
        self.offset_width = line.offset_width;
        let heading = self.heading.take_if(|_| own_sender.is_none());
        self.drop_heading();
        let follows_heading = heading.is_some();
        let sender = match own_sender {
            // The words of a damaged line may be its damage.
            Some(Sender::Labelled(_)) if bytes.is_none() && is_mostly_hex(text) => {
                self.sender.clone()
            }
            Some(own) => own,
            None if let Some((_, sender)) = heading => sender,
            None => self.sender.clone(),
        };
        // Bare rows do not continue a line such as `Baud rate: 115200`.
        let has_frame = bytes.as_ref().is_some_and(|bytes| bytes.contains(&b'>'));
        if has_frame || follows_heading || matches!(sender, Sender::Marked(_)) {
            self.sender = sender.clone();
        }
        Some(Entry {
            line: number,
            time: self.clock.now,
            direction: None,
            origin: self
                .origins
                .add(sender, line.label.join(" "), bytes.as_deref()),
            bytes,
        })
    }
}

fn is_mostly_hex(text: &str) -> bool {
    let is_foreign = |c: &char| c.is_alphabetic() && !c.is_ascii_hexdigit() && *c != 'x';
    let digits = text.chars().filter(char::is_ascii_hexdigit).count();
    text.chars().filter(is_foreign).count() * 3 < digits
}

/// Corrects the times of socat before 1.8, which writes its microseconds with nine digits.
fn corrected(time: &str, line: &str) -> String {
    match time.rsplit_once(".000") {
        Some((seconds, digits)) if digits.len() == 6 && line.contains(" length=") => {
            format!("{seconds}.{digits}")
        }
        _ => time.into(),
    }
}
