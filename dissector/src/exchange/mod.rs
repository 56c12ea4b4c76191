//! Follows CORECONF conversations: pairs requests with responses, and joins blocks.
//!
//! [`Tracker::observe`] sees each message once, in capture order. [`Tracker::report`] can then
//! describe it any number of times, in any order.

mod formats;
mod pairing;
mod pieces;
mod resource;
mod transfers;

use std::sync::Arc;
use std::time::Duration;

pub use resource::Resource;

use crate::carrier::coap::{Code, Framing, Message};
use crate::session::{Effect, Settings};
use crate::{Cut, Direction, Endpoint, Format};
use pairing::Pairing;
use resource::Resources;
use transfers::{Arrival, Piece, TransferKey, Transfers};

/// Where and when a message was seen.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub frame: u32,
    pub time: Duration,
    pub source: Endpoint,
    pub destination: Endpoint,
    pub framing: Framing,
}

/// Stands for a message that the tracker has seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MessageId(u32);

/// A request, and what became of it.
#[derive(Debug)]
struct Exchange {
    method: Code,
    /// Whether the request, or its response, is known to be about YANG data.
    is_yang: bool,
    /// Whether the request itself said so.
    is_announced: bool,
    /// Whether that was known, or assumed, when the request was seen.
    was_recognised: bool,
    is_follow_up: bool,
    is_observation: bool,
    resource: u32,
    request_frame: u32,
    request_time: Duration,
    response_frame: Option<u32>,
    request_tag: u64,
    accepted: Option<Format>,
    /// The whole payload of a FETCH, which its responses need; or of a write until it is answered.
    body: Option<(Format, Arc<[u8]>)>,
}

/// What is known about one message.
#[derive(Debug)]
struct Record {
    frame: u32,
    flow: u32,
    code: Code,
    exchange: Option<u32>,
    /// From the request to this response.
    elapsed: Duration,
    repeats_frame: Option<u32>,
    /// Set for a response that is not YANG data although its resource has given some before.
    is_foreign: bool,
    format: Option<Format>,
    block: Option<u32>,
    arrival: Option<Box<Arrival>>,
}

/// A payload, or the part of one before a gap.
#[derive(Clone, Debug)]
pub struct Body {
    pub format: Format,
    /// `None` where it is the message's own payload.
    pub reassembled: Option<Arc<[u8]>>,
    pub cut: Option<Cut>,
    /// The FETCH request that it answers.
    pub asked: Option<Arc<[u8]>>,
}

/// A write that the device has just accepted.
#[derive(Clone, Debug)]
pub struct AcceptedWrite {
    pub request_frame: u32,
    pub effect: Effect,
    pub body: Option<(Format, Arc<[u8]>)>,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub code: Code,
    pub direction: Direction,
    /// `None` for a response whose request is not in the capture.
    pub method: Option<Code>,
    pub client: Endpoint,
    pub device: Endpoint,
    pub resource: Option<Arc<Resource>>,
    pub request_in: Option<(u32, Duration)>,
    pub response_in: Option<u32>,
    pub retransmission_of: Option<u32>,
    /// Whether this is a response to an observation, after the first.
    pub is_notification: bool,
    /// True once for each operation, however many blocks and retransmissions it takes.
    pub begins_operation: bool,
    pub body: Option<Body>,
    /// The number of a block that does not complete its transfer, or of one that a request asks for.
    pub block: Option<u32>,
    /// On a block: the frame that completes its transfer.
    pub reassembled_in: Option<u32>,
    /// On the block that completes a transfer: the frames of all its blocks.
    pub block_frames: Vec<u32>,
    /// On a last block that leaves gaps: the blocks missing.
    pub missing_blocks: Option<String>,
    pub limit: Option<String>,
}

impl Report {
    /// What the message's payload does to the device's known values.
    pub fn effect(&self) -> Effect {
        match (self.direction, self.method, &self.body) {
            (Direction::Request, Some(method), Some(body)) if method.is_write() => {
                write_effect(method, Some(body.format), None)
            }
            (Direction::Response, ..) if self.code.is_success() => Effect::Read,
            _ => Effect::None,
        }
    }
}

fn write_effect(method: Code, format: Option<Format>, resource: Option<&Resource>) -> Effect {
    match (method, format) {
        (Code::PUT | Code::DELETE, _) if resource.is_some_and(Resource::is_datastore) => Effect::ReplaceAll,
        (Code::PUT | Code::DELETE, _) | (_, Some(Format::Instances)) => Effect::Replace,
        _ => Effect::Merge,
    }
}

