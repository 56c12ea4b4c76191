//! UDP-notif (draft-ietf-netconf-udp-notif): the header, and reassembly for each publisher.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::unfinished::{self, Unfinished};
use crate::{Address, limits};

pub const FIXED_HEADER: usize = 12;
pub const SEGMENTATION: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Json,
    Xml,
    Cbor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub number: u16,
    pub is_last: bool,
}

#[derive(Clone, Debug)]
pub struct Header {
    /// `None` for a media type that is private or unassigned.
    pub encoding: Option<Encoding>,
    pub publisher: u32,
    pub message_id: u32,
    /// Each option's type, and its bytes with type and length.
    pub options: Vec<(u8, Range<usize>)>,
    pub segment: Option<Segment>,
    /// As the header states it.
    pub payload: Range<usize>,
}

impl Header {
    /// Whether a datagram of `length` bytes is something else that shares the port, and not a faulty message.
    pub fn is_foreign(bytes: &[u8], length: usize) -> bool {
        let [_, _, high, low, ..] = *bytes else {
            return false;
        };
        bytes.len() >= FIXED_HEADER
            && usize::from(u16::from_be_bytes([high, low])) != length
            && Self::parse(bytes).is_err()
    }

    /// An error says what is wrong.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let fixed: &[u8; FIXED_HEADER] = bytes
            .first_chunk()
            .ok_or("The datagram is shorter than the 12 bytes of a header")?;
        let number = |at: usize| {
            u32::from_be_bytes([fixed[at], fixed[at + 1], fixed[at + 2], fixed[at + 3]])
        };
        let (version, header_length, length) = (
            fixed[0] >> 5,
            usize::from(fixed[1]),
            number(0) as usize & 0xffff,
        );
        if version != 1 {
            return Err(format!("Found version {version}, expected 1"));
        }
        if !(FIXED_HEADER..=length.min(bytes.len())).contains(&header_length) {
            return Err(format!(
                "Found a header length of {header_length}, expected 12 to {}",
                length.min(bytes.len())
            ));
        }
        let encoding = [Encoding::Json, Encoding::Xml, Encoding::Cbor]
            .get(usize::from(fixed[0] & 0x1f).wrapping_sub(1))
            .copied();
        let payload = header_length..length;
        let mut header = Self {
            encoding,
            publisher: number(4),
            message_id: number(8),
            options: Vec::new(),
            segment: None,
            payload,
        };
        let mut at = FIXED_HEADER;
        while at < header_length {
            let option = bytes
                .get(at + 1)
                .and_then(|length| bytes[..header_length].get(at..at + usize::from(*length)));
            match option {
                Some([SEGMENTATION, _, high, low]) => {
                    header.segment = Some(Segment {
                        number: u16::from_be_bytes([*high, *low]) >> 1,
                        is_last: low & 1 == 1,
                    });
                }
                Some([kind, _, ..]) if *kind != SEGMENTATION => {}
                _ => {
                    return Err(format!(
                        "The option at offset {at} has an impossible length"
                    ));
                }
            }
            let end = at + option.map_or(0, <[u8]>::len);
            header.options.push((bytes[at], at..end));
            at = end;
        }
        Ok(header)
    }
}

/// What the first pass learns about one datagram.
#[derive(Clone, Debug, Default)]
pub struct Arrival {
    /// The message IDs that the publisher skipped before this one.
    pub skipped: Option<(u32, u32)>,
    /// The index of the segmented message that this is part of.
    pub message: Option<usize>,
    pub is_repeat: bool,
    /// On a last segment that leaves gaps: the segments missing, and the bytes before the first gap.
    pub incomplete: Option<(String, Arc<[u8]>)>,
    pub limit: Option<String>,
}

#[derive(Debug, Default)]
pub struct Segmented {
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
    /// The missing segments of a message that never got its last one.
    pub fn lacks_end(&self) -> Option<String> {
        let highest = self
            .segments
            .keys()
            .next_back()
            .filter(|_| self.last.is_none())?;
        Some(format!("{} and any after it", highest + 1))
    }

    fn segment(&self, number: u16) -> Option<&[u8]> {
        match &self.complete {
            Some((whole, _)) => Some(&whole[self.ranges.get(usize::from(number))?.clone()]),
            None => self.segments.get(&number).map(Vec::as_slice),
        }
    }

    fn drop_bytes(&mut self) {
        (self.segments, self.is_dropped) = (BTreeMap::new(), true);
    }

