//! Learns from each CoAP message once, in capture order.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHasher};

use super::code::Code;
use super::exchange::{Exchange, Recognition, Record, Standing};
use super::formats;
use super::meaning::{is_datastore, may_be_call};
use super::message::{Framing, Message};
use super::options;
use super::pairing::{EXCHANGE_LIFETIME, Pairing};
use super::piece::{Marks, Operation, Piece};
use super::targets::Targets;
use super::transfer::Excuse;
use super::transfers::{Channel, Progress, Transfers};
use crate::endpoint::Endpoint;
use crate::format::Encoding;
use crate::message::{
    ANSWERED_BY_GATEWAY, Addressed, Answer, Intent, Outcome, Sighting, Verdict, Written,
};
use crate::records::Records;
use crate::settings::Settings;

/// All that is known of a capture's CoAP.
#[derive(Debug, Default)]
pub struct Exchanges {
    pub(super) records: Records<Record>,
    pub(super) exchanges: Records<Exchange>,
    pub(super) pairing: Pairing,
    pub(super) targets: Targets,
    pub(super) transfers: Transfers,
    /// The exchange that has an upload's payload, for each upload whose last block has come.
    pub(super) upload_ends: FxHashMap<u32, u32>,
    /// When exchanges that are over were last dropped.
    pub(super) forgotten_at: Duration,
}

impl Exchanges {
    /// Returns the index of the message's record, and the answer that a response's code gives.
    /// Empty, signalling and still encrypted messages are of no interest.
    pub fn learn(
        &mut self,
        message: &Message<'_>,
        framing: Framing,
        sighting: &Sighting,
        settings: &Settings,
    ) -> Option<(u32, Option<Answer>)> {
        let code = message.code;
        if message.is_protected || !(code.is_request() || code.is_success() || code.is_error()) {
            return None;
        }
        let index = self.records.next_index() as u32;
        let flow = self.pairing.flow_of(sighting, framing, code.is_request());
        let mut record = Record::new(message, sighting.frame, flow);
        let mut accepted = None;
        if let Some(original) = self
            .pairing
            .original_of(flow, message, sighting.time, index)
        {
            record.repeat(original, &self.records[original as usize]);
        } else if code.is_request() {
            self.request(&mut record, message, sighting, settings);
        } else {
            accepted = self.response(&mut record, message, framing, sighting, settings);
        }
        if let Some(exchange) = record.exchange {
            let request_time = self.exchanges[exchange as usize].request_time;
            record.elapsed = sighting.time.saturating_sub(request_time);
        }
        self.records.push(record);
        Some((index, accepted))
    }

    fn request(
        &mut self,
        record: &mut Record,
        request: &Message<'_>,
        sighting: &Sighting,
        settings: &Settings,
    ) {
        let index = self.exchanges.next_index() as u32;
        let server = sighting.destination;
        let target = self.targets.intern(request, server);
        let is_known = self.targets.is_yang(server, target);
        let resource = &self.targets.get(target).resource;
        let formats = formats::of_request(request, resource, is_known, settings);
        record.exchange = Some(index);
        record.format = formats.payload;
        self.pairing.add_request(record.flow, request, index);
        self.exchanges.push(Exchange {
            method: request.code,
            recognition: formats.recognition,
            is_follow_up: request.later_block.is_some(),
            is_observation: request.observe == Some(0),
            is_to_group: server.address.is_multicast(),
            awaits_blocks: request.block.is_some_and(|block| block.has_more)
                && !request.has_q_block,
            target,
            request_frame: sighting.frame,
            first_frame: sighting.frame,
            first: index,
            request_time: sighting.time,
            first_response: None,
            outcome: None,
            request_tag: request_tag(request),
            format: None,
            accepted_format: formats.accepted,
            upload: None,
            body: Written::Nothing,
        });
        self.take_payload(record, request, sighting);
        let body = self.body_of(record, request);
        let exchange = &mut self.exchanges[index as usize];
        exchange.body = body;
        exchange.format = record.format;
        if let Some(arrival) = &record.arrival {
            let transfer = arrival.transfer as u32;
            exchange.upload = Some(transfer);
            if !matches!(arrival.progress, Progress::Part) {
                exchange.awaits_blocks = false;
                self.upload_ends.insert(transfer, index);
            }
        }
        self.link_to_start(index, record.flow);
        if formats.recognition == Recognition::Announced {
            self.mark_as_yang(index, sighting.destination);
        }
    }

