//! Puts together what is known about one CoAP message, at any time.

use std::time::Duration;

use super::code::Code;
use super::exchange::{Exchange, Recognition, Record, Standing};
use super::exchanges::Exchanges;
use super::findings;
use super::meaning::may_be_call;
use super::message as wire;
use super::transfer::{Excuse, State, Transfer};
use super::transfers::{Arrival, Progress};
use crate::carrier::unread::unread;
use crate::finding::{Class, FindingKind};
use crate::format::Format;
use crate::message::{
    Bytes, Effect, Extent, Intent, Message, MessageFinding, Outcome, Payload, Refusal, RequestLink,
    Status,
};
use crate::options::{Cut, Direction};
use crate::printable::printable;

/// The details of a message that are particular to CoAP.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Details {
    /// The message's own code.
    pub code: Code,
    /// The method of the exchange, or `None` for a response whose request is not in the capture.
    pub method: Option<Code>,
    /// The frame of the first response, if this message is a request.
    pub response_in: Option<u32>,
    /// The frame that this message repeats.
    pub retransmission_of: Option<u32>,
    /// Whether a newer notification came before this one.
    pub is_overtaken: bool,
    /// The number of a block that does not complete its transfer, or of the block that a request asks for.
    pub block: Option<u32>,
    /// The frame that completes the transfer, if this message is an earlier block of it.
    pub reassembled_in: Option<u32>,
    /// The frames of all the blocks, if this message completes a transfer.
    pub block_frames: Vec<u32>,
    /// The numbers of the missing blocks, if this message is a last block that leaves gaps.
    pub missing_blocks: Option<String>,
}

/// One record, with its exchange and its transfer.
struct Entry<'e> {
    index: u32,
    record: &'e Record,
    /// The frame that this message repeats.
    repeats_frame: Option<u32>,
    /// The frame of the first response in the exchange.
    response_frame: Option<u32>,
    exchange: Option<&'e Exchange>,
    block: Option<(&'e Arrival, &'e Transfer)>,
}

