//! The order of the entries in a list that is `ordered-by user`.

use rustc_hash::FxHashSet;

use super::tree::{Datastore, SlotId, Spot};

impl Datastore {
    /// Moves an entry. The result is `None` if it, or the entry that `spot` names, is not known to
    /// be in the list.
    pub fn place(&mut self, entry: SlotId, spot: Spot) -> Option<()> {
        let list = self.list_of(entry)?;
        let is_whole = self.description(list).known.config;
        let Some(moves) = self.moves.as_mut().filter(|_| !is_whole) else {
            return self.move_within(list, entry, spot);
        };
        // The other entries are in the datastore beneath these edits.
        moves.push((entry, Some(spot)));
        Some(())
    }

    fn move_within(&mut self, list: SlotId, entry: SlotId, spot: Spot) -> Option<()> {
        let place_of = |slot| {
            let mut children = self.description(list).children.iter();
            children
                .position(|child| *child == slot)
                .filter(|_| self.slot(slot).exists())
        };
        let from = place_of(entry)?;
        let before = match spot {
            Spot::First => 0,
            Spot::Last => self.description(list).children.len(),
            Spot::Before(point) => place_of(point)?,
            Spot::After(point) => place_of(point)? + 1,
        };
        let to = before - usize::from(before > from);
        if to != from {
            let children = &mut self.description_mut(list).children;
            children.remove(from);
            children.insert(to, entry);
            self.contradict(list);
        }
        Some(())
    }

    /// Makes sure that `entry`, which is about to be created, comes last in its user-ordered list.
    pub fn prepare_to_append(&mut self, entry: SlotId) {
        let list = self.slot(entry).parent;
        // The entry has just been prepared, so it is known whole only if it was known to be absent.
        let was_absent = self.description(entry).known.config;
        if let Some(moves) = &mut self.moves {
            moves.push((entry, was_absent.then_some(Spot::Last)));
        }
        if self.slot(entry).is_removed() {
            self.for_each_child(list, |_, _| {});
        }
        let changed_in = self.slot(list).frame;
        let is_earlier = changed_in != self.frame();
        if let Some(clash) = &mut self.clash
            && is_earlier
        {
            clash.appended_after = clash.appended_after.max(changed_in);
        }
        self.contradict(list);
    }

    /// Puts some of a list's entries in this order. The others keep their places.
    pub fn reorder(&mut self, list: SlotId, order: &[SlotId]) {
        if self.description(list).children == order {
            return;
        }
        let children = &mut self.description_mut(list).children;
        let mut sent = FxHashSet::default();
        let mut distinct = order.to_vec();
        distinct.retain(|entry| sent.insert(*entry));
        let places = children.iter_mut().filter(|child| sent.contains(child));
        let mut has_moved = false;
        for (place, entry) in places.zip(distinct) {
            has_moved |= *place != entry;
            *place = entry;
        }
        if has_moved {
            self.contradict(list);
        }
    }
}
