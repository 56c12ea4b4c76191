//! Finds a response's request, and a retransmission's original (RFC 7252 sections 4 and 5.3.2).

use std::hash::BuildHasher;
use std::time::Duration;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::message::{Framing, Message, NotificationNumber};
use crate::endpoint::Endpoint;
use crate::message::Sighting;

/// After this time, a sender may use a message ID again, and a server may forget a transfer.
pub const EXCHANGE_LIFETIME: Duration = Duration::from_secs(247);

pub fn digest(bytes: &[u8]) -> u64 {
    FxBuildHasher.hash_one(bytes)
}

/// A client and a server.
#[derive(Debug)]
pub struct Flow {
    pub client: Endpoint,
    pub server: Endpoint,
    /// The latest exchange that is not for a later block.
    pub latest_start: Option<u32>,
    /// The latest frame that acknowledges a first block which is not in the capture.
    pub unseen_upload_in: Option<u32>,
    message_count: u32,
}

/// The client, the server, and their transport.
type FlowKey = (Endpoint, Endpoint, Framing);

/// The messages that have used one message ID in one flow, kept together so that one lookup finds them.
#[derive(Debug, Default)]
struct Uses {
    request: Option<LastUse>,
    acknowledgement: Option<LastUse>,
    /// The digest of the request's token.
    token: u64,
    exchange: u32,
}

/// The last message that used a given ID.
#[derive(Debug)]
struct LastUse {
    record: u32,
    /// How many messages its flow had before this message.
    message_count: u32,
    digest: u64,
    time: Duration,
}

#[derive(Clone, Copy, Debug)]
struct Notification {
    number: NotificationNumber,
    time: Duration,
}

/// The tables that pair messages. Most are keyed by a flow's index first, and tokens are kept as digests.
#[derive(Debug, Default)]
pub struct Pairing {
    flows: Vec<Flow>,
    flow_indexes: FxHashMap<FlowKey, u32>,
    /// The latest flow. A response mostly follows its request, and so needs no lookup.
    latest_flow: Option<(FlowKey, u32)>,
    /// The IDs that clients have chosen.
    uses: FxHashMap<(u32, u16), Uses>,
    /// The IDs that servers have chosen, for their separate responses.
    separate_responses: FxHashMap<(u32, u16), Option<LastUse>>,
    exchanges_by_token: FxHashMap<(u32, u64), u32>,
    /// Exchanges that are not yet in `exchanges_by_token`. Most responses are acknowledgements, which never look there.
    unindexed: Vec<((u32, u64), u32)>,
    /// Observations are kept apart, because a client with empty tokens sends other requests meanwhile.
    observations_by_token: FxHashMap<(u32, u64), u32>,
    /// Requests to a group, by client and token. Each member answers from its own address.
    multicasts: FxHashMap<(Endpoint, u64), u32>,
    /// The newest notification, by flow and exchange.
    newest_notifications: FxHashMap<(u32, u32), Notification>,
}

impl Pairing {
    pub fn flow_of(&mut self, sighting: &Sighting, framing: Framing, is_request: bool) -> u32 {
        let (client, server) = if is_request {
            (sighting.source, sighting.destination)
        } else {
            (sighting.destination, sighting.source)
        };
        let key = (client, server, framing);
        if let Some((latest, index)) = &self.latest_flow
            && *latest == key
        {
            return *index;
        }
        let index = *self.flow_indexes.entry(key).or_insert_with(|| {
            self.flows.push(Flow {
                client,
                server,
                latest_start: None,
                unseen_upload_in: None,
                message_count: 0,
            });
            self.flows.len() as u32 - 1
        });
        self.latest_flow = Some((key, index));
        index
    }

    pub fn flow(&self, flow: u32) -> &Flow {
        &self.flows[flow as usize]
    }

    pub fn flow_mut(&mut self, flow: u32) -> &mut Flow {
        &mut self.flows[flow as usize]
    }

    /// The record that `message` repeats; if there is none, remembers it as `record`.
    pub fn original_of(
        &mut self,
        flow: u32,
        message: &Message<'_>,
        time: Duration,
        record: u32,
    ) -> Option<u32> {
        /// A busy client runs through all IDs well within their lifetime.
        const HALF_OF_ALL_IDS: u32 = 1 << 15;
        let id = message.id?;
        let is_request = message.code.is_request();
        let (last_use, of_acknowledgement) = if is_request || message.is_acknowledgement {
            let uses = self.uses.entry((flow, id)).or_default();
            if is_request {
                (&mut uses.request, Some(&mut uses.acknowledgement))
            } else {
                (&mut uses.acknowledgement, None)
            }
        } else {
            (self.separate_responses.entry((flow, id)).or_default(), None)
        };
        let digest = digest(message.bytes);
        let message_count = &mut self.flows[flow as usize].message_count;
        if let Some(last) = last_use
            && last.digest == digest
            && time.abs_diff(last.time) <= EXCHANGE_LIFETIME
            && *message_count - last.message_count < HALF_OF_ALL_IDS
        {
            return Some(last.record);
        }
        *last_use = Some(LastUse {
            record,
            message_count: *message_count,
            digest,
            time,
        });
        *message_count += 1;
        // The old acknowledgement belonged to the former request with this ID.
        if let Some(of_acknowledgement) = of_acknowledgement {
            *of_acknowledgement = None;
        }
        None
    }

