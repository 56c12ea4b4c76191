//! One block-wise transfer (RFC 7959): its state, and whether a block can be a part of it.

use std::sync::Arc;
use std::time::Duration;

use super::pairing::EXCHANGE_LIFETIME;
use super::piece::{Marks, Operation, Piece, agree, both_equal};
use super::pieces::Pieces;
use crate::carrier::unfinished::list_runs;
use crate::format::Format;

#[derive(Debug)]
pub enum State {
    Open(Pieces),
    /// Another transfer has begun beside this one, or may have. Only blocks with this one's marks are taken.
    Superseded(Pieces),
    /// Nothing would tell this transfer's blocks from a newer transfer's, so no more are taken.
    Abandoned,
    /// A limit has freed the bytes. The transfer still takes its blocks, so that no other transfer does.
    Dropped,
    Complete {
        whole: Arc<[u8]>,
        frame: u32,
    },
}

/// Why an incomplete transfer needs no further finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excuse {
    /// The last block already has a finding.
    ReportedAtEnd,
    /// Another transfer has delivered the same content, or taken its place after an ETag changed.
    Replaced,
    /// The server has refused the transfer.
    Refused,
}

/// What a last block leaves missing.
#[derive(Debug)]
pub struct Shortfall {
    /// The numbers of the missing blocks, or `None` if the capture's snapshot length explains the gaps.
    pub missing_blocks: Option<String>,
    /// The bytes before the first gap.
    pub prefix: Arc<[u8]>,
}

#[derive(Debug)]
pub struct Transfer {
    pub state: State,
    pub format: Format,
    pub operation: Operation,
    pub marks: Marks,
    pub frames: Vec<u32>,
    /// The record of the block that came last.
    pub latest_record: u32,
    /// The earliest frame that asked for one of the blocks.
    pub first_asked_in: Option<u32>,
    /// Whether the transfer is a notification. The requests for its later blocks do not show that.
    pub is_notification: bool,
    /// Whether a newer notification came before this one.
    pub is_overtaken: bool,
    /// The frame in which the transfer began with a later block, because the ETag changed.
    pub etag_changed_in: Option<u32>,
    pub excuse: Option<Excuse>,
    /// The message ID of the first block that was seen.
    first_id: Option<u16>,
    last_seen: Duration,
    /// How many bytes of the blocks the snapshot length has cut off.
    uncaptured: usize,
    /// The length of the whole payload, once the last block has come.
    length: Option<usize>,
    /// Whether later blocks came before block 0: they may be left over from an earlier attempt.
    began_late: bool,
}

impl Transfer {
    pub fn new(format: Format, piece: &Piece<'_>) -> Self {
        Self {
            state: State::Open(Pieces::default()),
            format,
            operation: piece.operation.clone(),
            marks: piece.marks.clone(),
            frames: Vec::new(),
            latest_record: piece.record,
            first_asked_in: piece.asked_in,
            is_notification: false,
            is_overtaken: false,
            etag_changed_in: None,
            excuse: None,
            first_id: piece.message.id,
            last_seen: piece.time,
            uncaptured: 0,
            length: None,
            began_late: false,
        }
    }

    /// The bytes held, while the transfer can still be completed.
    pub fn pieces(&self) -> Option<&Pieces> {
        match &self.state {
            State::Open(pieces) | State::Superseded(pieces) => Some(pieces),
            _ => None,
        }
    }

    pub fn whole(&self) -> Option<&Arc<[u8]>> {
        match &self.state {
            State::Complete { whole, .. } => Some(whole),
            _ => None,
        }
    }

    pub fn has_last_block(&self) -> bool {
        self.length.is_some()
    }

    pub fn has_expired(&self, now: Duration) -> bool {
        now.abs_diff(self.last_seen) > EXCHANGE_LIFETIME
    }

    /// Whether the transfer is complete, and so old that no copy of a block can be under way.
    pub fn is_over(&self, now: Duration) -> bool {
        self.whole().is_some() && now.abs_diff(self.last_seen) > 2 * EXCHANGE_LIFETIME
    }

