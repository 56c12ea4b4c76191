//! One device's datastores, and which of them a message is about.

use std::collections::BTreeMap;

use super::datastore::Datastore;
use crate::message::Resource;

#[derive(Debug, Default)]
pub struct Named {
    /// `None` while only messages without a path have filled it.
    pub path: Option<String>,
    pub values: Datastore,
    is_usual: bool,
    /// Each write that it has accepted, in that order.
    writes: Vec<AcceptedWrite>,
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
        self.updated_in = response_frame;
        self.writes.push(AcceptedWrite {
            request_frame,
            response_frame,
        });
    }

    /// Whether `resource` is this datastore or a node in it, and not a stream that reports on it.
    pub fn is_at(&self, resource: &Resource) -> bool {
        self.path.as_deref() == Some(resource.datastore_path())
    }

    /// The earliest request among the writes that were accepted after `frame`.
    pub fn first_write_accepted_after(&self, frame: u32) -> Option<u32> {
        /// It bounds the search for a message that took very long.
        const MOST: usize = 64;
        let later = self
            .writes
            .iter()
            .rev()
            .take_while(|write| write.response_frame > frame);
        later.take(MOST).map(|write| write.request_frame).min()
    }
}

/// The main one is at a usual path; or else it is the first that no name marks as a secondary one.
#[derive(Debug, Default)]
pub struct Datastores {
    pub main: Named,
    /// By path.
    pub others: BTreeMap<String, Named>,
}

impl Datastores {
    /// The datastore that a message about `resource` reads or writes.
    ///
    /// `is_stream` says that the message may be from an event stream, which reports on the main one.
    pub fn of(&mut self, resource: Option<&Resource>, is_stream: bool) -> &mut Named {
        let Some(resource) = resource else {
            return &mut self.main;
        };
        let path = resource.datastore_path();
        if self.main.path.as_deref() == Some(path) {
            return &mut self.main;
        }
        let is_usual = resource.is_in_usual_datastore();
        if !self.others.contains_key(path) && !resource.is_in_secondary_datastore() {
            if is_stream && !is_usual {
                return &mut self.main;
            }
            if self.main.path.is_none() || (is_usual && !self.main.is_usual) {
                self.make_main(path, is_usual);
                return &mut self.main;
            }
        }
        self.others.entry(path.into()).or_insert_with(|| Named {
            path: Some(path.into()),
            is_usual,
            ..Named::default()
        })
    }

    /// The datastore that a write would change, if anything is known of it. It makes none, because
    /// the write may be refused.
    pub fn find(&mut self, resource: Option<&Resource>) -> Option<&mut Named> {
        let Some(resource) = resource else {
            return Some(&mut self.main);
        };
        let path = resource.datastore_path();
        let is_main = match &self.main.path {
            Some(main) => main == path,
            None => !resource.is_in_secondary_datastore(),
        };
        if is_main {
            Some(&mut self.main)
        } else {
            self.others.get_mut(path)
        }
    }

    fn make_main(&mut self, path: &str, is_usual: bool) {
        if let Some(former) = self.main.path.clone() {
            self.others.insert(former, std::mem::take(&mut self.main));
        }
        self.main.path = Some(path.into());
        self.main.is_usual = is_usual;
    }
}
