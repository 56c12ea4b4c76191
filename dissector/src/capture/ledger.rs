//! Looks up what was observed at a place in a frame. Nothing else is keyed by frame numbers.

use crate::carrier::Receipt;
use crate::devices::Moment;
use crate::message::Sighting;

/// The ledger's record of one unit.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    frame: u32,
    place: u32,
    moment: u32,
    /// How many payloads came before the unit in its frame.
    pub payloads_before: u16,
    has_payload: bool,
    pub receipt: Receipt,
}

impl Entry {
    pub fn moment(&self) -> Moment {
        Moment(self.moment.into())
    }

    fn id(&self) -> (u32, u32) {
        (self.frame, self.place)
    }
}

#[derive(Debug, Default)]
pub struct Ledger {
    /// Sorted by frame and place.
    entries: Vec<Entry>,
    observed: u32,
}

impl Ledger {
    /// Enters the next unit.
    pub fn add(&mut self, sighting: &Sighting, receipt: Receipt, has_payload: bool) -> Entry {
        // Under a read filter, Wireshark gives the number of a frame that it drops to the next one.
        let id = (sighting.frame, sighting.place);
        while self.entries.pop_if(|last| last.id() >= id).is_some() {}
        let payloads_before = match self.entries.last() {
            Some(last) if last.frame == sighting.frame => {
                last.payloads_before.saturating_add(last.has_payload.into())
            }
            _ => 0,
        };
        let entry = Entry {
            payloads_before,
            has_payload,
            receipt,
            ..self.unobserved(sighting)
        };
        self.observed += 1;
        self.entries.push(entry);
        entry
    }

    /// How many units have been entered since the last [`clear`](Self::clear), if `frame` is a new one.
    #[inline]
    pub fn count_before(&self, frame: u32) -> usize {
        let is_new = self.entries.last().is_some_and(|last| last.frame != frame);
        if is_new { self.entries.len() } else { 0 }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Finds a unit's entry. A unit that was never observed is treated as the last one, with no receipt.
    pub fn find(&self, sighting: &Sighting) -> Entry {
        match self
            .entries
            .binary_search_by_key(&(sighting.frame, sighting.place), Entry::id)
        {
            Ok(index) => self.entries[index],
            Err(_) => self.unobserved(sighting),
        }
    }

    fn unobserved(&self, sighting: &Sighting) -> Entry {
        Entry {
            frame: sighting.frame,
            place: sighting.place,
            moment: self.observed,
            payloads_before: 0,
            has_payload: false,
            receipt: Receipt::None,
        }
    }
}
