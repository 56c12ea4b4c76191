//! What only the first pass can know about a message.

use rustc_hash::FxHashMap;
use sid_db::Library;

use super::checksum::Checksum;
use crate::constraints::Verdict;
use crate::datastore::{Changes, Datastore, Walked};
use crate::message::MessageFinding;

#[derive(Debug, Default)]
pub struct Learnt {
    pub changes: Changes,
    pub findings: Vec<MessageFinding>,
    /// The checksum that the message's payload reports, if no catalogue has that.
    pub unknown_checksum: Option<Checksum>,
    /// Most messages have none of this, and a `Learnt` is kept for each message.
    pub rare: Option<Box<Rare>>,
}

#[derive(Debug, Default)]
pub struct Rare {
    /// The paths of the known values that the message removes.
    pub gone: Vec<Box<str>>,
    /// Each watched counter's element, in their order, with its rate if it has one.
    pub rates: Vec<(usize, Option<f64>)>,
    pub turnover: Turnover,
    /// The elements of the changes whose previous value was a default that no message had shown.
    pub left_defaults: Vec<usize>,
    /// The elements in which a write sets a leaf that had no known value.
    pub additions: Vec<usize>,
    /// Those of the gone values whose leaf has its default now, in the order of `gone`.
    pub back_to_defaults: Vec<BackToDefault>,
    /// Whether the device has accepted to restart, which resets its counters.
    pub restarts: bool,
    /// For a refusal, its possible causes and what could not be checked.
    pub causes: Option<Verdict>,
}

/// A leaf that is no longer set.
#[derive(Debug)]
pub struct BackToDefault {
    /// Its place among the gone values.
    pub place: usize,
    pub default: String,
    pub previous: String,
}

/// The entries of lists that have come and gone in a read.
#[derive(Debug, Default)]
pub struct Turnover {
    pub first_new: Option<Box<str>>,
    pub first_gone: Option<Box<str>>,
    /// How many entries are new or gone.
    pub entries: usize,
    /// How many of the gone values went with an entry.
    pub values_in_entries: usize,
}

impl Learnt {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.findings.is_empty() && self.rare.is_none()
    }

    pub fn gone(&self) -> impl Iterator<Item = &str> {
        self.rare
            .iter()
            .flat_map(|rare| &rare.gone)
            .map(|path| &**path)
    }

    /// Takes the changes that a walk has found.
    pub(super) fn take_changes(&mut self, walked: &mut Walked) {
        self.changes = std::mem::take(&mut walked.changes);
        if !walked.additions.is_empty() {
            self.rare.get_or_insert_default().additions = std::mem::take(&mut walked.additions);
        }
        if !walked.left_defaults.is_empty() {
            self.rare.get_or_insert_default().left_defaults =
                std::mem::take(&mut walked.left_defaults);
        }
    }

    /// Takes the values that the datastore's last payload has removed.
    pub(super) fn take_gone(&mut self, datastore: &mut Datastore, library: &Library) {
        if datastore.gone.is_empty() {
            return;
        }
        let rare = self.rare.get_or_insert_default();
        let mut with_defaults = FxHashMap::from_iter(datastore.gone_with_defaults.drain(..));
        for slot in std::mem::take(&mut datastore.gone) {
            if let Some(previous) = with_defaults.remove(&slot)
                && let Some(default) = datastore.default_in_use(slot, library)
                && default != previous
            {
                rare.back_to_defaults.push(BackToDefault {
                    place: rare.gone.len(),
                    default,
                    previous,
                });
            }
            rare.gone.push(datastore.path(slot, library).into());
        }
    }

    pub fn turnover(&self) -> Option<&Turnover> {
        Some(&self.rare.as_ref()?.turnover)
    }

    pub(super) fn take_turnover(&mut self, datastore: &Datastore, library: &Library) {
        let (new, gone) = (&datastore.new_entries, &datastore.gone_entries);
        if new.is_empty() && gone.is_empty() {
            return;
        }
        let path = |slot| datastore.path(slot, library).into();
        self.rare.get_or_insert_default().turnover = Turnover {
            first_new: new.first().copied().map(path),
            first_gone: gone.first().map(|(slot, _)| path(*slot)),
            entries: new.len() + gone.len(),
            values_in_entries: gone.iter().map(|(_, values)| values).sum(),
        };
    }
}
