//! Makes a message of a unit, by all that is known of its exchange.

use std::sync::Arc;

use super::exchanges::{Exchange, Exchanges, Kind, Record, Reply};
use super::findings;
use crate::endpoint::{Address, Endpoint};
use crate::format::{Encoding, Format};
use crate::message::{
    Device, Effect, Intent, Message, MessageFinding, Outcome, Payload, Refusal, RequestLink,
    Sighting, Status,
};
use crate::options::Direction;
use crate::printable::printable;

/// The ports of NETCONF over SSH and over TLS. Any other tells devices at one address apart.
const USUAL_PORTS: [u16; 2] = [830, 6513];
/// The client listens on these for a device that calls home, from any port (RFC 8071).
const CALL_HOME_PORTS: [u16; 2] = [4334, 4335];

/// What only NETCONF has to say about a message.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Details {
    /// The name of the request's operation, as printable text. A reply has that of its request.
    pub operation: Option<Arc<str>>,
    /// The `message-id`, as printable text.
    pub message_id: Option<Arc<str>>,
    /// The datastore that the request names.
    pub datastore: Option<Arc<str>>,
    /// On a request: the frame of its reply.
    pub response_in: Option<u32>,
}

impl Exchanges {
    fn entry(&self, index: u32) -> (&Record, Option<&Exchange>) {
        let record = &self.records[index as usize];
        (record, record.exchange.map(|one| &self.exchanges[one]))
    }

    pub fn describe<'a>(
        &self,
        index: u32,
        sent: &super::Message<'a>,
        sighting: &Sighting,
    ) -> (Message<'a>, Details) {
        let (record, exchange) = self.entry(index);
        let (server, client, direction) = if record.is_from_client {
            (sighting.destination, sighting.source, Direction::Request)
        } else {
            (sighting.source, sighting.destination, Direction::Response)
        };
        let mut message = Message::new(device(server, client, sent.host), client, direction);
        if client.address == Address::default() {
            message.client = Endpoint::default();
        }
        let mut details = Details {
            message_id: record.message_id.clone(),
            ..Details::default()
        };
        if let Some(exchange) = exchange {
            add_exchange(exchange, sighting, &mut message, &mut details);
        }
        let mut add_finding = |kind, text: &str| {
            message
                .findings
                .push(MessageFinding::in_carrier(kind, 0..0, text.into()))
        };
        match (record.kind, exchange) {
            (Kind::Rpc, None) => add_finding(
                &findings::MALFORMED,
                "Found an rpc in which no operation can be read",
            ),
            (Kind::Reply(_), None) => add_finding(
                &findings::NO_REQUEST,
                "The request is not in the capture, so what this reply says about the device's values is not known",
            ),
            (Kind::Other, _) => add_finding(
                &findings::MALFORMED,
                "Found no hello, rpc, rpc-reply or notification in this message",
            ),
            (Kind::Hello, _) => message.operation = Some("hello"),
            (Kind::Notification, _) => {
                message.operation = Some("notification");
                message.is_notification = true;
            }
            (Kind::Rpc | Kind::Reply(_), Some(_)) => {}
        }
        if let Kind::Reply(reply) = record.kind {
            message.status = status(reply);
        }
        message.payload = effect(record.kind, exchange).map(|effect| Payload {
            encoding: Encoding::Xml,
            asked_in: exchange
                .filter(|_| effect == Effect::Read)
                .map(|one| one.request_frame),
            ..Payload::new(sent.bytes.clone(), 0, Format::DATA, effect)
        });
        (message, details)
    }

    /// Whether later frames may still decide something about a unit.
    pub fn is_pending(&self, index: u32) -> bool {
        let (record, exchange) = self.entry(index);
        record.kind == Kind::Rpc && exchange.is_some()
    }

    /// The findings that hold if no more frames come.
    pub fn late_findings(&self, index: u32) -> Vec<MessageFinding> {
        let unanswered = self.entry(index).1.filter(|one| one.outcome.is_none());
        let text = match unanswered.map(|one| (&one.meaning.request, one.meaning.operation)) {
            // A server may close the connection at once.
            None | Some((_, "close-session")) => return Vec::new(),
            Some((request, _)) if request.is_edit() => {
                "No reply is in the capture, so this write is not applied"
            }
            Some(_) => "No reply to this request is in the capture",
        };
        vec![MessageFinding::in_carrier(
            &findings::NO_RESPONSE,
            0..0,
            text.into(),
        )]
    }

    /// What became of the write in a request; `None` while it is not answered.
    pub fn outcome(&self, index: u32) -> Option<Outcome> {
        self.entry(index).1?.outcome
    }
}

fn device(server: Endpoint, client: Endpoint, host: Option<&str>) -> Device {
    if server.address == Address::default() {
        return Device {
            host: host.map(|host| printable(host, 80).into()),
            ..Device::default()
        };
    }
    if USUAL_PORTS.contains(&server.port) || CALL_HOME_PORTS.contains(&client.port) {
        return server.without_port().into();
    }
    server.into()
}

fn add_exchange(
    exchange: &Exchange,
    sighting: &Sighting,
    message: &mut Message<'_>,
    details: &mut Details,
) {
    let meaning = &exchange.meaning;
    message.operation = Some(meaning.operation);
    message.meaning = meaning.request.clone();
    details.operation = Some(meaning.name.clone());
    details.datastore = meaning.datastore.clone();
    if message.direction == Direction::Request {
        details.response_in = exchange.response_frame;
        message.begins_operation = true;
        message.outcome = exchange
            .outcome
            .filter(|_| meaning.request.effect().is_write());
    } else {
        message.request = Some(RequestLink {
            frame: exchange.request_frame,
            elapsed: sighting.time.saturating_sub(exchange.request_time),
        });
    }
}

/// What a message's payload does to the known values, if it has a payload.
fn effect(kind: Kind, exchange: Option<&Exchange>) -> Option<Effect> {
    let request = exchange.map(|exchange| &exchange.meaning.request);
    Some(match (kind, request.map(|request| &request.intent)) {
        (Kind::Reply(Reply::Plain), _) => return None,
        (Kind::Notification, _) | (Kind::Reply(Reply::Data), Some(Intent::Read(_))) => Effect::Read,
        (
            Kind::Rpc,
            Some(Intent::Write(..) | Intent::DryRun(_) | Intent::Call | Intent::NotUnderstood(_)),
        ) => request?.effect(),
        _ => Effect::None,
    })
}

fn status(reply: Reply) -> Option<Status> {
    let refusal = Refusal {
        kind: &findings::ERROR,
        length: 0,
        diagnostic: None,
        is_for_content: true,
    };
    let (digits, refusal) = match reply {
        Reply::Plain | Reply::Data | Reply::Output => (*b"ok   ", None),
        Reply::Error => (*b"error", Some(refusal)),
        Reply::Unreadable => return None,
    };
    Some(Status {
        digits,
        name: "",
        refusal,
    })
}
