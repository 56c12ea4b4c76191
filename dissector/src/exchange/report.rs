//! What the tracker knows about one message, put together for whoever shows it.

use std::sync::Arc;
use std::time::Duration;

use super::{MessageId, Resource, Tracker, asked, writes};
use crate::carrier::coap::Code;
use crate::session::Effect;
use crate::{Cut, Direction, Endpoint, Format};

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
    /// Whether a newer notification came before this one.
    pub is_overtaken: bool,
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
                writes::effect(method, Some(body.format), false)
            }
            (Direction::Response, ..) if self.code.is_success() && !self.is_overtaken => {
                Effect::Read
            }
            _ => Effect::None,
        }
    }
}

impl Tracker {
    /// `None` for a message that is not known to be about YANG data.
    pub fn report(&self, id: MessageId) -> Option<Report> {
        let record = &self.records[id.0 as usize];
        let exchange = record.exchange.map(|index| &self.exchanges[index as usize]);
        if record.is_foreign
            || !exchange.map_or(record.format.is_some(), |exchange| exchange.is_yang)
        {
            return None;
        }
        let (is_request, arrival) = (record.code.is_request(), record.arrival.as_deref());
        let (client, server) = self.pairing.endpoints(record.flow);
        let transfer = arrival
            .and_then(|arrival| arrival.transfer)
            .map(|index| self.transfers.get(index));
        let completed = transfer.filter(|_| arrival.is_some_and(|arrival| arrival.whole.is_some()));
        let body = record
            .format
            .filter(|_| record.repeats_frame.is_none())
            .and_then(|format| {
                let Some(arrival) = arrival else {
                    return Some(Body {
                        format,
                        reassembled: None,
                        cut: None,
                        asked: exchange.filter(|_| !is_request).and_then(asked),
                    });
                };
                let (reassembled, cut) = match (&arrival.whole, &arrival.incomplete) {
                    (Some(whole), _) => (whole, None),
                    (_, Some((None, prefix))) => (prefix, Some(Cut::Snapshot)),
                    (_, Some((Some(_), prefix))) if !prefix.is_empty() => (prefix, Some(Cut::Gap)),
                    _ => return None,
                };
                Some(Body {
                    format,
                    reassembled: Some(reassembled.clone()),
                    cut,
                    asked: transfer?.asked.clone(),
                })
            });
        let answered = exchange.filter(|_| !is_request);
        Some(Report {
            code: record.code,
            direction: if is_request {
                Direction::Request
            } else {
                Direction::Response
            },
            method: exchange.map(|exchange| exchange.method),
            client,
            device: server.as_device(),
            resource: exchange.map(|exchange| self.resources.get(exchange.resource).clone()),
            request_in: answered.map(|exchange| (exchange.request_frame, record.elapsed)),
            response_in: exchange
                .filter(|_| is_request)
                .and_then(|exchange| exchange.response_frame),
            retransmission_of: record.repeats_frame,
            is_notification: answered.is_some_and(|exchange| {
                exchange.is_observation
                    && exchange.response_frame != Some(record.repeats_frame.unwrap_or(record.frame))
            }),
            is_overtaken: record.is_overtaken,
            begins_operation: exchange.is_some_and(|exchange| {
                let frame = if exchange.was_recognised {
                    Some(exchange.request_frame)
                } else {
                    exchange.response_frame
                };
                is_request == exchange.was_recognised
                    && frame == Some(record.frame)
                    && !exchange.is_follow_up
            }),
            body,
            block: record.block.filter(|_| completed.is_none()),
            reassembled_in: transfer
                .filter(|_| completed.is_none())
                .and_then(|transfer| transfer.completed_in),
            block_frames: completed
                .map(|transfer| transfer.frames.clone())
                .unwrap_or_default(),
            missing_blocks: arrival.and_then(|arrival| arrival.incomplete.as_ref()?.0.clone()),
            limit: arrival.and_then(|arrival| arrival.limit.clone()),
        })
    }
}
