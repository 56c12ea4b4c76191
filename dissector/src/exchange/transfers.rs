//! Joins the blocks of block-wise transfers (RFC 7959), and never those that do not belong together.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::pairing::{EXCHANGE_LIFETIME, digest};
use super::pieces::Pieces;
use crate::carrier::coap::{Block, Code, Message};
use crate::unfinished::{self, Unfinished};
use crate::{Format, limits};

/// What all the blocks of one transfer have in common, and show even without their request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TransferKey {
    pub flow: u32,
    pub is_request: bool,
    pub is_error: bool,
}

/// A message that carries a block.
pub struct Piece<'a> {
    pub block: Block,
    pub message: &'a Message<'a>,
    pub frame: u32,
    pub time: Duration,
    pub format: Option<Format>,
    /// The method, resource and Request-Tag, if the request is in the capture.
    pub request: Option<(Code, u32, u64)>,
    pub request_frame: Option<u32>,
    /// The identifiers in the request, if it is a FETCH that carries them.
    pub asked: Option<Arc<[u8]>>,
}

impl Piece<'_> {
    fn token(&self) -> Option<u64> {
        (!self.message.token.is_empty()).then(|| digest(self.message.token))
    }

    fn etag(&self) -> Option<u64> {
        self.message
            .etag
            .filter(|_| !self.message.code.is_request())
            .map(digest)
    }

    fn end(&self) -> usize {
        self.block
            .offset()
            .saturating_add(self.message.payload.len() + self.message.missing)
    }
}

/// What a block did to its transfer.
#[derive(Debug)]
pub struct Arrival {
    pub format: Format,
    pub transfer: Option<usize>,
    /// The payload, if this block completed it.
    pub whole: Option<Arc<[u8]>>,
    /// On a last block that leaves gaps: the blocks missing, and the bytes before the first gap.
    /// No blocks are missing where the capture's snapshot length explains the gaps.
    pub incomplete: Option<(Option<String>, Arc<[u8]>)>,
    pub limit: Option<String>,
}

#[derive(Debug)]
pub struct Transfer {
    pub frames: Vec<u32>,
    pub completed_in: Option<u32>,
    pub asked: Option<Arc<[u8]>>,
    format: Format,
    request: Option<(Code, u32, u64)>,
    token: Option<u64>,
    etag: Option<u64>,
    /// The request's frame and the message ID of the first block seen.
    first_seen: (Option<u32>, Option<u16>),
    last_seen: Duration,
    pieces: Pieces,
    /// How many bytes of its blocks the snapshot length has cut off.
    uncaptured: usize,
    whole: Option<Arc<[u8]>>,
    /// Known from the last block.
    length: Option<usize>,
    /// Set once a transfer with other content has begun beside this one.
    is_superseded: bool,
    /// Set if later blocks came before block 0: they may be left over from an earlier attempt.
    began_late: bool,
    is_dropped: bool,
}

fn agree<T: PartialEq>(ours: &Option<T>, theirs: &Option<T>) -> bool {
    ours.is_none() || theirs.is_none() || ours == theirs
}

fn both_equal<T: PartialEq>(ours: &Option<T>, theirs: &Option<T>) -> bool {
    ours.is_some() && ours == theirs
}

impl Transfer {
    fn is_same_operation(&self, piece: &Piece<'_>) -> bool {
        agree(&self.request, &piece.request) && agree(&Some(self.format), &piece.format)
    }

    /// How many things mark the piece as this transfer's rather than a neighbour's.
    fn marks(&self, piece: &Piece<'_>) -> usize {
        let marks = [
            both_equal(&self.token, &piece.token()),
            both_equal(&self.etag, &piece.etag()),
            both_equal(&self.asked, &piece.asked),
        ];
        marks.into_iter().filter(|mark| *mark).count()
    }

    fn is_next(&self, piece: &Piece<'_>) -> bool {
        self.whole.is_none() && piece.block.offset() == self.pieces.prefix().len()
    }