    /// Whether `piece` starts where the bytes before the first gap end.
    pub fn awaits_next(&self, piece: &Piece<'_>) -> bool {
        self.pieces()
            .is_some_and(|pieces| pieces.prefix().len() == piece.block.offset())
    }

    pub fn can_take(&self, piece: &Piece<'_>) -> bool {
        // After a long pause or a new start, only an ETag shows that the content is the same.
        let has_begun_anew = piece.unseen_start_in > self.frames.last().copied();
        let is_fresh = !(has_begun_anew || self.has_expired(piece.time))
            || both_equal(&self.marks.etag, &piece.marks.etag);
        if !is_fresh || !self.asks_the_same(piece) || !agree(&self.marks.etag, &piece.marks.etag) {
            return false;
        }
        match &self.state {
            State::Open(pieces) => !self.is_left_behind(piece) && self.fits(pieces, piece),
            State::Superseded(pieces) => {
                self.marks.count_shared_with(&piece.marks) > 0 && self.fits(pieces, piece)
            }
            State::Complete { whole, .. } => {
                let same_range = whole.get(piece.block.offset()..piece.end());
                same_range == Some(piece.message.payload) && self.fits_length(piece)
            }
            State::Dropped => true,
            State::Abandoned => false,
        }
    }

    /// Whether the client has turned to something else, and too little ties `piece` to this transfer.
    fn is_left_behind(&self, piece: &Piece<'_>) -> bool {
        let has_request = piece.operation.method.is_some();
        piece.latest_start_in > self.frames.last().copied()
            && self.marks.count_shared_with(&piece.marks) == 0
            && (self.has_last_block() || !has_request)
    }

    /// Whether `newer` asks for the same content, and nothing would tell the blocks of the two apart.
    pub fn is_attempt_at(&self, newer: &Self) -> bool {
        let is_unmarked = |marks: &Marks| marks.token.is_none() && marks.etag.is_none();
        is_unmarked(&self.marks)
            && is_unmarked(&newer.marks)
            && self.operation.agrees_with(&newer.operation)
            && self.marks.request_identifiers == newer.marks.request_identifiers
    }

    pub fn supersede(&mut self) {
        if let State::Open(pieces) = &mut self.state {
            self.state = State::Superseded(std::mem::take(pieces));
        }
    }

    fn asks_the_same(&self, piece: &Piece<'_>) -> bool {
        self.operation.agrees_with(&piece.operation)
            && agree(
                &self.marks.request_identifiers,
                &piece.marks.request_identifiers,
            )
    }

    fn fits(&self, pieces: &Pieces, piece: &Piece<'_>) -> bool {
        let offset = piece.block.offset();
        let may_replace_leftovers =
            self.began_late && (1..=pieces.prefix().len()).contains(&offset);
        let ends_too_early =
            !piece.block.has_more && !self.began_late && piece.end() < pieces.end();
        (may_replace_leftovers || pieces.agree_with(offset, piece.message.payload))
            && self.fits_length(piece)
            && !ends_too_early
    }

    fn fits_length(&self, piece: &Piece<'_>) -> bool {
        match self.length {
            Some(length) if piece.block.has_more => piece.end() <= length,
            Some(length) => piece.end() == length,
            None => true,
        }
    }

    /// Whether `piece` would be this transfer's next block, were it not for the ETag.
    pub fn is_cut_off_by(&self, piece: &Piece<'_>) -> bool {
        self.awaits_next(piece)
            && self.asks_the_same(piece)
            && !agree(&self.marks.etag, &piece.marks.etag)
    }

    /// Whether a block 0 is this transfer's, overtaken on its way, and not the start of another.
    pub fn awaits_start(&self, piece: &Piece<'_>) -> bool {
        let lacks_start = self
            .pieces()
            .is_some_and(|pieces| pieces.prefix().is_empty());
        lacks_start && (!self.has_last_block() || self.was_sent_with(piece))
    }

