//! Pairs each reply with its request, by the session and the `message-id`.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::Library;

use super::meaning::{self, Meaning};
use super::recognise::{is_from_client, local_root};
use crate::endpoint::Endpoint;
use crate::format::{Encoding, Format};
use crate::limits;
use crate::message::{Answer, Intent, Outcome, Sighting, Verdict, Written};
use crate::printable::printable;
use crate::reader::xml::Modules;
use crate::records::{Indexes, Records};
use crate::xml::Tree;

#[derive(Debug)]
pub(super) struct Exchange {
    pub meaning: Meaning,
    pub request_frame: u32,
    pub request_time: Duration,
    pub response_frame: Option<u32>,
    pub outcome: Option<Outcome>,
    /// The request, until it is answered.
    written: Written,
}

/// What a reply has in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    /// The reply has `ok`, or nothing.
    Plain,
    /// The reply has `data`, and no error.
    Data,
    /// The reply has an operation's output, or only warnings.
    Output,
    Error,
    /// The reply breaks off before it shows which of the others it is.
    Unreadable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Hello,
    Rpc,
    Reply(Reply),
    Notification,
    Other,
}

#[derive(Debug)]
pub(super) struct Record {
    pub kind: Kind,
    pub is_from_client: bool,
    pub message_id: Option<Arc<str>>,
    pub exchange: Option<usize>,
}

#[derive(Debug, Default)]
struct Session {
    /// The requests that await their replies. A script may give all its requests one id.
    waiting: FxHashMap<Option<Arc<str>>, VecDeque<usize>>,
    /// Whether the session holds the candidate's lock.
    has_lock: bool,
}

#[derive(Debug, Default)]
pub struct Exchanges {
    /// Each session, by its client and its server.
    sessions: FxHashMap<(Endpoint, Endpoint), Session>,
    /// The servers whose candidate was locked, and has not been seen to lose that lock.
    locked: FxHashSet<Endpoint>,
    pub(super) exchanges: Records<Exchange>,
    pub(super) records: Records<Record>,
}

impl Exchanges {
    /// Returns the index of the message's record, and what a reply says about the device's values.
    pub fn learn(
        &mut self,
        bytes: &[u8],
        sighting: &Sighting,
        library: &Library,
    ) -> (u32, Option<Answer>) {
        let mut record = Record {
            kind: Kind::Other,
            is_from_client: is_from_client(bytes),
            message_id: None,
            exchange: None,
        };
        let mut answer = None;
        match local_root(bytes) {
            Some("hello") => {
                record.kind = Kind::Hello;
                if record.is_from_client {
                    self.sessions
                        .remove(&(sighting.source, sighting.destination));
                }
            }
            Some("rpc") => self.learn_request(&mut record, bytes, sighting, library),
            Some("rpc-reply") => answer = self.learn_reply(&mut record, bytes, sighting),
            Some("notification" | "envelope") => record.kind = Kind::Notification,
            _ => {}
        }
        (self.records.push(record) as u32, answer)
    }

    /// See [`Carriers::forget`](crate::carrier::Carriers::forget).
    pub fn forget(&mut self, held: &Indexes) -> usize {
        let count = self.records.keep_only(held);
        self.sessions
            .retain(|_, session| session.has_lock || !session.waiting.is_empty());
        let waiting = self
            .sessions
            .values()
            .flat_map(|session| session.waiting.values().flatten());
        let of_records = self.records.iter().filter_map(|record| record.exchange);
        count
            + self
                .exchanges
                .keep_only(&of_records.chain(waiting.copied()).collect())
    }

    /// Takes in that the sender of a sighting has lost a message. A later reply with the same id must
    /// not be taken for the lost one.
    pub fn lose(&mut self, sighting: &Sighting) {
        if let Some(session) = self
            .sessions
            .get_mut(&(sighting.destination, sighting.source))
        {
            session.waiting.clear();
        }
    }

    fn learn_request(
        &mut self,
        record: &mut Record,
        bytes: &[u8],
        sighting: &Sighting,
        library: &Library,
    ) {
        let tree = Tree::parse(bytes, limits::ELEMENTS);
        record.kind = Kind::Rpc;
        record.message_id = message_id(&tree);
        if tree.tags.len() < 2 || !tree.has_children(0) {
            return;
        }
        let session = self
            .sessions
            .entry((sighting.source, sighting.destination))
            .or_default();
        let meaning = meaning::of(
            Modules {
                tree: &tree,
                library,
            },
            1,
            session.has_lock,
        );
        let written = match meaning.request.intent {
            Intent::Write(..) | Intent::Call => Written::Whole(Format::DATA, bytes.into()),
            _ => Written::Nothing,
        };
        record.exchange = Some(self.exchanges.next_index());
        let waiting = session.waiting.entry(record.message_id.clone());
        waiting.or_default().push_back(self.exchanges.next_index());
        self.exchanges.push(Exchange {
            meaning,
            request_frame: sighting.frame,
            request_time: sighting.time,
            response_frame: None,
            outcome: None,
            written,
        });
    }