#[derive(Debug, Default)]
pub struct Tracker {
    records: Vec<Record>,
    exchanges: Vec<Exchange>,
    pairing: Pairing,
    resources: Resources,
    transfers: Transfers,
}

impl Tracker {
    /// Takes in a message. Empty, signalling and still encrypted ones are of no interest.
    pub fn observe(
        &mut self,
        message: &Message<'_>,
        sighting: &Sighting,
        settings: &Settings,
    ) -> Option<(MessageId, Option<AcceptedWrite>)> {
        let code = message.code;
        if message.is_protected || !(code.is_request() || code.is_success() || code.is_error()) {
            return None;
        }
        let id = self.records.len() as u32;
        let flow = self.pairing.flow(sighting, code.is_request());
        let mut record = Record {
            frame: sighting.frame,
            flow,
            code,
            exchange: None,
            elapsed: Duration::ZERO,
            repeats_frame: None,
            is_foreign: false,
            format: None,
            block: match message.block {
                Some(block) => Some(block.number).filter(|number| *number > 0 || block.has_more),
                None => message.later_block.filter(|_| code.is_request() || code == Code::CONTINUE),
            },
            arrival: None,
        };
        let mut accepted = None;
        if let Some(original) = self.pairing.original_of(flow, message, sighting.time, id) {
            let original = &self.records[original as usize];
            (record.exchange, record.format, record.is_foreign) =
                (original.exchange, original.format, original.is_foreign);
            record.repeats_frame = Some(original.frame);
        } else if code.is_request() {
            self.request(&mut record, message, sighting, settings);
        } else {
            accepted = self.response(&mut record, message, sighting, settings);
        }
        if let Some(exchange) = record.exchange {
            record.elapsed = sighting.time.saturating_sub(self.exchanges[exchange as usize].request_time);
        }
        self.records.push(record);
        Some((MessageId(id), accepted))
    }

    fn request(
        &mut self,
        record: &mut Record,
        message: &Message<'_>,
        sighting: &Sighting,
        settings: &Settings,
    ) {
        let index = self.exchanges.len() as u32;
        let (device, resource) = (sighting.destination.as_device(), self.resources.intern(message));
        let is_known = self.resources.is_yang(device, resource);
        let guess = formats::of_request(message, self.resources.get(resource), is_known, settings);
        (record.exchange, record.format) = (Some(index), guess.payload);
        if guess.is_announced {
            self.resources.learn(device, resource);
        }
        self.pairing.add_request(record.flow, message, index);
        self.exchanges.push(Exchange {
            method: message.code,
            is_yang: guess.is_yang,
            is_announced: guess.is_announced,
            was_recognised: guess.is_yang,
            is_follow_up: message.later_block.is_some(),
            is_observation: message.observe == Some(0),
            resource,
            request_frame: sighting.frame,
            request_time: sighting.time,
            response_frame: None,
            request_tag: message.request_tag.map_or(0, pairing::digest),
            accepted: guess.accepted,
            body: None,
        });
        self.take_payload(record, message);
        let whole = match &record.arrival {
            Some(arrival) => arrival.whole.clone(),
            None => record.format.filter(|_| message.missing == 0).map(|_| message.payload.into()),
        };
        self.exchanges[index as usize].body = record.format.zip(whole);
    }

    fn response(
        &mut self,
        record: &mut Record,
        message: &Message<'_>,
        sighting: &Sighting,
        settings: &Settings,
    ) -> Option<AcceptedWrite> {
        let is_open = |index: u32| self.exchanges[index as usize].response_frame.is_none();
        record.exchange = self.pairing.request_for(record.flow, message, is_open);
        let Some(exchange) = record.exchange.map(|index| &mut self.exchanges[index as usize]) else {
            record.format = formats::of_response(message, None, settings);
            self.take_payload(record, message);
            return None;
        };
        let resource = self.resources.get(exchange.resource).clone();
        record.format = formats::of_response(message, Some((exchange, &resource)), settings);
        record.is_foreign = record.format.is_none()
            && message.content_format.is_some()
            && message.code.is_success()
            && !exchange.is_announced;
        if record.format.is_some() {
            exchange.is_yang = true;
            self.resources.learn(sighting.source.as_device(), exchange.resource);
        }
        let is_first = exchange.response_frame.is_none();
        exchange.response_frame.get_or_insert(sighting.frame);
        let body = if exchange.method.is_write() { exchange.body.take() } else { None };
        let is_accepted =
            is_first && exchange.is_yang && message.code.is_success() && message.code != Code::CONTINUE;
        let accepted =
            (is_accepted && (body.is_some() || exchange.method == Code::DELETE)).then(|| AcceptedWrite {
                request_frame: exchange.request_frame,
                effect: write_effect(exchange.method, body.as_ref().map(|body| body.0), Some(&resource)),
                body,
            });
        self.take_payload(record, message);
        accepted
    }

