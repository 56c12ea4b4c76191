//! Keeps what the rates of counters need: the times of reads, and the watched counters' last values.

use std::sync::{Arc, PoisonError, RwLock};

use super::described::Described;
use crate::datastore::Datastore;
use crate::devices::{Learnt, ReadTimes};
use crate::finding::Rule;
use crate::watch::{Rates, Read, Watch};

#[derive(Debug, Default)]
pub struct Counters {
    pub watches: Arc<[Watch]>,
    rates: Rates,
    /// Shared with each `Described`, which looks a time up only if its tree is shown.
    times: Arc<RwLock<ReadTimes>>,
    /// How many times were left when some were last dropped.
    times_kept: usize,
}

impl Counters {
    /// Records the time of a read and the rates of its watched counters. Call it once for each message.
    pub fn follow(&mut self, described: &Described<'_>, learnt: &mut Learnt) {
        let device = &described.message.device;
        let sighting = &described.sighting;
        if described.is_read() {
            let mut times = self.times.write().unwrap_or_else(PoisonError::into_inner);
            times.add(sighting.frame, described.read_time());
        }
        if self.watches.is_empty() {
            return;
        }
        if learnt.rare.as_ref().is_some_and(|rare| rare.restarts) {
            self.rates.forget(device, "");
        }
        for path in learnt.gone() {
            self.rates.forget(device, path);
        }
        let Some(document) = described.document().filter(|_| described.is_read()) else {
            return;
        };
        if document.has_finding(Rule::SchemaMismatch) {
            return;
        }
        let payload = described.message.payload.as_ref();
        let read = Read {
            document,
            frame: sighting.frame,
            time: described.read_time(),
            newer_frames: payload.map_or(&[], |payload| &payload.newer_frames),
        };
        let rates = self.rates.take(&self.watches, device, &read);
        if !rates.is_empty() {
            learnt.rare.get_or_insert_default().rates = rates;
        }
    }

    /// Drops the times of the frames whose values have all been replaced.
    pub fn forget(&mut self, datastores: &[&mut Datastore]) {
        /// Looking at this many slots costs no more than one message does.
        const SLOTS_A_MESSAGE: usize = 16;
        let mut times = self.times.write().unwrap_or_else(PoisonError::into_inner);
        let slots: usize = datastores.iter().map(|one| one.slot_count() as usize).sum();
        if times.count() > self.times_kept + slots / SLOTS_A_MESSAGE {
            times.keep_only(
                &datastores
                    .iter()
                    .flat_map(|one| one.frames_in_use())
                    .collect(),
            );
            self.times_kept = times.count();
        }
    }

    pub fn add_times(&self, described: &mut Described<'_>) {
        if described.learnt.is_some() && described.is_read() {
            described.read_times = Some(self.times.clone());
        }
    }
}