    fn link_to_start(&mut self, index: u32, flow: u32) {
        let own = &self.exchanges[index as usize];
        if own.is_follow_up
            && let Some(start) = self.pairing.flow(flow).latest_start
            && let start = &self.exchanges[start as usize]
            && own.may_continue(start, &self.targets)
        {
            let first = (start.first, start.first_frame);
            let own = &mut self.exchanges[index as usize];
            (own.first, own.first_frame) = first;
        }
    }

    fn body_of(&self, record: &Record, request: &Message<'_>) -> Written {
        let Some(format) = record.format else {
            let has_payload = !request.payload.is_empty() || request.missing > 0;
            return if has_payload {
                Written::Unreadable
            } else {
                Written::Nothing
            };
        };
        let Some(arrival) = &record.arrival else {
            return match request.missing {
                0 => Written::Whole(format, request.payload.into()),
                missing => Written::Start {
                    format,
                    bytes: request.payload.into(),
                    missing: Some(missing),
                },
            };
        };
        match (
            &arrival.progress,
            self.transfers.get(arrival.transfer).whole(),
        ) {
            (Progress::Completed, Some(whole)) => Written::Whole(format, whole.clone()),
            (Progress::EndedShort(shortfall), _) => Written::Start {
                format,
                bytes: shortfall.prefix.clone(),
                missing: None,
            },
            _ => Written::Unreadable,
        }
    }

    fn mark_as_yang(&mut self, exchange: u32, server: Endpoint) {
        let exchange = &mut self.exchanges[exchange as usize];
        exchange.recognise();
        if let Some(target) = exchange.stated_target(&self.targets) {
            self.targets.mark_as_yang(server, target);
        }
    }

    fn response(
        &mut self,
        record: &mut Record,
        response: &Message<'_>,
        framing: Framing,
        sighting: &Sighting,
        settings: &Settings,
    ) -> Option<Answer> {
        self.pairing.prepare_for(response);
        record.exchange = self.exchange_of(record.flow, response, sighting);
        let Some(index) = record.exchange else {
            record.format = formats::stated(response, settings);
            let confirms_write =
                response.code.confirms_write() && response.content_format.is_none();
            if confirms_write && self.targets.has_any_yang(sighting.source) {
                record.standing = Standing::ConfirmsUnseenWrite;
            }
            if response.code == Code::CONTINUE && response.later_block.is_none() {
                self.pairing.flow_mut(record.flow).unseen_upload_in = Some(sighting.frame);
            }
            self.take_payload(record, response, sighting);
            return None;
        };
        if framing == Framing::Datagram
            && let Some(number) = response.notification_number()
            && self
                .pairing
                .is_overtaken(record.flow, index, number, sighting.time)
        {
            record.standing = Standing::Overtaken;
        }
        let exchange = &mut self.exchanges[index as usize];
        exchange
            .first_response
            .get_or_insert(self.records.next_index() as u32);
        let resource = &self.targets.get(exchange.target).resource;
        record.format = formats::of_response(response, exchange, resource, settings);
        if record.format.is_some() {
            self.mark_as_yang(index, sighting.source);
        } else if response.content_format.is_some()
            && response.code.is_success()
            && exchange.recognition != Recognition::Announced
        {
            record.standing = Standing::Foreign;
        } else if response.code == Code::CONTENT && !exchange.method.is_write() {
            record.unread_format = response.content_format;
        }
        let answer = self
            .settle(index, response, sighting)
            .or_else(|| self.not_found(index, response));
        self.take_payload(record, response, sighting);
        answer
    }

