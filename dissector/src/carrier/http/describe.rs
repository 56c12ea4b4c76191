//! Makes a message of a unit, by all that is known of its exchange.

use std::sync::Arc;

use super::exchange::{Exchange, Subject, server_as_device};
use super::exchanges::{Exchanges, Part, Record};
use super::findings;
use super::message as wire;
use crate::carrier::unread::unread;
use crate::format::Encoding;
use crate::message::{
    Bytes, Effect, Intent, Message, MessageFinding, Outcome, Payload, Refusal, RequestLink,
    Resource, Sighting, Status,
};
use crate::options::Direction;

const NOT_MODIFIED: u16 = 304;

/// What only HTTP has to say about a unit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Details {
    /// The request's URI, also where that is not RESTCONF's.
    pub uri: Option<Arc<Resource>>,
    /// On a request: the frame of its response.
    pub response_in: Option<u32>,
    /// On a head: the frame that completes its body.
    pub body_in: Option<u32>,
    /// Whether it is of HTTPS-notif, and not of RESTCONF.
    pub is_posted_notification: bool,
    /// Whether it has a body in XML.
    pub has_xml: bool,
}

impl Exchanges {
    fn entry(&self, index: u32) -> (&Record, Option<&Exchange>) {
        let record = &self.records[index as usize];
        let exchange = record.exchange.map(|one| &self.exchanges[one as usize]);
        (record, exchange)
    }

    pub fn describe<'a>(
        &self,
        index: u32,
        sent: &wire::Message<'a>,
        sighting: &Sighting,
    ) -> (Message<'a>, Details) {
        let (record, exchange) = self.entry(index);
        let direction = match record.status {
            Some(_) => Direction::Response,
            None => Direction::Request,
        };
        let (device, peer) = match exchange {
            Some(exchange) => (exchange.device.clone(), exchange.peer()),
            None => (server_as_device(sighting.source), sighting.destination),
        };
        let mut message = Message::new(device, peer, direction);
        let mut details = Details {
            has_xml: matches!(record.media.reading(), Some((_, Encoding::Xml)))
                && !sent.body.is_empty(),
            ..Details::default()
        };
        if let Part::HeadOf(frame) = record.part {
            details.body_in = Some(frame);
        }
        message.is_part = record.part != Part::End;
        message.status = record.status.map(|code| status(code, !message.is_part));
        message.payload = payload(record, exchange, sent);
        match exchange {
            Some(exchange) => add_exchange(record, exchange, &mut message, &mut details),
            None if message.is_part => {}
            None => message.findings.push(MessageFinding::in_carrier(
                &findings::NO_REQUEST,
                0..0,
                "The request is not in the capture, so the keys in its URI are not known".into(),
            )),
        }
        message
            .findings
            .extend(record.unread.as_deref().map(unread));
        (message, details)
    }

    /// Whether later frames may still decide something about a unit.
    pub fn is_pending(&self, index: u32) -> bool {
        let (record, _) = self.entry(index);
        record.part == Part::Head || record.status.is_none()
    }

    /// The findings that hold if no more frames come.
    pub fn late_findings(&self, index: u32) -> Vec<MessageFinding> {
        let (record, exchange) = self.entry(index);
        let unanswered = exchange.filter(|one| one.outcome.is_none());
        let may_have_body =
            record.status != Some(NOT_MODIFIED) && exchange.is_none_or(|one| one.method != "HEAD");
        let (kind, text) = match record.part {
            Part::Head if record.media.reading().is_some() && may_have_body => (
                &findings::INCOMPLETE,
                "The capture lacks all or some of the body of this message",
            ),
            Part::End if unanswered.is_some_and(Exchange::changes_values) => (
                &findings::NO_RESPONSE,
                "No response is in the capture, so this write is not applied",
            ),
            // Wireshark hands over nothing of a response that lacks a segment.
            Part::End
                if unanswered.is_some_and(|one| {
                    !matches!(one.subject, Subject::Notification | Subject::EventStream)
                }) =>
            {
                (
                    &findings::NO_RESPONSE,
                    "No whole response to this request is in the capture",
                )
            }
            _ => return Vec::new(),
        };
        vec![MessageFinding::in_carrier(kind, 0..0, text.into())]
    }

    /// What became of the write in a request; `None` while it is not answered.
    pub fn outcome(&self, index: u32) -> Option<Outcome> {
        self.entry(index).1?.outcome
    }
}

fn add_exchange(
    record: &Record,
    exchange: &Exchange,
    message: &mut Message<'_>,
    details: &mut Details,
) {
    let is_request = record.status.is_none();
    message.operation = Some(exchange.method);
    message.meaning = exchange.meaning.clone();
    details.uri = Some(exchange.resource.clone());
    details.is_posted_notification = exchange.subject == Subject::Notification;
    if matches!(exchange.subject, Subject::Data | Subject::Operation) {
        message.resource = Some(exchange.resource.clone());
    }
    if !is_request {
        message.request = Some(RequestLink {
            frame: exchange.request_frame,
            elapsed: record.elapsed,
        });
        return;
    }
    details.response_in = exchange.response_frame;
    if details.is_posted_notification {
        message.operation = Some("notification");
        message.direction = Direction::Response;
        message.is_notification = true;
        return;
    }
    message.begins_operation = record.part == Part::End;
    if exchange.meaning.effect().is_write() {
        message.outcome = exchange.outcome;
    }
}

fn payload<'a>(
    record: &Record,
    exchange: Option<&Exchange>,
    sent: &wire::Message<'a>,
) -> Option<Payload<'a>> {
    let (format, encoding) = record.media.reading()?;
    if sent.body.is_empty() {
        return None;
    }
    let is_read = exchange.is_none_or(|one| matches!(one.meaning.intent, Intent::Read(_)));
    let is_notification = exchange.is_some_and(|one| one.subject == Subject::Notification);
    let effect = match record.status {
        None if is_notification => Effect::Read,
        None => exchange?.meaning.effect(),
        Some(200) if is_read && !is_notification => Effect::Read,
        Some(_) => Effect::None,
    };
    let mut payload = Payload::new(Bytes::InFrame(sent.body), sent.missing, format, effect);
    payload.encoding = encoding;
    if let Some(exchange) = exchange
        && exchange.subject == Subject::Data
        && effect == Effect::Read
    {
        payload.asked_in = Some(exchange.request_frame);
    }
    Some(payload)
}

/// Only the unit that ends a message has its refusal, because the reason is in the body.
fn status(code: u16, is_end: bool) -> Status {
    let name = match code {
        200 => "OK",
        201 => "Created",
        202 => "Accepted",
        204 => "No Content",
        304 => "Not Modified",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        406 => "Not Acceptable",
        409 => "Conflict",
        412 => "Precondition Failed",
        413 => "Content Too Large",
        415 => "Unsupported Media Type",
        500 => "Internal Server Error",
        501 => "Not Implemented",
        503 => "Service Unavailable",
        _ if code < 300 => "Success",
        _ if code < 400 => "Redirection",
        _ if code < 500 => "Client Error",
        _ => "Server Error",
    };
    let digit = |power: u16| b'0' + (code / power % 10) as u8;
    let refusal = Refusal {
        kind: &findings::ERROR,
        length: 0,
        diagnostic: None,
        is_for_content: !matches!(code, 401 | 403 | 407 | 408 | 413 | 415 | 429 | 502..=504),
    };
    Status {
        digits: [digit(100), digit(10), digit(1), b' ', b' '],
        name,
        refusal: (code >= 400 && is_end).then_some(refusal),
    }
}
