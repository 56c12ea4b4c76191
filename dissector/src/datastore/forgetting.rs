//! Drops old entries, so that a datastore's size follows what its device holds.
//!
//! A *gone* entry's slot says that the entry is absent. Where its list was ever shown whole, the list says that too.
//! A *stale* entry is one that a subscription's updates have stopped showing. No update is bound to be
//! whole, so such an entry counts as present until it is dropped, and as unknown afterwards.

use std::time::Duration;

use super::tree::{Datastore, ROOT, SlotId};

/// The slots of the most recent old entries stay, up to this number.
const MOST_OLD: usize = 16_384;
/// An entry is stale if its list is still in the updates this long after the entry was.
const TIME_TO_GO_STALE: Duration = Duration::from_secs(3600);

impl Datastore {
    /// Drops the oldest entries, once enough slots have been added to pay for the search.
    pub fn forget_old_entries(&mut self, now: Duration, keeps_stale: bool) {
        let (time, update) = self.forgetting.mark;
        if now.abs_diff(time) >= TIME_TO_GO_STALE {
            self.forgetting.earlier_marks = [self.forgetting.earlier_marks[1], update];
            self.forgetting.mark = (now, self.update);
        }
        let count = self.slot_count() as usize;
        // In a datastore of edits, a gone entry is a deletion that is still to be committed.
        if self.moves.is_some() || count <= self.forgetting.slots_kept.max(MOST_OLD) * 3 / 2 {
            return;
        }
        // For each slot, the age of the outermost old entry at or above it.
        let mut ages = vec![None; count];
        for id in ROOT + 1..self.slot_count() {
            let above = ages[self.slot(id).parent as usize];
            ages[id as usize] = above.or_else(|| Some((self.old_since(id, keeps_stale)?, id)));
        }
        let mut old: Vec<_> = ages.iter().flatten().copied().collect();
        if let Some(place) = old.len().checked_sub(MOST_OLD + 1) {
            let (_, &mut newest_dropped, _) = old.select_nth_unstable(place);
            let kept: Vec<_> = ages
                .iter()
                .map(|age| age.is_none_or(|age| age > newest_dropped))
                .collect();
            for id in ROOT + 1..self.slot_count() {
                let parent = self.slot(id).parent;
                if !kept[id as usize] && kept[parent as usize] && self.slot(id).exists() {
                    self.mark_incomplete(parent);
                }
            }
            self.keep_only(&kept);
        }
        self.forgetting.slots_kept = self.slot_count() as usize;
    }

    /// The last update that spoke of a slot, if that is a gone or a stale entry.
    fn old_since(&self, id: SlotId, keeps_stale: bool) -> Option<u32> {
        let list = self.list_of(id)?;
        let slot = self.slot(id);
        if !slot.exists() {
            return Some(self.description(id).known_since);
        }
        let [older_mark, newer_mark] = self.forgetting.earlier_marks;
        let list = self.description(list);
        // An entry that another subscription reports on change is silent only because it has not changed.
        let is_stale = slot.update() <= older_mark
            && list.sampled_in > newer_mark
            && list.sampled_by == slot.reporter;
        (is_stale && !keeps_stale).then_some(slot.update())
    }

    /// The frames that a later change may name as the source of its previous value.
    pub fn frames_in_use(&self) -> impl Iterator<Item = u32> {
        (ROOT..self.slot_count())
            .flat_map(|id| [self.slot(id).frame, self.description(id).given_whole_in])
    }
}
