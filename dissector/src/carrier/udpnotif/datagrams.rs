//! Learns from each datagram once, and describes it at any time.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::findings;
use super::header::{Encoding, FIXED_HEADER, Header, TOP_BIT, version};
use super::order::{Delivery, Order};
use super::segments::{Arrival, Publishers};
use crate::carrier::sequence::{Gap, Jumps};
use crate::endpoint::{Address, Endpoint};
use crate::finding::{Class, FindingKind};
use crate::format::Format;
use crate::message::{Bytes, Effect, Message, MessageFinding, Payload, Sighting};
use crate::options::{Cut, Direction};
use crate::records::{Indexes, Records};

/// The payload of one UDP packet.
#[derive(Clone, Copy, Debug)]
pub struct Datagram<'a> {
    /// The bytes that were captured.
    pub bytes: &'a [u8],
    /// How many more bytes there were on the wire.
    pub missing: usize,
}

/// The details of a datagram that are particular to UDP-notif.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Details {
    /// The header, or `None` if it is malformed or was not captured.
    pub header: Option<Header>,
    /// The bytes of the whole message in any encoding, if this segment completes the message.
    pub reassembled: Option<Arc<[u8]>>,
    /// The frames of all the segments, if this segment completes the message.
    pub segment_frames: Vec<u32>,
    /// The frame that completes the message, if this is one of the other segments.
    pub reassembled_in: Option<u32>,
}

/// What is kept of a datagram. A whole message that comes in order needs no record.
#[derive(Debug)]
struct Record {
    publisher: u32,
    message_id: u32,
    arrival: Arrival,
    jumps: Jumps,
    /// How many segments of the message had come, counting this one.
    segment_count: usize,
    /// The earlier frames that hold newer messages.
    newer_frames: Vec<u32>,
    has_flag_on_top: bool,
}

/// All that is known of a capture's UDP-notif.
#[derive(Debug, Default)]
pub struct Datagrams {
    publishers: Publishers,
    /// The order of arrival, by source and publisher ID.
    orders: FxHashMap<(Endpoint, u32), Order>,
    /// The publishers that have shown that they put the last-segment flag in the top bit.
    with_flag_on_top: FxHashSet<(Address, u32)>,
    records: Records<Record>,
}

impl Datagrams {
    /// Returns the index of the datagram's record, if it needs one.
    pub fn learn(&mut self, datagram: &Datagram<'_>, sighting: &Sighting) -> Option<u32> {
        if Header::is_foreign(datagram.bytes, datagram.bytes.len() + datagram.missing) {
            return None;
        }
        let mut header = Header::parse(datagram.bytes).ok()?;
        let payload = datagram.bytes.get(header.payload.clone());
        let has_flag_on_top = self.has_flag_on_top(&header, payload, sighting.source);
        if has_flag_on_top {
            header.take_flag_from_top();
        }
        let (arrival, jumps) = self.publishers.take_in(
            sighting.source,
            &header,
            payload,
            sighting.frame,
            sighting.time,
        );
        let newer_frames = self.deliver(datagram, &header, &arrival, sighting);
        let is_plain = arrival.message.is_none() && !has_flag_on_top;
        if is_plain && !jumps.is_any() && newer_frames.is_empty() {
            return None;
        }
        let segmented = arrival.message.map(|index| self.publishers.message(index));
        let index = self.records.push(Record {
            publisher: header.publisher,
            message_id: header.message_id,
            segment_count: segmented.map_or(0, |message| message.frames.len()),
            arrival,
            jumps,
            newer_frames,
            has_flag_on_top,
        });
        Some(index as u32)
    }

    /// See [`Carriers::forget`](crate::carrier::Carriers::forget).
    pub fn forget(&mut self, held: &Indexes, now: Duration) -> usize {
        let count = self.records.keep_only(held);
        let messages = self
            .records
            .iter()
            .filter_map(|record| record.arrival.message);
        let gaps = self
            .records
            .iter()
            .flat_map(|record| record.jumps.indexes());
        count
            + self
                .publishers
                .forget(messages.collect(), gaps.collect(), now)
    }

    /// Whether a later datagram may give this one a finding that it does not have now.
    pub fn may_get_findings(&self, index: u32) -> bool {
        self.records[index as usize]
            .jumps
            .may_grow(&self.publishers.gaps)
    }

