//! Finds a response's request, and a retransmission's original (RFC 7252 sections 4 and 5.3.2).

use std::hash::BuildHasher;
use std::time::Duration;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Sighting;
use crate::Endpoint;
use crate::carrier::coap::{Framing, Message};

/// After this, a sender may use a message ID again, and a server may forget a transfer.
pub const EXCHANGE_LIFETIME: Duration = Duration::from_secs(247);

pub fn digest(bytes: &[u8]) -> u64 {
    FxBuildHasher.hash_one(bytes)
}

/// A client and a server.
#[derive(Debug)]
struct Flow {
    client: Endpoint,
    server: Endpoint,
    messages: u32,
}

/// Who chose a message's ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum IdSpace {
    Request,
    Acknowledgement,
    SeparateResponse,
}

#[derive(Debug)]
struct Sent {
    record: u32,
    /// The flow's count of messages when this one was sent.
    place: u32,
    digest: u64,
    time: Duration,
}

#[derive(Debug, Default)]
pub struct Pairing {
    flows: Vec<Flow>,
    flow_ids: FxHashMap<(Endpoint, Endpoint, Framing), u32>,
    sent: FxHashMap<(u32, IdSpace, u16), Sent>,
    /// Each request's token and exchange.
    by_id: FxHashMap<(u32, u16), (u64, u32)>,
    by_token: FxHashMap<(u32, u64), u32>,
    /// Kept apart, because a client with empty tokens sends other requests meanwhile.
    observations: FxHashMap<(u32, u64), u32>,
    /// Requests to a group, by client and token. Each member answers from its own address.
    multicast: FxHashMap<(Endpoint, u64), u32>,
    /// By flow and exchange: the Observe value of the newest notification, and its time.
    newest: FxHashMap<(u32, u32), (u32, Duration)>,
}

impl Pairing {
    pub fn flow(&mut self, sighting: &Sighting, is_request: bool) -> u32 {
        let Sighting {
            source,
            destination,
            framing,
            ..
        } = *sighting;
        let (client, server) = if is_request {
            (source, destination)
        } else {
            (destination, source)
        };
        *self
            .flow_ids
            .entry((client, server, framing))
            .or_insert_with(|| {
                self.flows.push(Flow {
                    client,
                    server,
                    messages: 0,
                });
                self.flows.len() as u32 - 1
            })
    }

    /// The client and the server.
    pub fn endpoints(&self, flow: u32) -> (Endpoint, Endpoint) {
        (
            self.flows[flow as usize].client,
            self.flows[flow as usize].server,
        )
    }

    /// The record that `message` repeats; if there is none, remembers it as `record`.
    pub fn original_of(
        &mut self,
        flow: u32,
        message: &Message<'_>,
        time: Duration,
        record: u32,
    ) -> Option<u32> {
        let space = match (message.code.is_request(), message.is_acknowledgement) {
            (true, _) => IdSpace::Request,
            (_, true) => IdSpace::Acknowledgement,
            _ => IdSpace::SeparateResponse,
        };
        let (id, digest, place) = (
            message.id?,
            digest(message.bytes),
            self.flows[flow as usize].messages,
        );
        // A busy client runs through all IDs well within their lifetime.
        let is_recent = |sent: &Sent| {
            time.abs_diff(sent.time) <= EXCHANGE_LIFETIME && place - sent.place < 1 << 15
        };
        if let Some(sent) = self
            .sent
            .get(&(flow, space, id))
            .filter(|sent| sent.digest == digest && is_recent(sent))
        {
            return Some(sent.record);
        }
        self.flows[flow as usize].messages += 1;
        self.sent.insert(
            (flow, space, id),
            Sent {
                record,
                place,
                digest,
                time,
            },
        );
        if space == IdSpace::Request {
            self.sent.remove(&(flow, IdSpace::Acknowledgement, id));
        }
        None
    }

    pub fn add_request(&mut self, flow: u32, message: &Message<'_>, exchange: u32) {
        let token = digest(message.token);
        self.by_id
            .extend(message.id.map(|id| ((flow, id), (token, exchange))));
        self.by_token.insert((flow, token), exchange);
        if message.observe == Some(0) {
            self.observations.insert((flow, token), exchange);
        }
        let (client, server) = self.endpoints(flow);
        if server.address.is_multicast() {
            self.multicast.insert((client, token), exchange);
        }
    }

    /// Whether a notification was overtaken by a newer one (RFC 7641 section 3.4).
    pub fn is_overtaken(&mut self, flow: u32, exchange: u32, value: u32, time: Duration) -> bool {
        let newest = self.newest.entry((flow, exchange)).or_insert((value, time));
        let is_older = (1..1 << 23).contains(&(newest.0.wrapping_sub(value) % (1 << 24)));
        let is_overtaken = is_older && time.abs_diff(newest.1) <= Duration::from_secs(128);
        if !is_overtaken {
            *newest = (value, time);
        }
        is_overtaken
    }

    /// The request to a group that a response repeats the token of.
    pub fn multicast_request(&self, flow: u32, message: &Message<'_>) -> Option<u32> {
        let request = self
            .multicast
            .get(&(self.flows[flow as usize].client, digest(message.token)));
        request.copied().filter(|_| !message.is_acknowledgement)
    }

    /// `is_open` tells whether an exchange still waits for its first response.
    pub fn request_for(
        &self,
        flow: u32,
        message: &Message<'_>,
        is_open: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        let token = digest(message.token);
        if let (Some(id), true) = (message.id, message.is_acknowledgement) {
            return self
                .by_id
                .get(&(flow, id))
                .filter(|request| request.0 == token)
                .map(|request| request.1);
        }
        let observation = || self.observations.get(&(flow, token)).copied();
        let latest = self.by_token.get(&(flow, token)).copied();
        // With Q-Block2, one request is answered by many blocks.
        let is_awaited = |exchange: &u32| {
            is_open(*exchange) || message.block.is_some_and(|block| block.number > 0)
        };
        match message.observe {
            Some(_) => observation().or(latest.filter(is_awaited)),
            None => latest
                .filter(is_awaited)
                .or_else(|| observation().filter(|observed| Some(*observed) == latest)),
        }
    }
}
