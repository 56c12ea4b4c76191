//! Learns from each stretch of a line once, and describes it at any time.

use std::ops::Range;
use std::sync::Arc;

use super::findings;
use super::frame::Event;
use super::streams::Streams;
use crate::endpoint::Endpoint;
use crate::finding::Class;
use crate::message::{Message, MessageFinding, Sighting};
use crate::options::Direction;

/// What only MUP1 has to say about some bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Details {
    /// What they are, in order, each with its range.
    pub events: Arc<[(Range<usize>, Event)]>,
}

/// One direction of one line: its source, its destination, and [`Sighting::line_direction`].
type Stream = (Endpoint, Endpoint, i32);

/// All that is known of a capture's serial lines.
#[derive(Debug, Default)]
pub struct Lines {
    streams: Streams<Stream>,
    records: Vec<Details>,
}

impl Lines {
    /// Returns the index of the record.
    pub fn learn(&mut self, bytes: &[u8], sighting: &Sighting) -> u32 {
        let stream = (
            sighting.source,
            sighting.destination,
            sighting.line_direction,
        );
        let events = self.streams.feed(stream, bytes, sighting.frame).into();
        self.records.push(Details { events });
        self.records.len() as u32 - 1
    }

    /// `None` unless `bytes` can be those of the record.
    pub fn describe<'a>(
        &self,
        index: u32,
        bytes: &[u8],
        sighting: &Sighting,
    ) -> Option<(Message<'a>, Details)> {
        let details = &self.records[index as usize];
        if details
            .events
            .iter()
            .any(|(range, _)| range.end > bytes.len())
        {
            return None;
        }
        let mut message = Message::new(
            sighting.source.into(),
            sighting.destination,
            Direction::Unknown,
        );
        message.findings = details.events.iter().filter_map(finding).collect();
        Some((message, details.clone()))
    }
}

fn finding((range, event): &(Range<usize>, Event)) -> Option<MessageFinding> {
    let (kind, text) = match event {
        Event::BadEscape(byte) => (
            &findings::BAD_ESCAPE,
            format!("Found \\ before byte {byte:#04x}, expected it only before > < \\ 0 or F"),
        ),
        Event::Broken(how) => (&findings::MALFORMED, format!("The frame breaks off: {how}")),
        Event::Limit(limit) => (Class::Limit.kind(), limit.clone()),
        Event::Frame(frame) if frame.checksum != frame.expected_checksum => (
            &findings::BAD_CHECKSUM,
            format!(
                "Found checksum {:04x}, expected {:04x}",
                frame.checksum, frame.expected_checksum
            ),
        ),
        Event::Frame(_) | Event::Console | Event::Partial => return None,
    };
    Some(MessageFinding::in_carrier(kind, range.clone(), text))
}
