//! One device's datastores, and which of them a message is about.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sid_db::Library;

use crate::datastore::Datastore;
use crate::message::{Content, DatastoreName, Rank};

/// How a device's candidate differs from its running datastore.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Standing {
    /// No message has said whether the candidate was edited before the capture.
    #[default]
    Unseen,
    Unedited,
    Edited,
    /// The running datastore was written while the candidate had edits.
    Overtaken,
    /// An edit is not understood, so a node that the candidate's datastore lacks is unknown.
    Doubted,
}

/// One datastore of a device, with the names that it goes by and the writes that it has accepted.
#[derive(Debug, Default)]
pub struct Named {
    /// Empty while only messages without a path have filled the datastore.
    pub names: Vec<DatastoreName>,
    pub values: Datastore,
    /// The last writes that it has accepted, in that order.
    writes: VecDeque<AcceptedWrite>,
    /// The last frame that had a read of it, or accepted a write.
    updated_in: u32,
}

#[derive(Debug)]
struct AcceptedWrite {
    request_frame: u32,
    response_frame: u32,
}

impl Named {
    /// Starts to take in a read, which is no older than the frame `since` if that is known.
    pub fn begin_read(&mut self, frame: u32, since: Option<u32>) {
        let is_contested = since.is_some_and(|since| self.updated_in > since);
        self.values.begin(frame, is_contested);
        self.updated_in = frame;
    }

    pub fn begin_write(&mut self, request_frame: u32) {
        let is_contested = self.updated_in > request_frame;
        self.values.begin(request_frame, is_contested);
    }

    pub fn end_write(&mut self, request_frame: u32, response_frame: u32) {
        /// This bounds the search for a message that took very long.
        const MOST: usize = 64;
        self.updated_in = response_frame;
        if self.writes.len() == MOST {
            self.writes.pop_front();
        }
        self.writes.push_back(AcceptedWrite {
            request_frame,
            response_frame,
        });
    }

    /// Whether `name` is this datastore's, and not that of a stream which reports on it.
    pub fn has_name(&self, name: &DatastoreName) -> bool {
        self.names.first().is_some_and(|own| own.key == name.key)
    }

    pub fn has_rank(&self, rank: Rank) -> bool {
        self.names.iter().any(|name| name.rank == rank)
    }

    /// Whether one of its names has `word` in its last part, as `/startup-config` has `startup`.
    pub fn is_called(&self, word: &str) -> bool {
        let mut last_parts = self
            .names
            .iter()
            .filter_map(|name| name.name.rsplit('/').next());
        last_parts.any(|part| part.contains(word))
    }

    pub fn forget_configuration(&mut self, library: &Library) {
        let root = self.values.slot_of(None, library);
        self.values.forget(root, library);
    }

    fn add_name(&mut self, name: &DatastoreName) {
        /// Only a faulty client spells one datastore in more ways.
        const MOST: usize = 8;
        if self.names.len() < MOST && self.names.iter().all(|own| own.name != name.name) {
            self.names.push(name.clone());
            // The first name is the one under which all of the datastore is shown.
            self.names.sort_by_key(|name| name.rank == Rank::Running);
        }
    }

    /// The earliest request among the writes that were accepted after `frame`.
    pub fn first_write_accepted_after(&self, frame: u32) -> Option<u32> {
        let later = self
            .writes
            .iter()
            .rev()
            .take_while(|write| write.response_frame > frame);
        later.map(|write| write.request_frame).min()
    }
}

/// The main datastore is at a usual path, or else is the first that no name marks as a secondary one.
#[derive(Debug)]
pub struct Datastores {
    all: Vec<Named>,
    main: usize,
    by_key: FxHashMap<Arc<str>, usize>,
    pub(super) candidate: Standing,
}

impl Default for Datastores {
    fn default() -> Self {
        Self {
            all: vec![Named::default()],
            main: 0,
            by_key: FxHashMap::default(),
            candidate: Standing::default(),
        }
    }
}

impl Datastores {
    /// The datastore that a message reads or writes.
    ///
    /// `is_stream` says that the message may be from an event stream, which reports on the main one.
    pub fn of(&mut self, name: Option<&DatastoreName>, is_stream: bool) -> &mut Named {
        let Some(name) = name else {
            return &mut self.all[self.main];
        };
        if is_stream && name.rank == Rank::Other && !self.by_key.contains_key(&name.key) {
            return &mut self.all[self.main];
        }
        let index = self.index_of(name).unwrap_or_else(|| {
            self.all.push(Named::default());
            self.all.len() - 1
        });
        if self.all[index].names.is_empty() {
            self.by_key.insert(name.key.clone(), index);
            if name.rank == Rank::Candidate {
                self.all[index].values = Datastore::for_edits();
            }
        }
        self.all[index].add_name(name);
        if name.rank == Rank::Usual && !self.all[self.main].has_rank(Rank::Usual) {
            self.main = index;
        }
        &mut self.all[index]
    }

    /// The index of the datastore that a write would change, if anything is known of it. This makes none,
    /// because the write may be refused.
    pub fn find(&self, name: Option<&DatastoreName>) -> Option<usize> {
        name.map_or(Some(self.main), |name| self.index_of(name))
    }

    /// The indexes of the datastores that a subscription to `running` or `operational` feeds. Where
    /// RESTCONF has read one of those by its own name, that need not be the main one.
    pub fn fed_with(&self, content: Content) -> (usize, Option<usize>) {
        if content == Content::Config {
            let is_running = |one: &Named| one.has_rank(Rank::Running) || one.has_rank(Rank::Usual);
            return (
                self.all.iter().position(is_running).unwrap_or(self.main),
                None,
            );
        }
        let operational = self.by_key.get("operational").copied();
        (self.main, operational.filter(|index| *index != self.main))
    }

    /// The index of NETCONF's candidate, if any message has named it.
    pub(super) fn candidate_index(&self) -> Option<usize> {
        let index = *self.by_key.get("candidate")?;
        self.all[index].has_rank(Rank::Candidate).then_some(index)
    }

    fn index_of(&self, name: &DatastoreName) -> Option<usize> {
        let main = &self.all[self.main];
        let may_be_main = !matches!(name.rank, Rank::Secondary | Rank::Candidate);
        if main.has_name(name) || (main.names.is_empty() && may_be_main) {
            return Some(self.main);
        }
        self.by_key.get(&name.key).copied()
    }

    pub fn all(&self) -> &[Named] {
        &self.all
    }

    pub fn all_mut(&mut self) -> &mut [Named] {
        &mut self.all
    }

    /// Each datastore under each of its names, in the order of those, but the main one first.
    pub fn listed(&self) -> Vec<(Option<&DatastoreName>, &Named)> {
        let main = &self.all[self.main];
        let mut others = Vec::new();
        for (index, named) in self.all.iter().enumerate() {
            let names = named.names.iter().skip(usize::from(index == self.main));
            others.extend(names.map(|name| (Some(name), named)));
        }
        others.sort_by_key(|(name, _)| name.map(|name| &name.name));
        others.insert(0, (main.names.first(), main));
        others
    }
}