    /// Whether a segment's publisher has shown, now or before, that it puts the last-segment flag
    /// in the top bit.
    fn has_flag_on_top(
        &mut self,
        header: &Header,
        payload: Option<&[u8]>,
        source: Endpoint,
    ) -> bool {
        /// By the draft, a set top bit means segment 16,384 or later. That is believed only after
        /// this many segments.
        const SEGMENTS_OF_A_LONG_MESSAGE: usize = 8192;
        let Some(segment) = header.segment else {
            return false;
        };
        let earlier_segments = self.publishers.segments_so_far(source, header);
        let shows_habit = match (segment.packed(), header.encoding.zip(payload)) {
            (TOP_BIT.., _) => earlier_segments < SEGMENTS_OF_A_LONG_MESSAGE,
            // By the draft this is a whole message, but its bytes continue an earlier first segment.
            (1, Some((encoding, payload))) => earlier_segments == 1 && !encoding.may_start(payload),
            _ => false,
        };
        let publisher = (source.address, header.publisher);
        if shows_habit {
            self.with_flag_on_top.insert(publisher);
        }
        self.with_flag_on_top.contains(&publisher)
    }

    /// Records a datagram that has or ends a payload, and returns the earlier frames with newer payloads.
    fn deliver(
        &mut self,
        datagram: &Datagram<'_>,
        header: &Header,
        arrival: &Arrival,
        sighting: &Sighting,
    ) -> Vec<u32> {
        let digest = match arrival.message {
            None if header.part().is_none() => FxBuildHasher.hash_one(datagram.bytes),
            Some(index) if arrival.incomplete.is_some() => index as u64,
            Some(index) if !arrival.is_repeat && self.is_complete(index) => index as u64,
            _ => return Vec::new(),
        };
        let sender = (sighting.source, header.publisher);
        self.orders.entry(sender).or_default().add(Delivery {
            id: header.message_id,
            digest,
            frame: sighting.frame,
            time: sighting.time,
        })
    }

    fn is_complete(&self, message: usize) -> bool {
        self.publishers.message(message).complete.is_some()
    }

    /// Whether this datagram has only the start of a payload, and a later datagram has all of it.
    pub fn is_superseded(&self, index: u32) -> bool {
        let arrival = &self.records[index as usize].arrival;
        arrival.incomplete.is_some()
            && arrival
                .message
                .is_some_and(|message| self.is_complete(message))
    }

    /// Describes a datagram. Returns `None` if it belongs to another protocol that shares the port.
    pub fn describe<'a>(
        &self,
        index: Option<u32>,
        datagram: &Datagram<'a>,
        sighting: &Sighting,
    ) -> Option<(Message<'a>, Details)> {
        let Datagram { bytes, missing } = *datagram;
        let length = bytes.len() + missing;
        if Header::is_foreign(bytes, length) {
            return None;
        }
        let device = sighting.source.without_port().into();
        let mut message = Message::new(device, sighting.destination, Direction::Response);
        let mut details = Details::default();
        let mut header = match Header::parse(bytes) {
            Ok(header) => header,
            Err(cause) => {
                message.findings.push(unreadable_header(datagram, cause));
                return Some((message, details));
            }
        };
        let has_flag_on_top =
            index.is_some_and(|index| self.records[index as usize].has_flag_on_top);
        if has_flag_on_top {
            header.take_flag_from_top();
        }
        message
            .findings
            .extend(departures(bytes, &header, has_flag_on_top));
        if header.payload.end != length {
            let stated = header.payload.end;
            let text =
                format!("Found a message length of {stated}, but the datagram has {length} bytes");
            message.findings.push(on_header(&findings::MALFORMED, text));
        }
        let mut payload = None;
        if header.part().is_none() {
            let end = header.payload.end.min(length);
            let captured = &bytes[header.payload.start..end.min(bytes.len())];
            payload = Some(notification(
                Bytes::InFrame(captured),
                end.saturating_sub(bytes.len()),
            ));
            if captured.is_empty() && end > bytes.len() {
                let text = "The capture's snapshot length cut off the payload";
                message
                    .findings
                    .push(on_header(Class::Snapshot.kind(), text.into()));
            }
        } else if header.payload.end > bytes.len() && missing > 0 {
            let text =
                "The capture's snapshot length cut this segment, so its message cannot be joined";
            message
                .findings
                .push(on_header(Class::Snapshot.kind(), text.into()));
        }
        if let Some(index) = index {
            let record = &self.records[index as usize];
            message.findings.extend(self.findings_on_arrival(record));
            payload = payload.or_else(|| self.join(record, &mut details));
            if let Some(payload) = &mut payload {
                payload.is_superseded = self.is_superseded(index);
                payload.newer_frames.clone_from(&record.newer_frames);
            }
        }
        if let Some(encoding) = header.encoding.map(Encoding::of_payload)
            && let Some(mut payload) = payload.filter(|payload| !payload.bytes.is_empty())
        {
            payload.encoding = encoding;
            message.operation = Some("notification");
            message.is_notification = true;
            message.publisher = header.publisher;
            message.payload = Some(payload);
        }
        details.header = Some(header);
        Some((message, details))
    }

    /// The payload that a segment ends, if it does. Fills in what is known of its message.
    fn join<'a>(&self, record: &Record, details: &mut Details) -> Option<Payload<'a>> {
        let message = self.publishers.message(record.arrival.message?);
        let is_latest = self.is_latest_segment(record);
        if !is_latest {
            details.reassembled_in = message.complete.as_ref().map(|(_, frame)| *frame);
        }
        // The first pass has learnt from this start, so every pass shows it.
        if let Some((_, prefix)) = &record.arrival.incomplete {
            return Some(Payload {
                cut: Some(Cut::Gap),
                ..notification(Bytes::Joined(prefix.clone()), 0)
            });
        }
        if !is_latest {
            return None;
        }
        let (whole, _) = message.complete.as_ref()?;
        details.reassembled = Some(whole.clone());
        details.segment_frames.clone_from(&message.frames);
        Some(notification(Bytes::Joined(whole.clone()), 0))
    }

    fn is_latest_segment(&self, record: &Record) -> bool {
        let message = record
            .arrival
            .message
            .map(|index| self.publishers.message(index));
        !record.arrival.is_repeat
            && message.is_some_and(|message| message.frames.len() == record.segment_count)
    }

    fn findings_on_arrival(&self, record: &Record) -> Vec<MessageFinding> {
        let mut all = Vec::new();
        for gap in record.jumps.on_arrival(&self.publishers.gaps) {
            all.extend(gap_finding(record, gap).map(MessageFinding::provisional));
        }
        if let Some(limit) = &record.arrival.limit {
            all.push(on_header(Class::Limit.kind(), limit.clone()));
        }
        if record.arrival.is_repeat {
            all.push(on_header(
                &findings::RETRANSMISSION,
                "This segment was seen before".into(),
            ));
        }
        all.extend(self.ended_short(record).map(MessageFinding::provisional));
        all
    }

    /// The findings that hold if no more frames come.
    pub fn late_findings(&self, index: u32) -> Vec<MessageFinding> {
        let record = &self.records[index as usize];
        let gaps = record.jumps.settled(&self.publishers.gaps);
        let mut all: Vec<_> = gaps.filter_map(|gap| gap_finding(record, gap)).collect();
        all.extend(self.ended_short(record));
        if let Some(message) = record.arrival.message
            && self.is_latest_segment(record)
            && let Some(missing) = self.publishers.message(message).lacks_end()
        {
            let text = format!("Message {} lacks segment {missing}", record.message_id);
            all.push(on_header(&findings::INCOMPLETE, text));
        }
        all
    }

    /// The finding for a last segment, while other segments are missing.
    fn ended_short(&self, record: &Record) -> Option<MessageFinding> {
        record.arrival.incomplete.as_ref()?;
        let missing = self.publishers.message(record.arrival.message?).missing()?;
        let text = format!(
            "This is the last segment, but message {} lacks segment {missing}",
            record.message_id
        );
        Some(on_header(&findings::INCOMPLETE, text))
    }
}

