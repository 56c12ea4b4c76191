//! Finds the transfer that each block belongs to, and never joins blocks that do not belong together.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::piece::Piece;
use super::transfer::{Excuse, Fate, Shortfall, State, Transfer};
use crate::carrier::unfinished::{self, Unfinished};
use crate::limits;
use crate::records::{Indexes, Records};

/// What all the blocks of one transfer have in common, and show even without their request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Channel {
    pub flow: u32,
    pub is_request: bool,
    pub is_error: bool,
}

/// What a block did to its transfer.
#[derive(Debug)]
pub struct Arrival {
    pub transfer: usize,
    pub progress: Progress,
    /// The frame of the previous block, if that block had another ETag.
    pub other_etag_in: Option<u32>,
    /// The text of a finding, if this block has exceeded a limit.
    pub limit: Option<String>,
}

#[derive(Debug)]
pub enum Progress {
    Part,
    Completed,
    /// The block is the last one, and others are missing.
    EndedShort(Shortfall),
}

#[derive(Debug, Default)]
pub struct Transfers {
    all: Records<Transfer>,
    /// The transfers that may still get a block, oldest first.
    recent: FxHashMap<Channel, Vec<usize>>,
    unfinished: Unfinished,
}

impl Transfers {
    /// The most recent transfers in a channel, dropped ones included. This bounds the search for each block.
    const MOST_RECENT: usize = 4 * limits::OPEN_TRANSFERS;

    pub fn get(&self, index: usize) -> &Transfer {
        &self.all[index]
    }

    pub fn excuse(&mut self, index: usize, excuse: Excuse) {
        self.all[index].excuse.get_or_insert(excuse);
    }

    pub fn supersede(&mut self, index: usize) {
        self.all[index].supersede();
    }

    /// The transfers that a later block may belong to.
    pub fn in_use(&mut self, now: Duration) -> Indexes {
        self.recent.retain(|_, recent| {
            recent.retain(|index| !self.all[*index].is_over(now));
            !recent.is_empty()
        });
        let recent = self.recent.values().flatten().copied();
        recent.chain(self.unfinished.transfers()).collect()
    }

    pub fn keep_only(&mut self, indexes: &Indexes) -> usize {
        self.all.keep_only(indexes)
    }

    fn recent(&self, channel: Channel) -> impl Iterator<Item = (usize, &Transfer)> {
        let indexes = self.recent.get(&channel).into_iter().flatten();
        indexes.map(|index| (*index, &self.all[*index]))
    }

    /// Adds a block to its transfer. Returns `None` for a whole payload, or a block of no transfer
    /// of YANG data.
    pub fn add(&mut self, channel: Channel, piece: &Piece<'_>) -> Option<Arrival> {
        let found = self.best_for(channel, piece);
        if piece.is_first() && found.is_none() {
            self.make_way_for(channel, piece);
        }
        if piece.is_first() && !piece.block.has_more {
            return None;
        }
        let mut arrival = match found {
            Some(transfer) => Arrival::part_of(transfer),
            None => self.begin(channel, piece)?,
        };
        if found.is_some() && self.all[arrival.transfer].awaits_next(piece) {
            self.supersede_attempts_at(channel, arrival.transfer);
        }
        self.store(channel, piece, &mut arrival);
        Some(arrival)
    }

    /// The transfer that a block fits best: by shared marks, then by which awaits it next, and then the newest.
    fn best_for(&self, channel: Channel, piece: &Piece<'_>) -> Option<usize> {
        let is_last = !piece.block.has_more;
        let candidates = self.recent(channel).filter(|(_, transfer)| {
            let may_join = !piece.is_first() || (!is_last && transfer.awaits_start(piece));
            may_join && transfer.can_take(piece)
        });
        let best = candidates.max_by_key(|(_, transfer)| {
            let is_complete = transfer.whole().is_some();
            // A last block that would leave gaps is more likely a repeat of one that left none.
            let repeats_the_end = is_complete && is_last;
            (
                transfer.marks.count_shared_with(&piece.marks),
                transfer.awaits_next(piece),
                repeats_the_end,
                !is_complete,
            )
        });
        best.map(|(index, _)| index)
    }

    /// A new block 0 ends the transfers that it could be confused with.
    fn make_way_for(&mut self, channel: Channel, start: &Piece<'_>) {
        let Some(recent) = self.recent.get_mut(&channel) else {
            return;
        };
        recent.retain(|index| {
            let fate = self.all[*index].yield_to(start);
            if fate == Fate::Ends {
                self.unfinished.remove(*index);
            }
            fate == Fate::Stays
        });
    }

    /// A block 0 that comes again may be a mere repeat. Once a block follows it, it is a new start.
    fn supersede_attempts_at(&mut self, channel: Channel, newer: usize) {
        let attempts: Vec<_> = self
            .recent(channel)
            .filter(|(index, older)| *index < newer && older.is_attempt_at(&self.all[newer]))
            .map(|(index, _)| index)
            .collect();
        for index in attempts {
            self.supersede(index);
        }
    }