    fn can_take(&self, piece: &Piece<'_>) -> bool {
        let (offset, bytes) = (piece.block.offset(), piece.message.payload);
        let has_same_bytes = match &self.whole {
            Some(whole) => whole.get(offset..piece.end()) == Some(bytes),
            None => {
                self.pieces.agree_with(offset, bytes)
                    || (self.began_late && (1..=self.pieces.prefix().len()).contains(&offset))
            }
        };
        let fits_length = match (self.length, piece.block.has_more) {
            (Some(length), true) => piece.end() <= length,
            (Some(length), false) => piece.end() == length,
            (None, has_more) => has_more || self.began_late || self.pieces.end() <= piece.end(),
        };
        // After a long pause, only an ETag shows that the content is still the same.
        let is_fresh = piece.time.abs_diff(self.last_seen) <= EXCHANGE_LIFETIME
            || both_equal(&self.etag, &piece.etag());
        self.is_same_operation(piece)
            && is_fresh
            && agree(&self.etag, &piece.etag())
            && agree(&self.asked, &piece.asked)
            && (!self.is_superseded || self.marks(piece) > 0)
            && (self.is_dropped || (has_same_bytes && fits_length))
    }

    /// Whether a block 0 is this transfer's, overtaken on its way, and not the start of another.
    fn awaits_start(&self, piece: &Piece<'_>) -> bool {
        let was_sent_earlier = match (self.first_seen, piece.message.id) {
            ((Some(first), _), _) if piece.request_frame.is_some_and(|frame| frame < first) => true,
            ((_, Some(first)), Some(id)) => (1..=1024).contains(&first.wrapping_sub(id)),
            _ => false,
        };
        self.whole.is_none()
            && !self.is_dropped
            && self.pieces.prefix().is_empty()
            && (self.length.is_none() || was_sent_earlier)
    }

    fn drop_bytes(&mut self) {
        (self.pieces, self.is_dropped) = (Pieces::default(), true);
    }
}

#[derive(Debug, Default)]
pub struct Transfers {
    all: Vec<Transfer>,
    /// The transfers that may still get a block, oldest first.
    recent: FxHashMap<TransferKey, Vec<usize>>,
    unfinished: Unfinished,
}

impl Transfers {
    /// Between one client and one server. It bounds the search that each block makes.
    const MOST_AT_ONCE: usize = 256;

    pub fn get(&self, index: usize) -> &Transfer {
        &self.all[index]
    }

    /// `None` if the piece is a whole payload, or belongs to no transfer of YANG data.
    pub fn add(&mut self, key: TransferKey, piece: &Piece<'_>) -> Option<Arrival> {
        let is_first = piece.block.number == 0;
        let found = self
            .recent
            .get(&key)
            .into_iter()
            .flatten()
            .copied()
            .filter(|index| {
                let transfer = &self.all[*index];
                transfer.can_take(piece)
                    && (!is_first || (piece.block.has_more && transfer.awaits_start(piece)))
            });
        let found = found.max_by_key(|index| {
            let transfer = &self.all[*index];
            // A last block that would leave gaps is more likely a repeat of one that left none.
            let repeats_the_end = transfer.whole.is_some() && !piece.block.has_more;
            (
                transfer.marks(piece),
                transfer.is_next(piece),
                repeats_the_end,
                transfer.whole.is_none(),
            )
        });
        if is_first && found.is_none() {
            self.supersede(key, piece);
        }
        if is_first && !piece.block.has_more {
            return None;
        }
        let index = found.or_else(|| self.begin(key, piece))?;
        let mut arrival = Arrival {
            format: self.all[index].format,
            transfer: Some(index),
            whole: None,
            incomplete: None,
            limit: None,
        };
        self.all[index].began_late |= is_first && found.is_some();
        if self.all[index].whole.is_none() && !self.all[index].is_dropped {
            self.store(index, piece, &mut arrival);
        }
        Some(arrival)
    }