    fn was_sent_with(&self, start: &Piece<'_>) -> bool {
        const MOST_IDS_BETWEEN: u16 = 1024;
        if let (Some(first), Some(starts)) = (self.first_asked_in, start.asked_in)
            && starts < first
        {
            return true;
        }
        // Q-Blocks come in any order, and a lost one is asked for again.
        let is_marked =
            start.message.request_tag.is_some() || self.marks.count_shared_with(&start.marks) > 0;
        if start.message.has_q_block && is_marked {
            return true;
        }
        match (self.first_id, start.message.id) {
            (Some(first), Some(starts)) => {
                (1..=MOST_IDS_BETWEEN).contains(&first.wrapping_sub(starts))
            }
            _ => false,
        }
    }

    /// Updates this transfer, given that `start` is block 0 of a new one.
    pub fn yield_to(&mut self, start: &Piece<'_>) -> Fate {
        let has_start = self
            .pieces()
            .is_some_and(|pieces| !pieces.prefix().is_empty());
        let is_repeated = has_start && !self.has_last_block() && self.can_take(start);
        if is_repeated || !self.operation.agrees_with(&start.operation) {
            return Fate::Stays;
        }
        // Starting again is what a client should do when the ETag changes (RFC 7959 section 2.4).
        if self.etag_changed_in.is_some() && self.asks_the_same(start) {
            self.excuse = Some(Excuse::Replaced);
        }
        let shares_token = self.marks.token == start.marks.token;
        let asks_the_same = self.marks.request_identifiers == start.marks.request_identifiers;
        let is_told_apart = !shares_token || !asks_the_same || self.marks.etag != start.marks.etag;
        match &self.state {
            State::Complete { .. } => Fate::Ends,
            State::Dropped if is_told_apart => Fate::Stays,
            State::Dropped => Fate::Ends,
            // With a token of its own for each block, another FETCH may well go on beside this one.
            State::Open(_) if is_told_apart && (shares_token || asks_the_same) => {
                self.supersede();
                Fate::Stays
            }
            _ if is_told_apart => Fate::Stays,
            _ => {
                self.state = State::Abandoned;
                Fate::Ends
            }
        }
    }

    /// Records everything about a block of this transfer, except its bytes.
    pub fn record_block(&mut self, piece: &Piece<'_>) {
        self.began_late |= piece.is_first() && !self.frames.is_empty();
        self.frames.push(piece.frame);
        self.latest_record = piece.record;
        self.last_seen = piece.time;
        self.uncaptured += piece.message.missing;
        self.operation.learn_from(&piece.operation);
        self.marks.learn_from(&piece.marks);
        self.is_notification |= piece.is_notification;
        self.is_overtaken |= piece.is_overtaken;
        self.first_asked_in = [self.first_asked_in, piece.asked_in]
            .into_iter()
            .flatten()
            .min();
        if self.excuse == Some(Excuse::Replaced) {
            self.excuse = None;
        }
    }

    /// Adds a block's bytes. If it is the first block that claims to be the last, returns what is missing.
    pub fn store(&mut self, piece: &Piece<'_>) -> Option<Shortfall> {
        let (State::Open(pieces) | State::Superseded(pieces)) = &mut self.state else {
            return None;
        };
        let offset = piece.block.offset();
        if !pieces.agree_with(offset, piece.message.payload) {
            pieces.truncate(offset);
        }
        pieces.insert(offset, piece.message.payload);
        let is_first_end = !piece.block.has_more && self.length.is_none();
        if is_first_end {
            self.length = Some(piece.end());
        }
        if let Some(whole) = pieces.prefix().get(..self.length?) {
            self.state = State::Complete {
                whole: whole.into(),
                frame: piece.frame,
            };
            return None;
        }
        if !is_first_end {
            return None;
        }
        let size = usize::from(piece.block.size);
        let gaps = pieces.gaps(0..piece.end());
        let lacks_blocks = gaps.iter().map(|gap| gap.len()).sum::<usize>() > self.uncaptured;
        let blocks = gaps
            .iter()
            .map(|gap| gap.start / size..gap.end.div_ceil(size));
        self.excuse = Some(Excuse::ReportedAtEnd);
        Some(Shortfall {
            missing_blocks: lacks_blocks.then(|| list_runs(blocks)),
            prefix: pieces.prefix().into(),
        })
    }
}

/// Whether a transfer may get more blocks.
#[derive(PartialEq, Eq)]
pub enum Fate {
    Stays,
    Ends,
}