    pub fn add_request(&mut self, flow: u32, message: &Message<'_>, exchange: u32) {
        let token = digest(message.token);
        if let Some(id) = message.id {
            let uses = self.uses.entry((flow, id)).or_default();
            uses.token = token;
            uses.exchange = exchange;
        }
        self.unindexed.push(((flow, token), exchange));
        if message.observe == Some(0) {
            self.observations_by_token.insert((flow, token), exchange);
        }
        if message.later_block.is_none() {
            self.flow_mut(flow).latest_start = Some(exchange);
        }
        let Flow { client, server, .. } = *self.flow(flow);
        if server.address.is_multicast() {
            self.multicasts.insert((client, token), exchange);
        }
    }

    /// Brings the index of tokens up to date. Call this before [`Self::request_for`].
    pub fn prepare_for(&mut self, response: &Message<'_>) {
        if !response.is_acknowledgement {
            self.exchanges_by_token.extend(self.unindexed.drain(..));
        }
    }

    /// The exchange that a response belongs to. `is_open` tells whether an exchange still awaits an answer.
    pub fn request_for(
        &self,
        flow: u32,
        response: &Message<'_>,
        is_open: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        let token = digest(response.token);
        if let Some(id) = response.id
            && response.is_acknowledgement
        {
            let uses = self.uses.get(&(flow, id))?;
            return (uses.request.is_some() && uses.token == token).then_some(uses.exchange);
        }
        let observation = self.observations_by_token.get(&(flow, token)).copied();
        if response.observe.is_some() && observation.is_some() {
            return observation;
        }
        let latest = *self.exchanges_by_token.get(&(flow, token))?;
        // With Q-Block2, one request is answered by many blocks, in any order.
        let is_one_of_many = response.has_q_block || response.continues_transfer();
        (is_open(latest) || is_one_of_many || observation == Some(latest)).then_some(latest)
    }

    /// The request to a group whose token the response repeats.
    pub fn multicast_for(&self, flow: u32, response: &Message<'_>) -> Option<u32> {
        if response.is_acknowledgement {
            return None;
        }
        self.multicasts
            .get(&(self.flow(flow).client, digest(response.token)))
            .copied()
    }

    /// Drops the entries of messages that can have no retransmission any more, and of the exchanges that are over.
    pub fn forget(&mut self, now: Duration, is_over: impl Fn(u32) -> bool) {
        let is_recent = |last: &Option<LastUse>| {
            last.as_ref()
                .is_some_and(|last| now.abs_diff(last.time) <= EXCHANGE_LIFETIME)
        };
        self.uses.retain(|_, uses| {
            let is_awaited = uses.request.is_some() && !is_over(uses.exchange);
            is_awaited || is_recent(&uses.request) || is_recent(&uses.acknowledgement)
        });
        self.separate_responses.retain(|_, last| is_recent(last));
        // A later exchange takes the place of an earlier one with its token, also if the later one is over.
        self.exchanges_by_token.extend(self.unindexed.drain(..));
        self.exchanges_by_token
            .retain(|_, exchange| !is_over(*exchange));
    }

    /// The records that a later message may repeat.
    pub fn records_in_use(&self) -> impl Iterator<Item = u32> {
        let of_clients = self
            .uses
            .values()
            .flat_map(|uses| [&uses.request, &uses.acknowledgement]);
        let all = of_clients.chain(self.separate_responses.values());
        all.flatten().map(|last| last.record)
    }

    /// The exchanges that a later message may belong to, or continue.
    pub fn exchanges_in_use(&self) -> impl Iterator<Item = u32> {
        let requested = self.uses.values().filter(|uses| uses.request.is_some());
        let by_token = self
            .exchanges_by_token
            .values()
            .chain(self.observations_by_token.values())
            .chain(self.multicasts.values());
        requested
            .map(|uses| uses.exchange)
            .chain(by_token.copied())
            .chain(self.flows.iter().filter_map(|flow| flow.latest_start))
    }

    /// Takes in a notification, and says whether a newer one has come before it.
    pub fn is_overtaken(
        &mut self,
        flow: u32,
        exchange: u32,
        number: NotificationNumber,
        time: Duration,
    ) -> bool {
        let this = Notification { number, time };
        let newest = self
            .newest_notifications
            .entry((flow, exchange))
            .or_insert(this);
        let is_overtaken = this.is_older_than(*newest);
        if !is_overtaken {
            *newest = this;
        }
        is_overtaken
    }
}

impl Notification {
    fn is_older_than(self, other: Self) -> bool {
        use NotificationNumber::{Observe, PartialIv};
        /// After this time, any notification counts as newer (RFC 7641 section 3.4).
        const LONGEST_DELAY: Duration = Duration::from_secs(128);
        match (self.number, other.number) {
            (Observe(own), Observe(others)) => {
                let behind = others.wrapping_sub(own) % (1 << 24);
                (1..1 << 23).contains(&behind) && self.time.abs_diff(other.time) <= LONGEST_DELAY
            }
            (PartialIv(own), PartialIv(others)) => own < others,
            _ => false,
        }
    }
}
