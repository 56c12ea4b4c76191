//! Learns from each stretch of a line once, and describes it at any time.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::check::{Check, has_end_of_frame};
use super::frame::Stretch;
use super::streams::Deframers;
use super::usb::{Adapters, Pipe, Transfer};
use super::{findings, ftdi};
use crate::endpoint::Endpoint;
use crate::finding::Class;
use crate::message::{Message, MessageFinding, Sighting};
use crate::options::Direction;
use crate::printable::printable;
use crate::records::{Indexes, Records};

/// What a capture has of a serial line in one packet.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Segment<'a> {
    /// The line's next bytes.
    Bytes(&'a [u8]),
    /// A USB transfer, which may have nothing to do with a line.
    Usb(Transfer<'a>),
    /// The capture's writer has left bytes out, and says why.
    Gap(&'a [u8]),
}

/// The details of a segment that are particular to MUP1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Details {
    /// The segment's stretches in order, each with its range.
    pub stretches: Arc<[(Range<usize>, Stretch)]>,
    /// The bytes that the ranges refer to, if an adapter's status had to be taken out.
    pub without_status: Option<Vec<u8>>,
    /// The line that a USB transfer belongs to. It serves as both endpoints of the CoAP that it carries.
    pub line: Option<Endpoint>,
}

/// A segment's source and destination, and its [`Sighting::line_direction`].
type Ends = (Endpoint, Endpoint, i32);

/// One direction of one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stream {
    Plain(Ends),
    Usb(Pipe),
}

#[derive(Debug)]
struct Record {
    stretches: Arc<[(Range<usize>, Stretch)]>,
    has_status: bool,
    line: Option<Endpoint>,
    /// Whether the segment ends inside a message, and nothing has followed so far.
    is_unfinished: bool,
    /// Whether no frame came before the segment, so that the capture may have begun inside a frame.
    is_at_start: bool,
}

/// All that is known of a capture's serial lines.
#[derive(Debug, Default)]
pub struct Lines {
    deframers: Deframers<Ends>,
    adapters: Adapters,
    records: Records<Record>,
    unfinished: FxHashMap<Stream, usize>,
    has_had_frame: bool,
}

impl Lines {
    /// Returns the index of the record; `None` if the segment belongs to no line.
    pub fn learn(&mut self, segment: &Segment<'_>, sighting: &Sighting) -> Option<u32> {
        let ends = (
            sighting.source,
            sighting.destination,
            sighting.line_direction,
        );
        let mut stream = Stream::Plain(ends);
        let mut record = Record {
            stretches: Arc::default(),
            has_status: false,
            line: None,
            is_unfinished: false,
            is_at_start: !self.has_had_frame,
        };
        match segment {
            Segment::Bytes(bytes) => {
                record.stretches = self.deframers.feed(ends, bytes, sighting.frame).into();
                record.is_unfinished = self.deframers.is_inside_message(ends);
            }
            Segment::Usb(transfer) => {
                let found = self.adapters.feed(transfer, sighting.frame)?;
                stream = Stream::Usb(transfer.pipe);
                record.stretches = found.stretches.into();
                record.has_status = found.has_status;
                record.line = Some(found.line);
                record.is_unfinished = self.adapters.deframers.is_inside_message(transfer.pipe);
            }
            Segment::Gap(_) => self.deframers.restart(ends),
        }
        let mut kinds = record.stretches.iter().map(|(_, stretch)| stretch);
        self.has_had_frame |= kinds.any(|stretch| matches!(stretch, Stretch::Frame(_)));
        let index = self.records.next_index();
        if let Some(continued) = self.unfinished.remove(&stream) {
            self.records[continued].is_unfinished = false;
        }
        if record.is_unfinished {
            self.unfinished.insert(stream, index);
        }
        self.records.push(record);
        Some(index as u32)
    }

    /// See [`Carriers::forget`](crate::carrier::Carriers::forget).
    pub fn forget(&mut self, mut held: Indexes) -> usize {
        held.extend(self.unfinished.values());
        self.records.keep_only(&held)
    }

    /// Describes a segment. Returns `None` if `segment` is too short to be the one in the record.
    pub fn describe<'a>(
        &self,
        index: u32,
        segment: &Segment<'_>,
        sighting: &Sighting,
    ) -> Option<(Message<'a>, Details)> {
        let record = &self.records[index as usize];
        let (Segment::Bytes(bytes) | Segment::Gap(bytes) | Segment::Usb(Transfer { bytes, .. })) =
            *segment;
        let without_status = record.has_status.then(|| ftdi::without_status(bytes));
        let bytes = without_status.as_deref().unwrap_or(bytes);
        let length = bytes.len();
        if record.stretches.iter().any(|(range, _)| range.end > length) {
            return None;
        }
        let mut message = Message::new(
            record.line.unwrap_or(sighting.source).into(),
            record.line.unwrap_or(sighting.destination),
            Direction::Unknown,
        );
        for (range, stretch) in record.stretches.iter() {
            if *stretch == Stretch::Console && has_end_of_frame(&bytes[range.clone()]) {
                let is_first = record.is_at_start && range.start == 0;
                let kind = if is_first {
                    &findings::UNFINISHED
                } else {
                    &findings::MISSING_START
                };
                let text = kind.summary.into();
                message
                    .findings
                    .push(MessageFinding::in_carrier(kind, range.clone(), text));
            }
            message.findings.extend(finding(range, stretch));
        }
        if let Segment::Gap(reason) = segment {
            let reason = printable(&String::from_utf8_lossy(reason), 160);
            let text = format!("Bytes of the line are missing here: {reason}");
            let gap = MessageFinding::in_carrier(&findings::GAP, 0..length, text);
            message.findings.push(gap);
        }
        let details = Details {
            stretches: record.stretches.clone(),
            without_status,
            line: record.line,
        };
        Some((message, details))
    }

    pub fn is_pending(&self, index: u32) -> bool {
        self.records[index as usize].is_unfinished
    }

    pub fn late_findings(&self, index: u32) -> Vec<MessageFinding> {
        let record = &self.records[index as usize];
        match record.stretches.last() {
            Some((range, _)) if record.is_unfinished => {
                let kind = &findings::UNFINISHED;
                let text = kind.summary.into();
                vec![MessageFinding::in_carrier(kind, range.clone(), text)]
            }
            _ => Vec::new(),
        }
    }
}

fn finding(range: &Range<usize>, stretch: &Stretch) -> Option<MessageFinding> {
    let (kind, text) = match stretch {
        Stretch::BadEscape(byte) => (
            &findings::BAD_ESCAPE,
            format!("Found \\ before byte {byte:#04x}, expected it only before > < \\ 0 or F"),
        ),
        Stretch::Broken(how) => (&findings::MALFORMED, format!("The frame breaks off: {how}")),
        Stretch::Limit(limit) => (Class::Limit.kind(), limit.clone()),
        Stretch::Frame(frame) => (&findings::BAD_CHECKSUM, mismatch(frame.check)?),
        Stretch::Console | Stretch::Partial => return None,
    };
    Some(MessageFinding::in_carrier(kind, range.clone(), text))
}

fn mismatch(check: Check) -> Option<String> {
    match check {
        Check::Sum { sent, expected } if sent != expected => Some(format!(
            "Found checksum {sent:04x}, expected {expected:04x}"
        )),
        Check::Crc32 { sent, expected } if sent != expected => {
            Some(format!("Found CRC-32 {sent:08x}, expected {expected:08x}"))
        }
        _ => None,
    }
}
