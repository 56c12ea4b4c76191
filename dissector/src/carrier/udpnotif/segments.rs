//! Joins each sender's segments, and follows each publisher's message IDs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::header::{Header, Segment};
use crate::carrier::sequence::{Gap, Jumps, Sequence};
use crate::carrier::unfinished::{self, Unfinished};
use crate::endpoint::{Address, Endpoint};
use crate::limits;
use crate::records::{Indexes, Records};

/// What the first pass learns about one datagram.
#[derive(Clone, Debug, Default)]
pub struct Arrival {
    /// The first and the last message ID that the publisher skipped before this message.
    pub skipped: Option<(u32, u32)>,
    /// The index of the segmented message that this datagram is part of.
    pub message: Option<usize>,
    /// Whether the message has had this segment before.
    pub is_repeat: bool,
    /// The missing segments and the bytes before the first gap, if this is a last segment that leaves gaps.
    pub incomplete: Option<(String, Arc<[u8]>)>,
    /// The text of a finding, if this segment has exceeded a limit.
    pub limit: Option<String>,
}

/// A message in segments.
#[derive(Debug, Default)]
pub struct Segmented {
    /// The frames that have a segment of the message, in capture order.
    pub frames: Vec<u32>,
    /// The whole payload, and the frame that completed it.
    pub complete: Option<(Arc<[u8]>, u32)>,
    segments: BTreeMap<u16, Vec<u8>>,
    /// Where each segment lies in the whole payload.
    ranges: Vec<Range<usize>>,
    last: Option<u16>,
    began: Duration,
    size: usize,
    is_dropped: bool,
}

impl Segmented {
    /// A segment that comes later than this after the first one belongs to another message.
    const LIFETIME: Duration = Duration::from_secs(60);

    /// The missing segments of a message that never got its last segment.
    pub fn lacks_end(&self) -> Option<String> {
        if self.last.is_some() {
            return None;
        }
        let (highest, _) = self.segments.last_key_value()?;
        Some(format!("{} and any after it", highest + 1))
    }

    /// The missing segments up to the last; `None` if there are none, or the last is unknown.
    pub(super) fn missing(&self) -> Option<String> {
        if self.last.is_none() || self.segments.is_empty() {
            return None;
        }
        let numbers = self.segments.keys().map(|number| usize::from(*number));
        let after_each = std::iter::once(0).chain(numbers.clone().map(|number| number + 1));
        Some(unfinished::list_runs(
            after_each.zip(numbers).map(|(from, to)| from..to),
        ))
    }

    fn before_first_gap(&self) -> Arc<[u8]> {
        let mut prefix = Vec::new();
        for bytes in (0..=u16::MAX).map_while(|number| self.segments.get(&number)) {
            prefix.extend(bytes);
        }
        prefix.into()
    }

    fn segment(&self, number: u16) -> Option<&[u8]> {
        match &self.complete {
            Some((whole, _)) => Some(&whole[self.ranges.get(usize::from(number))?.clone()]),
            None => self.segments.get(&number).map(Vec::as_slice),
        }
    }

    /// Whether a segment fits this message. Other bytes under a known ID are a new message, since
    /// IDs wrap and restart.
    fn can_take(&self, segment: Segment, payload: &[u8], time: Duration) -> bool {
        let fits_end = match self.last {
            Some(last) if segment.is_last => segment.number == last,
            Some(last) => segment.number < last,
            None if segment.is_last => self.segments.keys().next_back() <= Some(&segment.number),
            None => true,
        };
        fits_end
            && time.abs_diff(self.began) <= Self::LIFETIME
            && self
                .segment(segment.number)
                .is_none_or(|known| known == payload)
    }

    fn drop_bytes(&mut self) {
        self.segments.clear();
        self.is_dropped = true;
    }

    fn join(&mut self, frame: u32) {
        let mut whole = Vec::with_capacity(self.size);
        for bytes in std::mem::take(&mut self.segments).into_values() {
            self.ranges.push(whole.len()..whole.len() + bytes.len());
            whole.extend(bytes);
        }
        self.complete = Some((whole.into(), frame));
    }
}

/// What tells messages apart. A device's processes may use the same IDs at once, each from its own port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct MessageKey {
    source: Endpoint,
    publisher: u32,
    message_id: u32,
}

impl MessageKey {
    fn of(source: Endpoint, header: &Header) -> Self {
        Self {
            source,
            publisher: header.publisher,
            message_id: header.message_id,
        }
    }
}