fn gap_finding(record: &Record, gap: &Gap) -> Option<MessageFinding> {
    let text = format!(
        "Message {} missing from publisher {}{}",
        gap.missing("ID")?,
        record.publisher,
        gap.doubt()
    );
    Some(on_header(&findings::GAP, text))
}

/// The findings for departures from the draft that are still understood.
fn departures(bytes: &[u8], header: &Header, has_flag_on_top: bool) -> Vec<MessageFinding> {
    let mut all = Vec::new();
    if version(bytes) == 0 {
        let text = "Found version 0, expected 1; the header is read as that of version 1";
        all.push(MessageFinding::in_carrier(
            &findings::OLD_VERSION,
            0..1,
            text.into(),
        ));
    }
    if has_flag_on_top && header.segment.is_some_and(|segment| segment.is_last) {
        let text = "Found the last-segment flag in the top bit, expected it in the lowest; \
                    a collector that follows the draft cannot join this message";
        let options = FIXED_HEADER..header.payload.start;
        all.push(MessageFinding::in_carrier(
            &findings::MISPLACED_FLAG,
            options,
            text.into(),
        ));
    }
    all
}

fn on_header(kind: &'static FindingKind, text: String) -> MessageFinding {
    MessageFinding::in_carrier(kind, 0..FIXED_HEADER, text)
}

fn unreadable_header(datagram: &Datagram<'_>, cause: String) -> MessageFinding {
    let header = 0..datagram.bytes.len().min(FIXED_HEADER);
    if datagram.missing == 0 {
        return MessageFinding::in_carrier(&findings::MALFORMED, header, cause);
    }
    let text = "The capture's snapshot length cut the datagram, and its header cannot be read";
    MessageFinding::in_carrier(Class::Snapshot.kind(), header, text.into())
}

fn notification(bytes: Bytes<'_>, missing: usize) -> Payload<'_> {
    Payload::new(bytes, missing, Format::DATA, Effect::Read)
}
