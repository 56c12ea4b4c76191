//! Learns from each piece of a stream once, and describes it at any time.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::findings;
use super::framing::{Deframer, Framed};
use crate::carrier::unfinished::{self, Unfinished};
use crate::endpoint::Endpoint;
use crate::finding::Class;
use crate::message::{Device, Message, MessageFinding, Sighting};
use crate::options::Direction;
use crate::records::{Indexes, Records};

/// The next bytes of one direction of a session.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Piece<'a> {
    /// The bytes that were captured.
    pub bytes: &'a [u8],
    /// How many more bytes there were on the wire.
    pub missing: usize,
    /// TCP's sequence number, if the bytes are a whole segment's.
    pub sequence: Option<u32>,
    /// Tells SSH's channels apart.
    pub channel: u32,
}

impl<'a> Piece<'a> {
    /// A whole piece that follows on from the last.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            missing: 0,
            sequence: None,
            channel: 0,
        }
    }
}

/// How a piece is cut into messages.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cuts {
    /// What the piece completes, in order.
    #[doc(hidden)]
    pub framed: Arc<[Framed]>,
    /// How many bytes at the start of the piece came before. The offsets in `framed` count from there.
    pub repeated: usize,
    /// The frame that completes the message in which the piece ends.
    pub continued_in: Option<u32>,
}

#[derive(Debug)]
struct Record {
    cuts: Cuts,
    /// Whether bytes are missing before the piece, or at its end.
    has_gap: bool,
    /// Whether the piece ends inside a message, and nothing has followed so far.
    is_unfinished: bool,
    /// The first frame of the message that was dropped to make room for this piece.
    dropped: Option<u32>,
}

#[derive(Debug, Default)]
struct Stream {
    deframer: Deframer,
    next_sequence: Option<u32>,
    /// The records of the pieces that end in the message in progress, and the first one's frame.
    parts: Vec<usize>,
    began_in: u32,
}

#[derive(Debug, Default)]
pub struct Streams {
    /// The index of each stream, by its source, its destination and its channel.
    by_ends: FxHashMap<(Endpoint, Endpoint, u32), usize>,
    streams: Vec<Stream>,
    unfinished: Unfinished,
    records: Records<Record>,
}

impl Stream {
    /// How many bytes of a piece came before, and whether any are missing before it.
    fn place(&mut self, piece: &Piece<'_>) -> (usize, bool) {
        /// A segment that is further back than any window is of a new connection between the same ports.
        const MOST_BEHIND: u32 = 1 << 24;
        let length = (piece.bytes.len() + piece.missing) as u32;
        let behind = self
            .next_sequence
            .zip(piece.sequence)
            .map(|(next, own)| next.wrapping_sub(own));
        let repeated = behind.filter(|behind| *behind <= MOST_BEHIND);
        if repeated.is_none_or(|repeated| repeated < length) {
            self.next_sequence = piece.sequence.map(|own| own.wrapping_add(length));
        }
        let has_gap = behind.is_some() && repeated.is_none();
        (
            piece.bytes.len().min(repeated.unwrap_or(0) as usize),
            has_gap,
        )
    }
}

