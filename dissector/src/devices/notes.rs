//! What only the first pass can know about a message.

use sid_db::Library;

use super::changes::Changes;
use super::checksum::Checksum;
use super::datastore::Datastore;
use crate::message::MessageFinding;

#[derive(Debug, Default)]
pub struct Notes {
    pub changes: Changes,
    pub findings: Vec<MessageFinding>,
    /// The checksum that its payload reports, if no catalogue has that.
    pub unknown_checksum: Option<Checksum>,
    /// Most messages have none of it, and notes are kept for each.
    pub rare: Option<Box<Rare>>,
}

#[derive(Debug, Default)]
pub struct Rare {
    /// The paths of the known values that it removes.
    pub gone: Vec<Box<str>>,
    /// Each watched counter's element, in their order, with its rate if it has one.
    pub rates: Vec<(usize, Option<f64>)>,
    pub turnover: Turnover,
}

/// The entries of lists that have come and gone in a read.
#[derive(Debug, Default)]
pub struct Turnover {
    pub first_new: Option<Box<str>>,
    pub first_gone: Option<Box<str>>,
    /// How many there are of both.
    pub entries: usize,
    /// How many of the gone values went with an entry.
    pub values_in_entries: usize,
}

impl Notes {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.findings.is_empty() && self.rare.is_none()
    }

    pub fn gone(&self) -> impl Iterator<Item = &str> {
        self.rare
            .iter()
            .flat_map(|rare| &rare.gone)
            .map(|path| &**path)
    }

    /// Takes the values that the datastore's last payload has removed.
    pub(super) fn take_gone(&mut self, datastore: &mut Datastore, library: &Library) {
        for slot in std::mem::take(&mut datastore.gone) {
            let path = datastore.path(slot, library).into();
            self.rare.get_or_insert_default().gone.push(path);
        }
    }

    pub fn turnover(&self) -> Option<&Turnover> {
        Some(&self.rare.as_ref()?.turnover)
    }

    pub(super) fn note_turnover(&mut self, datastore: &Datastore, library: &Library) {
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

    /// Adds what is noted of the write that this message accepts.
    pub fn add(&mut self, of_write: Self) {
        self.findings.extend(of_write.findings);
        if let Some(rare) = of_write.rare {
            self.rare.get_or_insert_default().gone.extend(rare.gone);
        }
    }
}
