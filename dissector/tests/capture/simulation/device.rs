//! A CORECONF server that serves blocks, knows a request that comes again, and notifies.

use std::collections::HashMap;

use captures::Coap;
use captures::carriers::udp_notif;
use captures::numbers::media_type;

use super::conditions::{Conditions, Reporting};
use super::datagram::{Datagram, Meaning, Reply, Request};
use super::datastore::Datastore;
use super::network::Network;
use super::operations::{Edit, Operation, Read, Write, encode_datastore};
use super::traces::Trace;
use crate::driver::{block_value, option};

struct Observer {
    request: Request,
    read: Read,
    last_payload: Vec<u8>,
}

pub struct Device {
    pub datastore: Datastore,
    conditions: Conditions,
    /// By the ID of their request.
    responses: HashMap<u16, Datagram>,
    /// Each payload that it has sent, in whole or in part. Its index is its ETag.
    pub payloads: Vec<Vec<u8>>,
    /// Without ETags, all blocks come from the response to the first.
    download: Coap,
    observer: Option<Observer>,
    notifications: u32,
    pushes: u32,
    last_id: u16,
}

impl Device {
    pub fn new(datastore: Datastore, conditions: Conditions) -> Self {
        Self {
            datastore,
            conditions,
            responses: HashMap::new(),
            payloads: Vec::new(),
            download: Coap::default(),
            observer: None,
            notifications: 0,
            pushes: 0,
            last_id: 0,
        }
    }

    /// What a capture needs of the notifications. Each of Observe has all that those before it
    /// had, and a push between two others leaves a gap.
    pub fn needed_traces(&self) -> Vec<Trace> {
        match self.conditions.reporting {
            Reporting::Observed => vec![Trace::Notification(self.notifications)],
            Reporting::UdpNotif if self.pushes > 0 => {
                vec![Trace::Push(0), Trace::Push(self.pushes - 1)]
            }
            _ => Vec::new(),
        }
    }

    pub fn serve(&mut self, request: Request, network: &mut Network) {
        let is_served_anew =
            self.conditions.repeats_reads && matches!(request.operation, Operation::Read(_));
        if let Some(response) = self.responses.get(&request.id)
            && !is_served_anew
        {
            return network.send(response.clone());
        }
        network.traces.note_served(&request);
        let (message, reply) = match &request.operation {
            Operation::Read(read) => self.read(read, request.block),
            Operation::Observe(read) => {
                self.observer = Some(Observer {
                    request: request.clone(),
                    read: read.clone(),
                    last_payload: read.response(&self.datastore).payload,
                });
                let (message, reply) = self.read(read, 0);
                (message.observe(0), reply)
            }
            Operation::Accepted(write) | Operation::Refused(write) => {
                self.write(write, &request, network)
            }
        };
        let id = request.id;
        let token = request.token(&self.conditions);
        let message = if self.conditions.has_separate_responses {
            message.separate(self.new_id(), &token)
        } else {
            message.id(id, &token)
        };
        let response = Datagram {
            bytes: message.datagram(),
            meaning: Meaning::Response(request, reply),
        };
        self.responses.insert(id, response.clone());
        network.send(response);
        self.notify(network);
    }

    fn new_id(&mut self) -> u16 {
        self.last_id += 1;
        self.last_id
    }

    fn read(&mut self, read: &Read, block: usize) -> (Coap, Reply) {
        if block == 0 || self.conditions.has_marks {
            self.download = read.response(&self.datastore);
        }
        let mut message = self.download.clone();
        let size = self.conditions.block_size;
        let length = message.payload.len();
        let mut reply = Reply {
            has_more: (block + 1) * size < length,
            etag: None,
        };
        // The content has shrunk since the last block.
        if block * size >= length {
            return (Coap::response(402), reply);
        }
        let etag = self.remember(&message.payload);
        if self.conditions.has_marks {
            message = message.option(option::ETAG, &[etag]);
            reply.etag = Some(etag);
        }
        if length > size {
            message = message.block(block, size);
        }
        (message, reply)
    }

    /// Returns its ETag.
    fn remember(&mut self, payload: &[u8]) -> u8 {
        let known = self.payloads.iter().position(|known| known == payload);
        let index = known.unwrap_or_else(|| {
            self.payloads.push(payload.into());
            self.payloads.len() - 1
        });
        index.try_into().unwrap()
    }

    /// The client sends a block only once the one before is answered, so none can be missing.
    fn write(&mut self, write: &Write, request: &Request, network: &mut Network) -> (Coap, Reply) {
        let size = self.conditions.block_size;
        let length = write.request().payload.len();
        let has_more = (request.block + 1) * size < length;
        let mut message = match request.operation {
            _ if has_more => Coap::response(231),
            Operation::Refused(_) => Coap::response(400),
            _ => {
                network.traces.needed.insert(Trace::Write(request.action));
                write.apply(&mut self.datastore)
            }
        };
        if length > size {
            message = message.number(option::BLOCK1, block_value(request.block, has_more, size));
        }
        (
            message,
            Reply {
                has_more,
                etag: None,
            },
        )
    }

    pub fn change_state(&mut self, edits: &[Edit], network: &mut Network) {
        let mut update = Datastore::empty();
        for (place, value) in edits {
            let has_holder = place
                .holder()
                .is_none_or(|holder| self.datastore.get(&holder).is_some());
            if has_holder {
                self.datastore.set(place, value.clone());
                update.set(place, value.clone());
            }
        }
        if self.conditions.reporting == Reporting::UdpNotif {
            self.push(&encode_datastore(&update.0), network);
        }
        self.notify(network);
    }

    /// Sends the observer its first block of the content, if that has changed.
    fn notify(&mut self, network: &mut Network) {
        let Some(observer) = &mut self.observer else {
            return;
        };
        let payload = observer.read.response(&self.datastore).payload;
        if payload == observer.last_payload {
            return;
        }
        observer.last_payload = payload;
        let request = observer.request.clone();
        let read = observer.read.clone();
        self.notifications += 1;
        let number = self.notifications;
        let (message, reply) = self.read(&read, 0);
        let token = request.token(&self.conditions);
        network.send(Datagram {
            bytes: message
                .observe(number)
                .separate(self.new_id(), &token)
                .datagram(),
            meaning: Meaning::Notification {
                request,
                number,
                reply,
            },
        });
    }

    fn push(&mut self, payload: &[u8], network: &mut Network) {
        const PUBLISHER: u32 = 7;
        self.remember(payload);
        let id = self.conditions.first_message_id.wrapping_add(self.pushes);
        let parts = payload.chunks(self.conditions.block_size);
        let count = parts.len();
        for (number, part) in parts.enumerate() {
            let segment = (count > 1).then_some((number as u16, number + 1 == count));
            network.send(Datagram {
                bytes: udp_notif(media_type::CBOR, PUBLISHER, id, segment, part),
                meaning: Meaning::Push(self.pushes),
            });
        }
        self.pushes += 1;
    }
}