    /// The missing segments up to the last, and the bytes before the first of them.
    fn gaps(&self) -> (String, Arc<[u8]>) {
        let numbers = self.segments.keys().map(|number| usize::from(*number));
        let after = std::iter::once(0).chain(numbers.clone().map(|number| number + 1));
        let before_gap = (0..)
            .zip(&self.segments)
            .take_while(|(place, (number, _))| place == *number);
        let prefix: Vec<u8> = before_gap
            .flat_map(|(_, (_, bytes))| bytes)
            .copied()
            .collect();
        (
            unfinished::list_runs(after.zip(numbers).map(|(from, to)| from..to)),
            prefix.into(),
        )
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

/// Publisher IDs are unique only within one device.
type Publisher = (Address, u32);

#[derive(Debug, Default)]
pub struct Publishers {
    newest_ids: FxHashMap<Publisher, u32>,
    by_id: FxHashMap<(Publisher, u32), usize>,
    messages: Vec<Segmented>,
    unfinished: Unfinished,
}

impl Publishers {
    /// An ID this far behind the newest means that the publisher has started again.
    const REORDERING: i32 = 1024;
    /// A segment that comes later than this after the first one belongs to another message.
    const LIFETIME: Duration = Duration::from_secs(60);

    pub fn message(&self, index: usize) -> &Segmented {
        &self.messages[index]
    }

    /// `payload` is `None` where the capture lacks some of it.
    pub fn receive(
        &mut self,
        source: Address,
        header: &Header,
        payload: Option<&[u8]>,
        (frame, time): (u32, Duration),
    ) -> Arrival {
        let (publisher, id) = ((source, header.publisher), header.message_id);
        let newest = self.newest_ids.entry(publisher).or_insert(id);
        let ahead = id.wrapping_sub(*newest).cast_signed();
        let skipped = (ahead > 1).then(|| (newest.wrapping_add(1), id.wrapping_sub(1)));
        if !(-Self::REORDERING..=0).contains(&ahead) || (id <= 1 && header.segment.is_none()) {
            *newest = id;
        }
        let mut arrival = Arrival {
            skipped,
            ..Arrival::default()
        };
        if let (Some(segment), Some(payload)) = (
            header.segment.filter(|s| s.number > 0 || !s.is_last),
            payload,
        ) {
            let index = self.message_for((publisher, id), segment, payload, time);
            arrival.message = Some(index);
            self.add_segment(index, segment, payload, frame, &mut arrival);
        }
        arrival
    }

    /// Other bytes under an ID that was seen before are a new message: IDs wrap, and start again.
    fn message_for(
        &mut self,
        key: (Publisher, u32),
        segment: Segment,
        payload: &[u8],
        time: Duration,
    ) -> usize {
        let belongs = |index: &usize| {
            let message = &self.messages[*index];
            let highest = message.segments.keys().next_back();
            time.abs_diff(message.began) <= Self::LIFETIME
                && message
                    .segment(segment.number)
                    .is_none_or(|known| known == payload)
                && message.last.map_or(
                    !segment.is_last || highest <= Some(&segment.number),
                    |last| segment.number <= last && segment.is_last == (segment.number == last),
                )
        };
        self.by_id
            .get(&key)
            .copied()
            .filter(belongs)
            .unwrap_or_else(|| {
                self.by_id.insert(key, self.messages.len());
                self.messages.push(Segmented {
                    began: time,
                    ..Segmented::default()
                });
                self.messages.len() - 1
            })
    }

    fn add_segment(
        &mut self,
        index: usize,
        segment: Segment,
        payload: &[u8],
        frame: u32,
        arrival: &mut Arrival,
    ) {
        let message = &mut self.messages[index];
        arrival.is_repeat = message.segment(segment.number).is_some();
        if arrival.is_repeat || message.is_dropped {
            return;
        }
        message.frames.push(frame);
        message.size += payload.len();
        if message.size > limits::PAYLOAD_BYTES {
            message.drop_bytes();
            arrival.limit = Some(unfinished::too_large());
            return self.unfinished.remove(index);
        }
        message.segments.insert(segment.number, payload.into());
        message.last = message.last.or(segment.is_last.then_some(segment.number));
        if message
            .last
            .is_some_and(|last| usize::from(last) + 1 == message.segments.len())
        {
            message.join(frame);
            return self.unfinished.remove(index);
        }
        arrival.incomplete = segment.is_last.then(|| message.gaps());
        let held = message.size + message.segments.len() * unfinished::PIECE_OVERHEAD;
        for dropped in self.unfinished.resize(index, held) {
            self.messages[dropped].drop_bytes();
            arrival.limit = Some(unfinished::dropped_oldest(self.messages[dropped].frames[0]));
        }
    }
}