impl Exchanges {
    fn entry(&self, index: u32) -> Entry<'_> {
        let record = &self.records[index as usize];
        let arrival = record.arrival.as_deref();
        let exchange = record
            .exchange
            .map(|exchange| &self.exchanges[exchange as usize]);
        let frame_of = |other: u32| self.records[other as usize].frame;
        Entry {
            index,
            record,
            repeats_frame: record.original.map(frame_of),
            response_frame: exchange.and_then(|exchange| exchange.first_response.map(frame_of)),
            exchange,
            block: arrival.map(|arrival| (arrival, self.transfers.get(arrival.transfer))),
        }
    }

    /// Describes the message of a record. Returns `None` if it is not known to be about YANG data.
    pub fn describe<'a>(
        &self,
        index: u32,
        sent: &wire::Message<'a>,
    ) -> Option<(Message<'a>, Details)> {
        let entry = self.entry(index);
        if !entry.is_yang() {
            return None;
        }
        let record = entry.record;
        let details = entry.details();
        let flow = self.pairing.flow(record.flow);
        let target = entry
            .exchange
            .map(|exchange| self.targets.get(exchange.target));
        let device = match target {
            Some(target) => target.device(flow.server),
            None => flow.server.as_device().into(),
        };
        let direction = if record.code.is_request() {
            Direction::Request
        } else {
            Direction::Response
        };
        let mut message = Message::new(device, flow.client, direction);
        message.resource = target.map(|target| target.resource.clone());
        message.is_part = details.block.is_some();
        message.is_repeat = record.original.is_some();
        if let Some(exchange) = entry.exchange {
            message.meaning = exchange.meaning(&self.targets);
            entry.add_exchange(exchange, &mut message);
            if exchange.is_follow_up && !message.is_part {
                let waited = self.time_since_first_block(exchange);
                message.since_beginning = waited.map(|waited| waited + record.elapsed);
            }
        }
        message.payload = entry.payload(sent, &message);
        if let (Intent::Read(extent), Some(payload)) =
            (&mut message.meaning.intent, &message.payload)
            && !entry.is_full_answer(payload)
        {
            *extent = Extent::PART;
        }
        if direction == Direction::Request {
            message.outcome = self.outcome(index);
        } else {
            let has_text = message.payload.is_none() && details.reassembled_in.is_none();
            message.status = Some(status(record.code, sent, has_text));
        }
        message.findings = entry.findings(&message, &details, sent.bytes.len());
        Some((message, details))
    }

    /// The time from the request for a transfer's first block to the request of `exchange`.
    fn time_since_first_block(&self, exchange: &Exchange) -> Option<Duration> {
        let first = &self.exchanges[exchange.first as usize];
        exchange.request_time.checked_sub(first.request_time)
    }

    /// Whether later frames may still decide something about the message.
    pub fn is_pending(&self, index: u32) -> bool {
        let entry = self.entry(index);
        entry
            .block
            .is_some_and(|(_, transfer)| transfer.pieces().is_some())
            || entry.own_write().is_some()
    }

    /// Whether this message has only the start of a payload, and a later message has all of it.
    pub fn is_superseded(&self, index: u32) -> bool {
        self.entry(index).is_superseded()
    }

    /// What became of the write in a request; `None` while it is not answered.
    pub fn outcome(&self, index: u32) -> Option<Outcome> {
        let own = self.entry(index).exchange?;
        match own.upload.and_then(|upload| self.upload_ends.get(&upload)) {
            Some(end) => self.exchanges[*end as usize].outcome,
            None => own.outcome,
        }
    }

    /// The findings that hold if no more frames come.
    pub fn late_findings(&self, index: u32) -> Vec<MessageFinding> {
        let entry = self.entry(index);
        let mut late = Vec::new();
        let mut add = |kind, message| late.push(MessageFinding::in_carrier(kind, 0..0, message));
        if let Some(message) = entry.unfinished_transfer() {
            add(&findings::INCOMPLETE, message);
        }
        if let Some(exchange) = entry.own_write()
            && exchange.outcome.is_none()
            && !may_be_call(exchange.method, entry.record.format)
        {
            let message = "No response is in the capture, so the write may or may not have taken effect; \
                 read the node back, because some devices refuse a write without an answer";
            add(&findings::NO_RESPONSE, message.into());
        }
        late
    }
}

impl<'e> Entry<'e> {
    fn is_yang(&self) -> bool {
        match (self.record.standing, self.exchange) {
            (Standing::Foreign, _) => false,
            (Standing::ConfirmsUnseenWrite, _) => true,
            (_, Some(exchange)) => exchange.is_yang(),
            (_, None) => self.record.format.is_some(),
        }
    }