    fn exchange_of(&self, flow: u32, response: &Message<'_>, sighting: &Sighting) -> Option<u32> {
        let exchange = |index: u32| &self.exchanges[index as usize];
        let is_recent =
            |index| sighting.time.abs_diff(exchange(index).request_time) <= EXCHANGE_LIFETIME;
        let is_open = |index| {
            let is_unanswered = exchange(index).first_response.is_none();
            let end = exchange(self.end_of_upload(index, response));
            let awaits_verdict =
                end.upload.is_some() && end.method.is_write() && end.outcome.is_none();
            // An empty token marks no request in particular, so it is trusted only for a while.
            let is_trusted = !response.token.is_empty() || is_recent(index);
            (is_unanswered || awaits_verdict) && is_trusted
        };
        if let Some(own) = self.pairing.request_for(flow, response, is_open) {
            return Some(self.end_of_upload(own, response));
        }
        let to_group = self.pairing.multicast_for(flow, response)?;
        (response.observe.is_some() || is_recent(to_group)).then_some(to_group)
    }

    /// The verdict on an upload may answer any of its blocks (RFC 9177 section 4.3). The verdict
    /// belongs to the exchange that has the payload.
    fn end_of_upload(&self, index: u32, response: &Message<'_>) -> u32 {
        match self.exchanges[index as usize].upload {
            Some(upload) if response.is_verdict() => {
                self.upload_ends.get(&upload).copied().unwrap_or(index)
            }
            _ => index,
        }
    }

    /// Records what became of a write, and returns an answer if the write is accepted.
    fn settle(
        &mut self,
        index: u32,
        response: &Message<'_>,
        sighting: &Sighting,
    ) -> Option<Answer> {
        let exchange = &mut self.exchanges[index as usize];
        // Each member of a group has its own say.
        let is_settled = exchange.outcome.is_some() && !exchange.is_to_group;
        if !exchange.method.is_write() || !response.is_verdict() || is_settled {
            return None;
        }
        let is_undecided = matches!(response.code, Code::BAD_GATEWAY | Code::GATEWAY_TIMEOUT)
            && !exchange.awaits_blocks
            && !may_be_call(exchange.method, exchange.format);
        if is_undecided {
            exchange.outcome = Some(Outcome::Unknown);
        } else if response.code.is_error() {
            exchange.outcome.get_or_insert(Outcome::Refused);
            if let Some(upload) = exchange.upload {
                self.transfers.excuse(upload as usize, Excuse::Refused);
            }
        } else if exchange.awaits_blocks {
            return None;
        } else {
            exchange.outcome = Some(Outcome::Accepted);
            // The server has all the blocks, so any that follow are another upload's.
            if let Some(upload) = exchange.upload {
                self.transfers.supersede(upload as usize);
            }
        }
        let written = exchange.body.clone();
        if !exchange.is_to_group {
            exchange.release_body();
        }
        let is_yang = exchange.is_yang() || self.targets.is_yang(sighting.source, exchange.target);
        if is_undecided && is_yang {
            return Some(Answer {
                request: exchange.meaning(&self.targets),
                request_frame: exchange.request_frame,
                verdict: Verdict::Undecided(ANSWERED_BY_GATEWAY),
            });
        }
        // A client asks for the later blocks of a response without its payload.
        let has_nothing = matches!(written, Written::Nothing);
        if response.code.is_error() || !is_yang || (has_nothing && exchange.is_follow_up) {
            return None;
        }
        let mut request = exchange.meaning(&self.targets);
        let is_at_datastore = is_datastore(self.targets.get(exchange.target));
        match (&written, exchange.method) {
            // A sequence of no instances is an empty payload.
            (Written::Nothing, Code::PATCH | Code::IPATCH) => return None,
            (Written::Nothing, _) => {}
            (_, Code::DELETE) => {
                request.intent = Intent::NotUnderstood("that deletes and has a payload".into());
            }
            (Written::Unreadable, Code::POST) if exchange.format.is_none() && is_at_datastore => {
                request.intent = Intent::NotUnderstood("in a format that is not read".into());
            }
            (Written::Start { .. } | Written::Unreadable, method)
                if may_be_call(method, exchange.format) =>
            {
                request.intent = Intent::Call;
            }
            (Written::Whole(..) | Written::Start { .. } | Written::Unreadable, _) => {}
        }
        exchange.recognise();
        Some(Answer {
            request,
            request_frame: exchange.request_frame,
            verdict: Verdict::Accepted(written, Encoding::Cbor),
        })
    }

