//! Whether a capture has enough in it for anyone to know the state, or to know that it is in doubt.

use std::collections::HashSet;

use super::datagram::{Meaning, Request};
use super::operations::Operation;

/// Something that a capture must have at least one datagram of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trace {
    /// A request or a response of the write with this index in the script.
    Write(usize),
    /// A response to the read with this index.
    Answer(usize),
    Notification(u32),
    Push(u32),
}

#[derive(Debug, Default)]
pub struct Traces {
    pub needed: HashSet<Trace>,
    captured: HashSet<Trace>,
    captured_requests: HashSet<u16>,
    served_requests: HashSet<u16>,
    /// A copy of a request was captured after the device had served one that was not. Nothing
    /// shows that the exchange is older than it looks.
    is_misleading: bool,
}

impl Traces {
    pub fn are_enough(&self) -> bool {
        self.needed.is_subset(&self.captured) && !self.is_misleading
    }

    pub fn note_served(&mut self, request: &Request) {
        self.served_requests.insert(request.id);
    }

    pub fn note_captured(&mut self, meaning: &Meaning) {
        match meaning {
            Meaning::Request(request) => {
                let is_first_copy = self.captured_requests.insert(request.id);
                self.is_misleading |= is_first_copy && self.served_requests.contains(&request.id);
                self.captured.insert(Trace::Write(request.action));
            }
            Meaning::Response(request, _) => {
                self.captured.insert(match request.operation {
                    Operation::Read(_) => Trace::Answer(request.action),
                    Operation::Observe(_) => Trace::Notification(0),
                    Operation::Accepted(_) | Operation::Refused(_) => Trace::Write(request.action),
                });
            }
            Meaning::Notification { number, .. } => {
                self.captured.insert(Trace::Notification(*number));
            }
            Meaning::Push(index) => {
                self.captured.insert(Trace::Push(*index));
            }
        }
    }
}