    /// The exchange, if this message is the request that carries the exchange's write.
    fn own_write(&self) -> Option<&'e Exchange> {
        let record = self.record;
        let is_first_copy = record.code.is_request() && record.original.is_none();
        let has_write = match self.block {
            Some((arrival, _)) => {
                matches!(arrival.progress, Progress::Completed) || self.ends_upload()
            }
            None => record.format.is_some() || record.code == Code::DELETE,
        };
        if is_first_copy && record.code.is_write() && has_write {
            self.exchange
        } else {
            None
        }
    }

    /// Whether this is a last block that leaves gaps, and no later block fills them.
    fn ends_upload(&self) -> bool {
        self.block.is_some_and(|(arrival, transfer)| {
            matches!(arrival.progress, Progress::EndedShort(_)) && transfer.whole().is_none()
        })
    }

    /// Whether gaps before a last block may turn out to be no fault. Q-Blocks are meant to come in
    /// any order, and a client is meant to start again when the ETag changes.
    fn may_be_mended(&self, transfer: &Transfer) -> bool {
        self.record.has_q_block || transfer.etag_changed_in.is_some()
    }

    fn is_mended(&self, transfer: &Transfer) -> bool {
        self.may_be_mended(transfer)
            && (transfer.whole().is_some() || transfer.excuse == Some(Excuse::Replaced))
    }

    fn details(&self) -> Details {
        let record = self.record;
        let mut details = Details {
            code: record.code,
            method: self.exchange.map(|exchange| exchange.method),
            retransmission_of: self.repeats_frame,
            is_overtaken: record.standing == Standing::Overtaken,
            block: record.block,
            ..Details::default()
        };
        if record.code.is_request() {
            details.response_in = self.response_frame;
        }
        let Some((arrival, transfer)) = self.block else {
            return details;
        };
        if let Progress::Completed = arrival.progress {
            details.block = None;
            details.block_frames.clone_from(&transfer.frames);
        } else if let State::Complete { frame, .. } = transfer.state {
            details.reassembled_in = Some(frame);
        }
        if let Progress::EndedShort(shortfall) = &arrival.progress
            && !self.is_mended(transfer)
        {
            details.missing_blocks.clone_from(&shortfall.missing_blocks);
        }
        details
    }

    fn add_exchange(&self, exchange: &Exchange, message: &mut Message<'_>) {
        let record = self.record;
        message.operation = Some(exchange.method.name());
        message.began_in = Some(exchange.first_frame);
        message.is_subscribed = exchange.is_observation
            || self
                .block
                .is_some_and(|(_, transfer)| transfer.is_notification);
        let is_first_response =
            exchange.first_response == Some(record.original.unwrap_or(self.index));
        let is_request = record.code.is_request();
        if !is_request {
            message.request = Some(RequestLink {
                frame: exchange.request_frame,
                elapsed: record.elapsed,
            });
            message.is_notification = exchange.is_observation && !is_first_response;
        }
        // One pass cannot count an operation at a request that it has not recognised.
        let counts_here = match exchange.recognition {
            Recognition::Later => !is_request && is_first_response,
            _ => is_request,
        };
        message.begins_operation = counts_here && !exchange.is_follow_up && !message.is_repeat;
    }

    fn payload<'a>(&self, sent: &wire::Message<'a>, message: &Message<'a>) -> Option<Payload<'a>> {
        if message.is_repeat {
            return None;
        }
        let format = self.record.format?;
        let effect = self.effect(message);
        let mut payload = Payload::new(Bytes::InFrame(sent.payload), sent.missing, format, effect);
        if let Some(exchange) = self.exchange
            && message.direction == Direction::Response
        {
            payload.request_identifiers = exchange.request_identifiers();
            // A notification may be of any time after its request.
            if !exchange.is_observation {
                payload.asked_in = Some(exchange.request_frame);
            }
        }
        if let Some((arrival, transfer)) = self.block {
            let (bytes, cut) = match &arrival.progress {
                Progress::Completed => (transfer.whole()?, None),
                Progress::EndedShort(short) if short.missing_blocks.is_none() => {
                    (&short.prefix, Some(Cut::Snapshot))
                }
                Progress::EndedShort(short) if !short.prefix.is_empty() => {
                    (&short.prefix, Some(Cut::Gap))
                }
                _ => return None,
            };
            payload.bytes = Bytes::Joined(bytes.clone());
            payload.cut = cut;
            payload
                .request_identifiers
                .clone_from(&transfer.marks.request_identifiers);
            payload.asked_in = transfer.first_asked_in;
            payload.is_superseded = self.is_superseded();
        }
        Some(payload)
    }

    /// Whether a payload has the form of a full answer to its read.
    fn is_full_answer(&self, payload: &Payload<'_>) -> bool {
        let has_usual_form = match self.exchange.map(|exchange| exchange.method) {
            Some(Code::GET) => matches!(payload.format, Format::Data(_) | Format::Yid),
            Some(Code::FETCH) => payload.request_identifiers.is_some(),
            Some(_) | None => false,
        };
        has_usual_form && self.record.code == Code::CONTENT
    }

    /// Whether this message has only the start of a payload, which a later block has completed.
    fn is_superseded(&self) -> bool {
        self.block.is_some_and(|(arrival, transfer)| {
            matches!(arrival.progress, Progress::EndedShort(_)) && transfer.whole().is_some()
        })
    }

    fn effect(&self, message: &Message<'_>) -> Effect {
        let record = self.record;
        if record.code.is_request() {
            message.meaning.effect()
        } else if record.code.is_success() && record.standing != Standing::Overtaken {
            Effect::Read
        } else {
            Effect::None
        }
    }

    /// The carrier's findings for a message of `length` bytes.
    fn findings(
        &self,
        message: &Message<'_>,
        details: &Details,
        length: usize,
    ) -> Vec<MessageFinding> {
        let finding = |kind: &'static FindingKind, text: String| {
            MessageFinding::in_carrier(kind, 0..length, text)
        };
        if let Some(original) = self.repeats_frame {
            return vec![finding(
                &findings::RETRANSMISSION,
                format!("Retransmission of frame {original}"),
            )];
        }
        let mut all = Vec::new();
        if self.exchange.is_none() {
            let format = message.payload.as_ref().map(|payload| payload.format);
            let consequence = if self.record.standing == Standing::ConfirmsUnseenWrite {
                ", so what it changed is not known"
            } else if format == Some(Format::Instances) {
                ", so paths may lack their list keys"
            } else {
                ""
            };
            all.push(finding(
                &findings::NO_REQUEST,
                format!("The request is not in the capture{consequence}"),
            ));
        }
        if let Some(number) = self.record.unread_format {
            all.push(unread(&format!(
                "The reply has the Content-Format {number}"
            )));
        }
        let Some((arrival, transfer)) = self.block else {
            return all;
        };
        if let Some(frame) = arrival.other_etag_in {
            let text = format!(
                "The ETag differs from that in frame {frame}: the content has changed, \
                 so the blocks before this one are not joined with it"
            );
            all.push(finding(&findings::ETAG_CHANGED, text));
        }
        if let Some(blocks) = &details.missing_blocks {
            let incomplete = finding(&findings::INCOMPLETE, lacks_blocks(transfer, blocks));
            all.push(if self.may_be_mended(transfer) {
                incomplete.provisional()
            } else {
                incomplete
            });
        }
        if let Some(limit) = &arrival.limit {
            all.push(finding(Class::Limit.kind(), limit.clone()));
        }
        all
    }

    /// The text of a finding, if this block is the last one seen of a transfer that is not complete.
    fn unfinished_transfer(&self) -> Option<String> {
        let (arrival, transfer) = self.block?;
        if transfer.whole().is_some() || self.is_mended(transfer) {
            return None;
        }
        if let Progress::EndedShort(shortfall) = &arrival.progress
            && self.may_be_mended(transfer)
        {
            return Some(lacks_blocks(transfer, shortfall.missing_blocks.as_ref()?));
        }
        let is_explained = transfer.excuse.is_some() || matches!(transfer.state, State::Dropped);
        if is_explained || transfer.latest_record != self.index {
            return None;
        }
        let begun = transfer.frames.first()?;
        Some(match transfer.etag_changed_in {
            Some(frame) => format!("The transfer never ends: its ETag changed in frame {frame}"),
            None => format!(
                "The transfer begun in frame {begun} never ends: its last block is not in the capture"
            ),
        })
    }
}