    /// Adds the message's payload to its transfer, if it is a block of one.
    fn take_payload(&mut self, record: &mut Record, message: &Message<'_>) {
        let exchange = record.exchange.map(|index| &self.exchanges[index as usize]);
        let may_continue = message.content_format.is_none() && !message.code.is_error();
        let Some(block) = message.block.filter(|_| record.format.is_some() || may_continue) else {
            record.format = record.format.filter(|_| !message.payload.is_empty());
            return;
        };
        let key = TransferKey {
            flow: record.flow,
            is_request: message.code.is_request(),
            is_error: message.code.is_error(),
        };
        let piece = Piece {
            block,
            message,
            frame: record.frame,
            format: record.format,
            request: exchange.map(|exchange| (exchange.method, exchange.resource, exchange.request_tag)),
            request_frame: exchange.map(|exchange| exchange.request_frame),
            asked: exchange.and_then(asked).filter(|_| !key.is_request),
        };
        record.arrival = self.transfers.add(key, &piece).map(Box::new);
        record.format = match &record.arrival {
            Some(arrival) => Some(arrival.format),
            None => record.format.filter(|_| !message.payload.is_empty()),
        };
        if let (Some(_), Some(index)) = (record.format, record.exchange) {
            self.exchanges[index as usize].is_yang = true;
        }
    }

    /// `None` for a message that is not known to be about YANG data.
    pub fn report(&self, id: MessageId) -> Option<Report> {
        let record = &self.records[id.0 as usize];
        let exchange = record.exchange.map(|index| &self.exchanges[index as usize]);
        if record.is_foreign || !exchange.map_or(record.format.is_some(), |exchange| exchange.is_yang) {
            return None;
        }
        let (is_request, arrival) = (record.code.is_request(), record.arrival.as_deref());
        let (client, server) = self.pairing.endpoints(record.flow);
        let transfer = arrival.and_then(|arrival| arrival.transfer).map(|index| self.transfers.get(index));
        let completed = transfer.filter(|_| arrival.is_some_and(|arrival| arrival.whole.is_some()));
        let body = record.format.filter(|_| record.repeats_frame.is_none()).and_then(|format| {
            let Some(arrival) = arrival else {
                return Some(Body {
                    format,
                    reassembled: None,
                    cut: None,
                    asked: exchange.filter(|_| !is_request).and_then(asked),
                });
            };
            let prefix =
                arrival.incomplete.as_ref().map(|found| &found.1).filter(|prefix| !prefix.is_empty());
            let reassembled = Some(arrival.whole.as_ref().or(prefix)?.clone());
            Some(Body { format, reassembled, cut: prefix.map(|_| Cut::Gap), asked: transfer?.asked.clone() })
        });
        let answered = exchange.filter(|_| !is_request);
        Some(Report {
            code: record.code,
            direction: if is_request { Direction::Request } else { Direction::Response },
            method: exchange.map(|exchange| exchange.method),
            client,
            device: server.as_device(),
            resource: exchange.map(|exchange| self.resources.get(exchange.resource).clone()),
            request_in: answered.map(|exchange| (exchange.request_frame, record.elapsed)),
            response_in: exchange.filter(|_| is_request).and_then(|exchange| exchange.response_frame),
            retransmission_of: record.repeats_frame,
            is_notification: answered.is_some_and(|exchange| {
                exchange.is_observation
                    && exchange.response_frame != Some(record.repeats_frame.unwrap_or(record.frame))
            }),
            begins_operation: exchange.is_some_and(|exchange| {
                let frame = if exchange.was_recognised {
                    Some(exchange.request_frame)
                } else {
                    exchange.response_frame
                };
                is_request == exchange.was_recognised && frame == Some(record.frame) && !exchange.is_follow_up
            }),
            body,
            block: record.block.filter(|_| completed.is_none()),
            reassembled_in: transfer
                .filter(|_| completed.is_none())
                .and_then(|transfer| transfer.completed_in),
            block_frames: completed.map(|transfer| transfer.frames.clone()).unwrap_or_default(),
            missing_blocks: arrival.and_then(|arrival| Some(arrival.incomplete.as_ref()?.0.clone())),
            limit: arrival.and_then(|arrival| arrival.limit.clone()),
        })
    }
}

/// The identifiers that a FETCH asks for.
fn asked(exchange: &Exchange) -> Option<Arc<[u8]>> {
    exchange.body.as_ref().filter(|body| body.0 == Format::Identifiers).map(|body| body.1.clone())
}