/// All that is known of a capture's publishers.
#[derive(Debug, Default)]
pub struct Publishers {
    /// The runs of message IDs, by address and publisher ID.
    sequences: FxHashMap<(Address, u32), Sequence>,
    pub(super) gaps: Records<Gap>,
    latest_messages: FxHashMap<MessageKey, usize>,
    messages: Records<Segmented>,
    unfinished: Unfinished,
}

impl Publishers {
    /// The message at the index in an [`Arrival`].
    pub fn message(&self, index: usize) -> &Segmented {
        &self.messages[index]
    }

    /// How many segments have come of the unfinished message that has the IDs in `header`.
    pub(super) fn segments_so_far(&self, source: Endpoint, header: &Header) -> usize {
        let latest = self.latest_messages.get(&MessageKey::of(source, header));
        latest.map_or(0, |index| self.messages[*index].segments.len())
    }

    /// Takes in a datagram. `payload` is `None` where the capture lacks some of it.
    pub(crate) fn take_in(
        &mut self,
        source: Endpoint,
        header: &Header,
        payload: Option<&[u8]>,
        frame: u32,
        time: Duration,
    ) -> (Arrival, Jumps) {
        let mut arrival = Arrival::default();
        let mut begins_message = true;
        if let (Some(segment), Some(payload)) = (header.part(), payload) {
            let key = MessageKey::of(source, header);
            let latest = self.latest_messages.get(&key).copied();
            let known =
                latest.filter(|index| self.messages[*index].can_take(segment, payload, time));
            begins_message = known.is_none();
            let index = known.unwrap_or_else(|| self.begin(key, time));
            arrival = self.add_segment(index, segment, payload, frame);
        }
        if !begins_message {
            return (arrival, Jumps::default());
        }
        let sequence = self
            .sequences
            .entry((source.address, header.publisher))
            .or_default();
        let jumps = sequence.add(header.message_id, source.port, &mut self.gaps);
        arrival.skipped = jumps
            .opened
            .map(|gap| (self.gaps[gap].first, self.gaps[gap].last));
        (arrival, jumps)
    }

    /// Drops what no later datagram can refer to, except for these messages and gaps. Returns how much stays.
    pub(super) fn forget(
        &mut self,
        mut messages: Indexes,
        mut gaps: Indexes,
        now: Duration,
    ) -> usize {
        self.latest_messages.retain(|_, index| {
            let message = &self.messages[*index];
            !message.segments.is_empty() || now.abs_diff(message.began) <= Segmented::LIFETIME
        });
        messages.extend(self.latest_messages.values());
        messages.extend(self.unfinished.transfers());
        gaps.extend(self.sequences.values().flat_map(Sequence::gaps_in_use));
        self.messages.keep_only(&messages) + self.gaps.keep_only(&gaps) + self.sequences.len()
    }

    fn begin(&mut self, key: MessageKey, time: Duration) -> usize {
        let index = self.messages.next_index();
        self.latest_messages.insert(key, index);
        self.messages.push(Segmented {
            began: time,
            ..Segmented::default()
        });
        index
    }

    fn add_segment(
        &mut self,
        index: usize,
        segment: Segment,
        payload: &[u8],
        frame: u32,
    ) -> Arrival {
        let message = &mut self.messages[index];
        let mut arrival = Arrival {
            message: Some(index),
            is_repeat: message.segment(segment.number).is_some(),
            ..Arrival::default()
        };
        if arrival.is_repeat || message.is_dropped {
            return arrival;
        }
        message.frames.push(frame);
        message.size += payload.len();
        if message.size > limits::PAYLOAD_BYTES {
            message.drop_bytes();
            self.unfinished.remove(index);
            arrival.limit = Some(unfinished::too_large());
            return arrival;
        }
        message.segments.insert(segment.number, payload.into());
        if segment.is_last {
            message.last = Some(segment.number);
        }
        if message
            .last
            .is_some_and(|last| usize::from(last) + 1 == message.segments.len())
        {
            message.join(frame);
            self.unfinished.remove(index);
            return arrival;
        }
        if segment.is_last {
            arrival.incomplete = message
                .missing()
                .map(|missing| (missing, message.before_first_gap()));
        }
        let held = message.size + message.segments.len() * unfinished::PIECE_OVERHEAD;
        for oldest in self.unfinished.resize(index, held) {
            self.messages[oldest].drop_bytes();
            arrival.limit = Some(unfinished::dropped_oldest(self.messages[oldest].frames[0]));
        }
        arrival
    }
}