    fn learn_reply(
        &mut self,
        record: &mut Record,
        bytes: &[u8],
        sighting: &Sighting,
    ) -> Option<Answer> {
        /// The root and its first child tell all, unless there is an error.
        const FIRST_TAGS: usize = 2;
        let may_have_error = memmem::find(bytes, b"rpc-error").is_some();
        let tree = Tree::parse(
            bytes,
            if may_have_error {
                limits::ELEMENTS
            } else {
                FIRST_TAGS
            },
        );
        let reply = reply_in(&tree, may_have_error);
        record.kind = Kind::Reply(reply);
        record.message_id = message_id(&tree);
        let session = self
            .sessions
            .get_mut(&(sighting.destination, sighting.source))?;
        let waiting = session.waiting.get_mut(&record.message_id)?;
        record.exchange = waiting.pop_front();
        if waiting.is_empty() {
            session.waiting.remove(&record.message_id);
        }
        let exchange = &mut self.exchanges[record.exchange?];
        let meaning = &exchange.meaning;
        let written = std::mem::replace(&mut exchange.written, Written::Nothing);
        let (outcome, verdict) = match reply {
            Reply::Error => {
                let in_part = Verdict::Undecided(
                    "With continue-on-error the device keeps a part of this edit",
                );
                (
                    Outcome::Refused,
                    meaning.continues_on_error.then_some(in_part),
                )
            }
            Reply::Unreadable => {
                let unread = Verdict::Undecided("The reply to this write cannot be read");
                (
                    Outcome::Unknown,
                    meaning.request.is_edit().then_some(unread),
                )
            }
            Reply::Plain | Reply::Data | Reply::Output => {
                let mut verdict = Verdict::Accepted(written, Encoding::Xml);
                if meaning.datastore.as_deref() == Some("candidate") {
                    let server = sighting.source;
                    match meaning.operation {
                        "lock" => {
                            session.has_lock = true;
                            self.locked.insert(server);
                        }
                        "unlock" | "close-session" => {
                            session.has_lock = false;
                            self.locked.remove(&server);
                        }
                        // The device accepts these only once the session that had the lock has ended.
                        "discard-changes" if !session.has_lock => _ = self.locked.remove(&server),
                        "edit-config" | "edit-data" | "commit"
                            if !session.has_lock && self.locked.remove(&server) =>
                        {
                            verdict = Verdict::Undecided(
                                "An earlier session has ended with its lock, which discards its edits",
                            );
                        }
                        _ => {}
                    }
                }
                let has_effect = meaning.request.effect().is_write();
                (Outcome::Accepted, has_effect.then_some(verdict))
            }
        };
        exchange.response_frame = Some(sighting.frame);
        exchange.outcome = Some(outcome);
        Some(Answer {
            request: meaning.request.clone(),
            request_frame: exchange.request_frame,
            verdict: verdict?,
        })
    }
}

fn message_id(tree: &Tree<'_>) -> Option<Arc<str>> {
    tree.tags.first()?;
    Some(printable(tree.attribute(0, "message-id")?, 200).into())
}

fn reply_in(tree: &Tree<'_>, may_have_error: bool) -> Reply {
    // Some routers put their errors inside an element of their own.
    let is_error = |tag: usize| {
        tree.tags[tag].name == "rpc-error"
            && tree.text_named(tag, "error-severity").as_deref() != Some("warning")
    };
    let Some(root) = tree.tags.first() else {
        return Reply::Unreadable;
    };
    let outside_data = tree
        .children(Some(0))
        .filter(|child| tree.tags[*child].name != "data");
    let mut unvisited: Vec<_> = outside_data.collect();
    while let Some(tag) = unvisited.pop() {
        if is_error(tag) {
            return Reply::Error;
        }
        unvisited.extend(tree.children(Some(tag)));
    }
    let is_cut = !root.is_closed && (may_have_error || tree.tags.len() == 1);
    match tree.tags.get(1).map(|first| first.name) {
        _ if tree.child_named(0, "data").is_some() => Reply::Data,
        _ if is_cut => Reply::Unreadable,
        None | Some("ok") if !may_have_error => Reply::Plain,
        _ => Reply::Output,
    }
}