    fn begin(&mut self, channel: Channel, piece: &Piece<'_>) -> Option<Arrival> {
        let mut cut_off = None;
        if !piece.is_first() {
            let earlier = self
                .recent(channel)
                .filter(|(_, earlier)| earlier.is_cut_off_by(piece));
            cut_off = earlier.last().map(|(index, _)| index);
        }
        let format = piece
            .operation
            .format
            .or(cut_off.map(|index| self.all[index].format))?;
        let mut transfer = Transfer::new(format, piece);
        let mut arrival = Arrival::part_of(self.all.next_index());
        if let Some(index) = cut_off {
            self.excuse(index, Excuse::Replaced);
            transfer.etag_changed_in = Some(piece.frame);
            arrival.other_etag_in = self.all[index].frames.last().copied();
        }
        arrival.limit = self.make_room(channel, piece, &mut transfer);
        self.all.push(transfer);
        self.recent
            .entry(channel)
            .or_default()
            .push(arrival.transfer);
        Some(arrival)
    }

    /// Keeps a channel within its limits, and returns a finding's text if a transfer is dropped.
    fn make_room(
        &mut self,
        channel: Channel,
        piece: &Piece<'_>,
        new: &mut Transfer,
    ) -> Option<String> {
        let recent = self.recent.get_mut(&channel)?;
        if recent.len() < limits::OPEN_TRANSFERS {
            return None;
        }
        recent.retain(|index| self.all[*index].whole().is_none());
        if recent.len() >= Self::MOST_RECENT
            && let Some(dropped) = recent
                .iter()
                .position(|index| self.all[*index].pieces().is_none())
        {
            recent.remove(dropped);
        }
        let open: Vec<_> = recent
            .iter()
            .copied()
            .filter(|index| self.all[*index].pieces().is_some())
            .collect();
        if open.len() < limits::OPEN_TRANSFERS {
            return None;
        }
        let is_stale = |index: &usize| {
            let transfer = &self.all[*index];
            transfer.has_expired(piece.time) || transfer.excuse == Some(Excuse::Replaced)
        };
        if let Some(stale) = open.iter().copied().find(is_stale) {
            recent.retain(|index| *index != stale);
            self.release(stale, State::Abandoned);
            return None;
        }
        // A transfer that already lacks its start must not displace one that can still be completed.
        let first_frame = if piece.is_first() {
            self.release(open[0], State::Dropped)
        } else {
            new.state = State::Dropped;
            piece.frame
        };
        Some(format!(
            "More than the limit of {} transfers are open between two endpoints; \
             the one begun in frame {first_frame} is dropped",
            limits::OPEN_TRANSFERS
        ))
    }

    /// Frees a transfer's bytes, and returns the frame in which it began.
    fn release(&mut self, index: usize, state: State) -> u32 {
        self.unfinished.remove(index);
        self.all[index].state = state;
        self.all[index].frames[0]
    }

    fn store(&mut self, channel: Channel, piece: &Piece<'_>, arrival: &mut Arrival) {
        let index = arrival.transfer;
        let transfer = &mut self.all[index];
        if transfer.whole().is_some() {
            return;
        }
        transfer.record_block(piece);
        if transfer.pieces().is_some() && piece.end() > limits::PAYLOAD_BYTES {
            self.release(index, State::Dropped);
            arrival.limit = Some(unfinished::too_large());
            return;
        }
        if let Some(shortfall) = transfer.store(piece) {
            arrival.progress = Progress::EndedShort(shortfall);
        }
        if let Some(pieces) = transfer.pieces() {
            for oldest in self.unfinished.resize(index, pieces.size()) {
                let first_frame = self.release(oldest, State::Dropped);
                arrival.limit = Some(unfinished::dropped_oldest(first_frame));
            }
        } else if transfer.whole().is_some() {
            arrival.progress = Progress::Completed;
            self.unfinished.remove(index);
            self.excuse_attempts_at(channel, index);
        }
    }

    /// Excuses the transfers that a client left behind when it started again, since nothing of them is lost.
    fn excuse_attempts_at(&mut self, channel: Channel, complete: usize) {
        let complete = &self.all[complete];
        let Some(whole) = complete.whole() else {
            return;
        };
        let attempts: Vec<_> = self
            .recent(channel)
            .filter(|(_, other)| other.operation.agrees_with(&complete.operation))
            .filter(|(_, other)| {
                other
                    .pieces()
                    .is_some_and(|pieces| pieces.are_part_of(whole))
            })
            .map(|(index, _)| index)
            .collect();
        for index in attempts {
            self.excuse(index, Excuse::Replaced);
        }
    }
}

impl Arrival {
    fn part_of(transfer: usize) -> Self {
        Self {
            transfer,
            progress: Progress::Part,
            other_etag_in: None,
            limit: None,
        }
    }
}
