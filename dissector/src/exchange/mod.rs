//! Follows CORECONF conversations: pairs requests with responses, and joins blocks.
//!
//! [`Tracker::observe`] sees each message once, in capture order. [`Tracker::report`] can then
//! describe it any number of times, in any order.

mod formats;
mod pairing;
mod pieces;
mod report;
mod resource;
mod transfers;
mod writes;

use std::sync::Arc;
use std::time::Duration;

pub use report::{Body, Report};
pub use resource::Resource;
pub use writes::AcceptedWrite;

use crate::carrier::coap::{Code, Framing, Message};
use crate::session::Settings;
use crate::{Endpoint, Format};
use pairing::{EXCHANGE_LIFETIME, Pairing};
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
    /// The identifiers that its responses need; or the whole payload of a write until it is answered.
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
    is_overtaken: bool,
    format: Option<Format>,
    block: Option<u32>,
    arrival: Option<Box<Arrival>>,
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
            is_overtaken: false,
            format: None,
            block: match message.block {
                Some(block) => Some(block.number).filter(|number| *number > 0 || block.has_more),
                None => message
                    .later_block
                    .filter(|_| code.is_request() || code == Code::CONTINUE),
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
            record.elapsed = sighting
                .time
                .saturating_sub(self.exchanges[exchange as usize].request_time);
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
        let (device, resource) = (
            sighting.destination.as_device(),
            self.resources.intern(message),
        );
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
        self.take_payload(record, message, sighting.time);
        let whole = match &record.arrival {
            Some(arrival) => arrival.whole.clone(),
            None => record
                .format
                .filter(|_| message.missing == 0)
                .map(|_| message.payload.into()),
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
        let is_recent = |index: &u32| {
            sighting
                .time
                .abs_diff(self.exchanges[*index as usize].request_time)
                <= EXCHANGE_LIFETIME
        };
        // An empty token marks no request in particular, so it is trusted only for a while.
        let is_open = |index: u32| {
            self.exchanges[index as usize].response_frame.is_none()
                && (!message.token.is_empty() || is_recent(&index))
        };
        let own = self.pairing.request_for(record.flow, message, is_open);
        let to_group = || self.pairing.multicast_request(record.flow, message);
        record.exchange = own
            .or_else(|| to_group().filter(|index| message.observe.is_some() || is_recent(index)));
        if let (Some(exchange), Some(value), Framing::Datagram) =
            (record.exchange, message.observe, sighting.framing)
        {
            record.is_overtaken =
                self.pairing
                    .is_overtaken(record.flow, exchange, value, sighting.time);
        }
        let Some(exchange) = record
            .exchange
            .map(|index| &mut self.exchanges[index as usize])
        else {
            record.format = formats::of_response(message, None, settings);
            self.take_payload(record, message, sighting.time);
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
            self.resources
                .learn(sighting.source.as_device(), exchange.resource);
        }
        let is_from_group = own.is_none();
        let is_first = exchange.response_frame.is_none() || is_from_group;
        exchange.response_frame.get_or_insert(sighting.frame);
        let is_datastore = |resource| {
            self.resources
                .is_datastore(sighting.source.as_device(), resource)
        };
        let accepted = is_first
            .then(|| exchange.settle(message.code, is_from_group, is_datastore))
            .flatten();
        self.take_payload(record, message, sighting.time);
        accepted
    }

    /// Adds the message's payload to its transfer, if it is a block of one.
    fn take_payload(&mut self, record: &mut Record, message: &Message<'_>, time: Duration) {
        let has_payload = !message.payload.is_empty() || message.missing > 0;
        let exchange = record.exchange.map(|index| &self.exchanges[index as usize]);
        let may_continue = message.content_format.is_none() && !message.code.is_error();
        let Some(block) = message
            .block
            .filter(|_| record.format.is_some() || may_continue)
        else {
            record.format = record.format.filter(|_| has_payload);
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
            time,
            format: record.format,
            request: exchange
                .map(|exchange| (exchange.method, exchange.resource, exchange.request_tag)),
            request_frame: exchange.map(|exchange| exchange.request_frame),
            asked: exchange.and_then(asked).filter(|_| !key.is_request),
        };
        record.arrival = self.transfers.add(key, &piece).map(Box::new);
        record.format = match &record.arrival {
            Some(arrival) => Some(arrival.format),
            None => record.format.filter(|_| has_payload),
        };
        if let (Some(_), Some(index)) = (record.format, record.exchange) {
            self.exchanges[index as usize].is_yang = true;
        }
    }
}

/// The identifiers that a FETCH asks for, or that a POST calls.
fn asked(exchange: &Exchange) -> Option<Arc<[u8]>> {
    exchange
        .body
        .as_ref()
        .filter(|body| body.0 == Format::Identifiers)
        .map(|body| body.1.clone())
}