impl Streams {
    /// Returns the index of the piece's record, and whether a message is lost there.
    pub fn learn(&mut self, piece: &Piece<'_>, sighting: &Sighting) -> (u32, bool) {
        let ends = (sighting.source, sighting.destination, piece.channel);
        let number = *self.by_ends.entry(ends).or_insert(self.streams.len());
        if number == self.streams.len() {
            self.streams.push(Stream::default());
        }
        let stream = &mut self.streams[number];
        let (repeated, mut has_gap) = stream.place(piece);
        if has_gap {
            // A hello after a jump is that of a new connection between the same ports.
            has_gap = stream.deframer.is_inside_message() || !super::starts_hello(piece.bytes);
            stream.deframer.skip();
        }
        if let Some(last) = stream.parts.last() {
            self.records[*last].is_unfinished = false;
        }
        let framed = stream.deframer.feed(&piece.bytes[repeated..]);
        let is_message = |one: &Framed| matches!(one, Framed::Within(_) | Framed::Joined(_));
        if has_gap || !framed.is_empty() {
            let is_completed = !has_gap && framed.first().is_some_and(is_message);
            for part in stream.parts.drain(..).filter(|_| is_completed) {
                self.records[part].cuts.continued_in = Some(sighting.frame);
            }
        }
        if piece.missing > 0 {
            has_gap = true;
            stream.deframer.skip();
            stream.parts.clear();
        }
        let index = self.records.next_index();
        let is_unfinished = stream.deframer.is_inside_message();
        if is_unfinished {
            if stream.parts.is_empty() {
                stream.began_in = sighting.frame;
            }
            stream.parts.push(index);
        }
        let has_loss = has_gap || !framed.iter().all(is_message);
        let dropped = self.make_room(number);
        self.records.push(Record {
            cuts: Cuts {
                framed: framed.into(),
                repeated,
                continued_in: None,
            },
            has_gap,
            is_unfinished,
            dropped,
        });
        (index as u32, has_loss)
    }

    /// See [`Carriers::forget`](crate::carrier::Carriers::forget).
    pub fn forget(&mut self, mut held: Indexes) -> usize {
        held.extend(self.streams.iter().flat_map(|stream| &stream.parts));
        self.records.keep_only(&held) + self.streams.len()
    }

    /// Drops other streams' messages in progress if all together pass the limit, and returns the first frame of one.
    fn make_room(&mut self, number: usize) -> Option<u32> {
        let size = self.streams[number].deframer.size();
        if size == 0 {
            self.unfinished.remove(number);
            return None;
        }
        let mut began_in = None;
        for other in self.unfinished.resize(number, size) {
            let stream = &mut self.streams[other];
            stream.deframer.skip();
            stream.parts.clear();
            began_in = Some(stream.began_in);
        }
        began_in
    }

    /// A piece does not say which end is the device, so its message has none.
    pub fn describe<'a>(&self, index: u32) -> (Message<'a>, Cuts) {
        let record = &self.records[index as usize];
        let mut message = Message::new(Device::default(), Endpoint::default(), Direction::Unknown);
        let mut add = |kind, bytes, text: &str| {
            message
                .findings
                .push(MessageFinding::in_carrier(kind, bytes, text.into()))
        };
        if record.has_gap {
            add(
                &findings::INCOMPLETE,
                0..0,
                "The capture lacks some bytes of this session, so at least one message is lost",
            );
        }
        for framed in record.cuts.framed.iter() {
            match *framed {
                Framed::Within(_) | Framed::Joined(_) => {}
                Framed::StartsInside => add(
                    &findings::INCOMPLETE,
                    0..0,
                    "The bytes do not start a message of NETCONF, and are skipped up to the next",
                ),
                Framed::TooLarge => add(Class::Limit.kind(), 0..0, &unfinished::too_large()),
                Framed::Broken(offset) => {
                    let start = record.cuts.repeated + offset;
                    add(
                        &findings::MALFORMED,
                        start..start + 1,
                        "Found a byte that is neither in a chunk nor the start of one; a chunk's size may count characters, and not bytes",
                    );
                }
            }
        }
        if let Some(frame) = record.dropped {
            add(
                Class::Limit.kind(),
                0..0,
                &unfinished::dropped_oldest(frame),
            );
        }
        (message, record.cuts.clone())
    }

    pub fn is_pending(&self, index: u32) -> bool {
        self.records[index as usize].is_unfinished
    }

    /// The findings that hold if no more frames come.
    pub fn late_findings(&self, index: u32) -> Vec<MessageFinding> {
        let text = "The capture ends inside this message, which is not read";
        let finding = || MessageFinding::in_carrier(&findings::INCOMPLETE, 0..0, text.into());
        Vec::from_iter(self.is_pending(index).then(finding))
    }
}