fn lacks_blocks(transfer: &Transfer, blocks: &str) -> String {
    match transfer.etag_changed_in {
        Some(frame) => format!(
            "This is the last block, but the ETag changed in frame {frame}, \
             so the blocks are of two versions"
        ),
        None => format!("This is the last block, but the transfer lacks block {blocks}"),
    }
}

/// The status of a response. `has_text` says that the payload, if there is one, is no YANG data.
fn status(code: Code, sent: &wire::Message<'_>, has_text: bool) -> Status {
    let [class, dot, tens, ones] = code.ascii_digits();
    let mut status = Status {
        digits: [class, dot, tens, ones, b' '],
        name: code.name(),
        refusal: None,
    };
    if code.is_error() && !sent.asks_for_missing_blocks() {
        let diagnostic = match str::from_utf8(sent.payload) {
            Ok(text) if has_text && !text.is_empty() => Some(printable(text, 120)),
            _ => None,
        };
        status.refusal = Some(Refusal {
            kind: &findings::ERROR,
            length: sent.bytes.len(),
            diagnostic,
            is_for_content: !matches!(
                status.code(),
                "4.01" | "4.03" | "4.08" | "4.13" | "4.15" | "4.29" | "5.02" | "5.03" | "5.04"
            ),
        });
    }
    status
}