    /// The answer for a GET whose URI names a node that does not exist.
    fn not_found(&self, index: u32, response: &Message<'_>) -> Option<Answer> {
        let exchange = &self.exchanges[index as usize];
        if response.code != Code::NOT_FOUND || exchange.method != Code::GET || !exchange.is_yang() {
            return None;
        }
        let request = exchange.meaning(&self.targets);
        let names_a_node = !matches!(request.addressed(), Addressed::Root);
        names_a_node.then_some(Answer {
            request,
            request_frame: exchange.request_frame,
            verdict: Verdict::NotFound,
        })
    }

    /// Adds the message's payload to its transfer, if it is a block of one.
    fn take_payload(&mut self, record: &mut Record, message: &Message<'_>, sighting: &Sighting) {
        let may_continue = message.content_format.is_none() && !message.code.is_error();
        if let Some(block) = message.block
            && (record.format.is_some() || may_continue)
        {
            let channel = Channel {
                flow: record.flow,
                is_request: message.code.is_request(),
                is_error: message.code.is_error(),
            };
            let exchange = record.exchange.map(|index| &self.exchanges[index as usize]);
            let answered = if channel.is_request { None } else { exchange };
            let is_notification = answered.is_some_and(|exchange| exchange.is_observation);
            let asked_in = match exchange {
                Some(_) if is_notification => Some(record.frame),
                Some(exchange) => Some(exchange.request_frame),
                None => None,
            };
            let piece = Piece {
                block,
                message,
                frame: record.frame,
                record: self.records.next_index() as u32,
                time: sighting.time,
                asked_in,
                unseen_start_in: self.unseen_start_before(record, message),
                latest_start_in: self.latest_start_before(record, message),
                is_notification,
                is_overtaken: record.standing == Standing::Overtaken,
                operation: self.operation_of(record),
                marks: Marks::of(message, answered.and_then(Exchange::request_identifiers)),
            };
            record.arrival = self.transfers.add(channel, &piece).map(Box::new);
        }
        let Some(arrival) = &record.arrival else {
            if message.payload.is_empty() && message.missing == 0 {
                record.format = None;
            }
            return;
        };
        let transfer = self.transfers.get(arrival.transfer);
        record.format = Some(transfer.format);
        if transfer.is_overtaken {
            record.standing = Standing::Overtaken;
        }
        if let Some(index) = record.exchange {
            let exchange = &mut self.exchanges[index as usize];
            exchange.recognise();
            exchange.target = transfer.operation.target.unwrap_or(exchange.target);
        }
    }

    /// A frame which shows that a block's transfer may have begun with a block that was not captured.
    fn unseen_start_before(&self, record: &Record, block: &Message<'_>) -> Option<u32> {
        if block.needs_no_order() {
            return None;
        }
        let flow = self.pairing.flow(record.flow);
        if block.code.is_request() {
            return flow.unseen_upload_in;
        }
        let own = &self.exchanges[record.exchange? as usize];
        let start = &self.exchanges[flow.latest_start? as usize];
        let is_unseen = start.first_response.is_none()
            && start.request_frame < own.request_frame
            && own.may_continue(start, &self.targets);
        is_unseen.then_some(start.request_frame)
    }

    fn latest_start_before(&self, record: &Record, block: &Message<'_>) -> Option<u32> {
        if block.needs_no_order() {
            return None;
        }
        let start = self.pairing.flow(record.flow).latest_start?;
        let is_earlier = record.exchange.is_none_or(|own| start < own);
        is_earlier.then(|| self.exchanges[start as usize].request_frame)
    }

    fn operation_of(&self, record: &Record) -> Operation {
        let mut operation = Operation {
            format: record.format,
            ..Operation::default()
        };
        if let Some(index) = record.exchange {
            let exchange = &self.exchanges[index as usize];
            operation.method = Some(exchange.method);
            operation.request_tag = Some(exchange.request_tag);
            operation.target = exchange.stated_target(&self.targets);
        }
        operation
    }
}

/// A digest of all the Request-Tag options, of which there may be several (RFC 9175 section 3.2).
fn request_tag(request: &Message<'_>) -> u64 {
    if request.request_tag.is_none() {
        return 0;
    }
    let mut hasher = FxHasher::default();
    for tag in request
        .options()
        .filter(|(number, _)| *number == options::REQUEST_TAG)
    {
        tag.hash(&mut hasher);
    }
    hasher.finish()
}