    /// A new block 0 ends the transfers that it could be confused with, unless it repeats theirs.
    fn supersede(&mut self, key: TransferKey, piece: &Piece<'_>) {
        let Some(recent) = self.recent.get_mut(&key) else {
            return;
        };
        recent.retain(|index| {
            let transfer = &mut self.all[*index];
            let is_repeat = !transfer.pieces.prefix().is_empty()
                && transfer.length.is_none()
                && transfer.can_take(piece);
            if !transfer.is_same_operation(piece) || is_repeat {
                return true;
            }
            let shares_token = transfer.token == piece.token();
            let is_told_apart = transfer.etag != piece.etag() || transfer.asked != piece.asked;
            // With a token of its own for each block, another FETCH may well go on beside this one.
            transfer.is_superseded |= shares_token || transfer.asked == piece.asked;
            let stays = transfer.whole.is_none() && (is_told_apart || !shares_token);
            if !stays {
                transfer.pieces = Pieces::default();
                self.unfinished.remove(*index);
            }
            stays
        });
    }

    fn begin(&mut self, key: TransferKey, piece: &Piece<'_>) -> Option<usize> {
        self.all.push(Transfer {
            frames: Vec::new(),
            completed_in: None,
            asked: piece.asked.clone(),
            format: piece.format?,
            request: piece.request,
            token: None,
            etag: None,
            first_seen: (piece.request_frame, piece.message.id),
            last_seen: piece.time,
            pieces: Pieces::default(),
            uncaptured: 0,
            whole: None,
            length: None,
            is_superseded: false,
            began_late: false,
            is_dropped: false,
        });
        let recent = self.recent.entry(key).or_default();
        if recent.len() == Self::MOST_AT_ONCE {
            let ended = recent.iter().position(|index| {
                self.all[*index].whole.is_some() || self.all[*index].is_superseded
            });
            let oldest = recent.remove(ended.unwrap_or(0));
            self.all[oldest].drop_bytes();
            self.unfinished.remove(oldest);
        }
        recent.push(self.all.len() - 1);
        Some(self.all.len() - 1)
    }

    fn store(&mut self, index: usize, piece: &Piece<'_>, arrival: &mut Arrival) {
        let (transfer, offset, bytes) = (
            &mut self.all[index],
            piece.block.offset(),
            piece.message.payload,
        );
        transfer.frames.push(piece.frame);
        (transfer.last_seen, transfer.uncaptured) =
            (piece.time, transfer.uncaptured + piece.message.missing);
        if piece.end() > limits::PAYLOAD_BYTES {
            transfer.drop_bytes();
            arrival.limit = Some(unfinished::too_large());
            return self.unfinished.remove(index);
        }
        if !transfer.pieces.agree_with(offset, bytes) {
            transfer.pieces.truncate(offset);
        }
        transfer.pieces.insert(offset, bytes);
        (transfer.token, transfer.etag) = (piece.token(), transfer.etag.or(piece.etag()));
        transfer.request = transfer.request.or(piece.request);
        transfer.asked = transfer.asked.take().or_else(|| piece.asked.clone());
        let is_first_end = !piece.block.has_more && transfer.length.replace(piece.end()).is_none();
        if let Some(whole) = transfer
            .length
            .and_then(|length| transfer.pieces.prefix().get(..length))
        {
            arrival.whole = Some(whole.into());
            (transfer.whole, transfer.completed_in) = (arrival.whole.clone(), Some(piece.frame));
            transfer.pieces = Pieces::default();
            return self.unfinished.remove(index);
        }
        if is_first_end {
            let size = usize::from(piece.block.size);
            let gaps = || transfer.pieces.gaps(0..piece.end());
            let lacks_blocks = gaps().map(|gap| gap.len()).sum::<usize>() > transfer.uncaptured;
            let blocks = gaps().map(|gap| gap.start / size..gap.end.div_ceil(size));
            arrival.incomplete = Some((
                lacks_blocks.then(|| unfinished::list_runs(blocks)),
                transfer.pieces.prefix().into(),
            ));
        }
        for dropped in self.unfinished.resize(index, transfer.pieces.size()) {
            self.all[dropped].drop_bytes();
            arrival.limit = Some(unfinished::dropped_oldest(self.all[dropped].frames[0]));
        }
    }
}
