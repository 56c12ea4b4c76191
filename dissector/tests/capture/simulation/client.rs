//! A CoAP client: it retransmits, and sends and asks for blocks (RFC 7252, RFC 7959, RFC 7641).

use std::collections::BTreeMap;

use captures::Coap;

use super::conditions::Conditions;
use super::datagram::{Datagram, Meaning, Reply, Request};
use super::network::{Event, Network};
use super::operations::Operation;
use crate::driver::option;

const TIMEOUT_MILLISECONDS: u64 = 2000;
const MOST_ATTEMPTS: usize = 5;

struct Unanswered {
    datagram: Datagram,
    attempts: usize,
}

pub struct Client {
    conditions: Conditions,
    last_id: u16,
    unanswered: BTreeMap<u16, Unanswered>,
    newest_notification: u32,
}

impl Client {
    pub fn new(conditions: Conditions) -> Self {
        Self {
            conditions,
            last_id: conditions.first_message_id as u16,
            unanswered: BTreeMap::new(),
            newest_notification: 0,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.unanswered.is_empty()
    }

    pub fn begin(&mut self, action: usize, operation: Operation, network: &mut Network) {
        let request = Request {
            id: 0,
            action,
            operation,
            block: 0,
            etag: None,
        };
        self.send(request, network);
    }

    /// Sends a request under a new ID.
    fn send(&mut self, mut request: Request, network: &mut Network) {
        self.last_id = self.last_id.wrapping_add(1);
        request.id = self.last_id;
        let token = request.token(&self.conditions);
        let datagram = Datagram {
            bytes: self.message(&request).id(request.id, &token).datagram(),
            meaning: Meaning::Request(request),
        };
        self.unanswered.insert(
            self.last_id,
            Unanswered {
                datagram,
                attempts: 0,
            },
        );
        self.transmit(self.last_id, network);
    }

    /// Sends a request, or sends it again, unless it is answered or to be given up.
    pub fn transmit(&mut self, id: u16, network: &mut Network) {
        let Some(unanswered) = self.unanswered.get_mut(&id) else {
            return;
        };
        if unanswered.attempts == MOST_ATTEMPTS {
            self.unanswered.remove(&id);
            return;
        }
        network.send(unanswered.datagram.clone());
        network.schedule(
            TIMEOUT_MILLISECONDS << unanswered.attempts,
            Event::Timeout(id),
        );
        unanswered.attempts += 1;
    }

    fn message(&self, request: &Request) -> Coap {
        let size = self.conditions.block_size;
        match &request.operation {
            Operation::Observe(read) => read.request().observe(0),
            Operation::Read(read) => {
                let mut message = read.request().asking_for(request.block, size);
                // A device with one transfer at a time remembers what was asked for.
                if request.block > 0 && !self.conditions.has_marks {
                    message.payload.clear();
                }
                message
            }
            Operation::Accepted(write) | Operation::Refused(write) => {
                let mut message = write.request();
                if message.payload.len() <= size {
                    return message;
                }
                if self.conditions.has_marks {
                    message = message.option(option::REQUEST_TAG, &[request.action as u8]);
                }
                message.block(request.block, size)
            }
        }
    }

    pub fn take_response(&mut self, request: Request, reply: Reply, network: &mut Network) {
        if self.unanswered.remove(&request.id).is_some() {
            self.go_on(request, reply, network);
        }
    }

    pub fn take_notification(
        &mut self,
        request: Request,
        number: u32,
        reply: Reply,
        network: &mut Network,
    ) {
        if number > self.newest_notification {
            self.newest_notification = number;
            self.go_on(request, reply, network);
        }
    }

    fn go_on(&mut self, mut request: Request, reply: Reply, network: &mut Network) {
        // The later blocks of a notification are asked for without Observe.
        if let Operation::Observe(read) = request.operation {
            request.operation = Operation::Read(read);
        }
        let has_content_changed = request.block > 0 && request.etag != reply.etag;
        if has_content_changed {
            request.block = 0;
            self.send(request, network);
        } else if reply.has_more {
            request.block += 1;
            request.etag = reply.etag;
            self.send(request, network);
        }
    }
}
