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
}

#[derive(Debug)]
struct AcceptedWrite {
    request_frame: u32,
    response_frame: u32,
}

impl Named {
    pub fn note_write(&mut self, request_frame: u32, response_frame: u32) {
        self.writes.push(AcceptedWrite {
            request_frame,
            response_frame,
        });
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

    fn make_main(&mut self, path: &str, is_usual: bool) {
        if let Some(former) = self.main.path.clone() {
            self.others.insert(former, std::mem::take(&mut self.main));
        }
        self.main.path = Some(path.into());
        self.main.is_usual = is_usual;
    }
}
