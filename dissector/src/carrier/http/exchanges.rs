//! Pairs requests with responses, and heads with the bodies that follow them.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::exchange::{Exchange, Subject};
use super::message::{Head, Media, Message};
use crate::endpoint::Endpoint;
use crate::message::{Answer, FirstNames, Sighting, Verdict};
use crate::reader::starts_with_envelope;
use crate::records::{Indexes, Records};

const SWITCHING_PROTOCOLS: u16 = 101;
const CONFLICT: u16 = 409;

/// One direction of a connection, or of one of its streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Flow {
    from: Endpoint,
    to: Endpoint,
    stream: u32,
}

impl Flow {
    fn reversed(self) -> Self {
        Self {
            from: self.to,
            to: self.from,
            ..self
        }
    }
}

/// An exchange is kept for good only once something shows that it is about YANG data.
#[derive(Debug)]
enum Held {
    Kept(u32),
    OnTrial(Box<Exchange>),
}

#[derive(Debug)]
struct Unanswered {
    exchange: Held,
    /// What the client had acknowledged when it asked; `None` once a response has been seen since.
    acknowledged: Option<u32>,
    /// The capture lacks what the client has sent next.
    precedes_loss: bool,
    /// Messages were lost amid pipelined ones, so the next response may be another request's.
    is_out_of_step: bool,
}

/// A head whose body is still to come.
#[derive(Debug)]
enum Continued {
    /// Its exchange is the last unanswered one of its flow.
    Request(Media),
    Response(Media, u16, Option<Held>),
}

/// What is kept of a unit that is about YANG data.
#[derive(Debug)]
pub struct Record {
    pub exchange: Option<u32>,
    /// `None` for a request.
    pub status: Option<u16>,
    pub media: Media,
    pub part: Part,
    /// From the request to this response.
    pub elapsed: Duration,
    /// What has come in place of YANG data, if the unit is the first to show that.
    pub unread: Option<Box<str>>,
}

/// Which part of its message a unit is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// All of it, or the body that ends it.
    End,
    /// A head, whose body has not come.
    Head,
    /// A head, whose body is in this frame.
    HeadOf(u32),
}

#[derive(Debug, Default)]
pub struct Exchanges {
    pub(super) exchanges: Records<Exchange>,
    pub(super) records: Records<Record>,
    /// By the flow of their requests, oldest first.
    unanswered: FxHashMap<Flow, VecDeque<Unanswered>>,
    /// Each with the index of its record, if it has one.
    continued: FxHashMap<Flow, (Continued, Option<u32>)>,
    /// The servers that have used a media type of YANG's.
    yang_servers: FxHashSet<Endpoint>,
    /// Each server with the first step of a path at which it has had YANG data.
    yang_steps: FxHashSet<(Endpoint, String)>,
    first_names: FirstNames,
}

impl Exchanges {
    /// Returns the index of the unit's record, and its answer if its status says something. `None` for other HTTP.
    pub fn learn(
        &mut self,
        message: &Message<'_>,
        sighting: &Sighting,
    ) -> Option<(u32, Option<Answer>)> {
        let flow = Flow {
            from: sighting.source,
            to: sighting.destination,
            stream: message.stream,
        };
        if message.is_loss {
            self.record_loss(flow);
            return None;
        }
        let media = Media::of(message.content_type);
        if message.head.is_some() {
            self.continued.remove(&flow);
        }
        let mut start = match message.head {
            Some(Head::Request { method, uri }) => {
                self.ask(flow, Exchange::new(method, uri, message, sighting), message);
                Continued::Request(media)
            }
            Some(Head::Response(SWITCHING_PROTOCOLS)) => {
                self.upgrade(flow.reversed());
                return None;
            }
            Some(Head::Response(..200)) => return None,
            Some(Head::Response(status)) => {
                Continued::Response(media, status, self.answer(flow.reversed(), message))
            }
            None => {
                let (mut start, head) = self.continued.remove(&flow)?;
                if !message.content_type.is_empty() {
                    let (Continued::Request(announced) | Continued::Response(announced, ..)) =
                        &mut start;
                    *announced = media;
                }
                if let Some(head) = head {
                    self.records[head as usize].part = Part::HeadOf(sighting.frame);
                }
                start
            }
        };
        let learnt = match &mut start {
            Continued::Request(media) => self.request(flow, *media, message).map(|one| (one, None)),
            Continued::Response(media, status, exchange) => {
                self.response(exchange, *media, *status, message, sighting)
            }
        };
        let learnt = learnt.map(|(record, answer)| (self.records.push(record) as u32, answer));
        if message.is_continued {
            let index = learnt.as_ref().map(|(index, _)| *index);
            self.continued.insert(flow, (start, index));
        }
        learnt
    }

    /// See [`Carriers::forget`](crate::carrier::Carriers::forget).
    pub fn forget(&mut self, mut held: Indexes) -> usize {
        let mut awaited: Vec<_> = self
            .unanswered
            .values()
            .flatten()
            .map(|one| &one.exchange)
            .collect();
        for (start, head) in self.continued.values() {
            held.extend(head.map(|index| index as usize));
            if let Continued::Response(.., exchange) = start {
                awaited.extend(exchange);
            }
        }
        let count = self.records.keep_only(&held) + awaited.len();
        let kept = awaited.into_iter().filter_map(|exchange| match exchange {
            Held::Kept(index) => Some(*index),
            Held::OnTrial(_) => None,
        });
        let exchanges = kept.chain(self.records.iter().filter_map(|record| record.exchange));
        count
            + self
                .exchanges
                .keep_only(&exchanges.map(|index| index as usize).collect())
    }

    /// After an upgrade to HTTP/2, stream 1 answers the request that asked for it (RFC 7540 section 3.2).
    fn upgrade(&mut self, flow: Flow) {
        if let Some(queue) = self.unanswered.remove(&flow) {
            self.unanswered.insert(Flow { stream: 1, ..flow }, queue);
        }
    }

    fn record_loss(&mut self, flow: Flow) {
        if let Some(last) = self.unanswered.get_mut(&flow).and_then(VecDeque::back_mut) {
            last.precedes_loss = true;
        }
        if let Some(queue) = self.unanswered.get_mut(&flow.reversed())
            && let Some(first) = first_of_last_batch(queue)
            && queue.len() - first > 1
        {
            queue[first].is_out_of_step = true;
        }
    }

    fn ask(&mut self, flow: Flow, exchange: Exchange, message: &Message<'_>) {
        /// It bounds what a client that is never answered makes the capture hold.
        const MOST_PIPELINED: usize = 256;
        let queue = self.unanswered.entry(flow).or_default();
        // A stream has one request, and the same stream again is of a new connection.
        if flow.stream != 0 {
            queue.clear();
        }
        if queue.len() == MOST_PIPELINED {
            queue.pop_front();
        }
        queue.push_back(Unanswered {
            exchange: Held::OnTrial(Box::new(exchange)),
            acknowledged: message.acknowledged,
            precedes_loss: false,
            is_out_of_step: queue.back().is_some_and(|last| {
                last.precedes_loss && !has_had_more(last, message.acknowledged)
            }),
        });
    }

    fn answer(&mut self, flow: Flow, response: &Message<'_>) -> Option<Held> {
        let queue = self.unanswered.get_mut(&flow)?;
        drop_those_with_lost_responses(queue, response);
        let oldest = queue.pop_front()?;
        if oldest.is_out_of_step {
            self.unanswered.remove(&flow);
            return None;
        }
        for later in queue.iter_mut() {
            later.acknowledged = None;
        }
        if queue.is_empty() {
            self.unanswered.remove(&flow);
        }
        Some(oldest.exchange)
    }

    fn request(&mut self, flow: Flow, media: Media, message: &Message<'_>) -> Option<Record> {
        let queue = self.unanswered.get_mut(&flow)?;
        let mut asked = queue.pop_back()?;
        let is_notification = media
            .reading()
            .is_some_and(|(_, encoding)| starts_with_envelope(message.body, encoding));
        if is_notification
            && let Held::OnTrial(exchange) = &mut asked.exchange
            && exchange.subject == Subject::Other
        {
            exchange.subject = Subject::Notification;
        }
        let index = self.keep(&mut asked.exchange, media.is_yang() || is_notification);
        self.unanswered.entry(flow).or_default().push_back(asked);
        let exchange = &mut self.exchanges[index? as usize];
        if is_notification && exchange.subject == Subject::Other {
            exchange.subject = Subject::Notification;
            exchange.interpret(&mut self.first_names);
        }
        exchange.take_body(media, message);
        Some(Record {
            unread: exchange.why_unread(None, media, message).map(Into::into),
            ..record(index, None, media, message)
        })
    }

    fn response(
        &mut self,
        held: &mut Option<Held>,
        media: Media,
        status: u16,
        message: &Message<'_>,
        sighting: &Sighting,
    ) -> Option<(Record, Option<Answer>)> {
        let Some(held) = held else {
            let confirms_write =
                matches!(status, 201 | 204) && self.yang_servers.contains(&sighting.source);
            let record = Record {
                unread: confirms_write.then(|| "The reply may accept a write".into()),
                ..record(None, Some(status), media, message)
            };
            return (media.is_yang() || confirms_write).then_some((record, None));
        };
        if let Held::OnTrial(exchange) = held
            && (exchange.subject, media) == (Subject::Other, Media::EventStream)
        {
            exchange.subject = Subject::EventStream;
        }
        let index = self.keep(held, media.is_yang())?;
        let exchange = &mut self.exchanges[index as usize];
        let record = Record {
            elapsed: sighting.time.saturating_sub(exchange.request_time),
            unread: exchange
                .why_unread(Some(status), media, message)
                .map(Into::into),
            ..record(Some(index), Some(status), media, message)
        };
        let mut answer = None;
        if exchange.response_frame.is_none() {
            answer = exchange.settle(status, media, sighting.frame);
        }
        // OpenDaylight says in the body of a 409 that the target of a GET does not exist.
        if status == CONFLICT && !message.is_continued {
            answer = exchange.answer_to_read(Verdict::Conflict);
        }
        if status == 200 && message.has_empty_object() {
            answer = answer.or_else(|| exchange.answer_to_read(Verdict::Empty));
        }
        Some((record, answer))
    }

    /// The index of the exchange, if it is known to be about YANG data by now.
    fn keep(&mut self, held: &mut Held, has_yang_body: bool) -> Option<u32> {
        let exchange = match held {
            Held::Kept(index) => {
                let server = self.exchanges[*index as usize].server;
                self.yang_servers.extend(has_yang_body.then_some(server));
                return Some(*index);
            }
            Held::OnTrial(exchange) => exchange,
        };
        let is_on_yang_server = self.yang_servers.contains(&exchange.server)
            && (exchange.subject != Subject::Other
                || (matches!(exchange.method, "PUT" | "DELETE")
                    && self
                        .yang_steps
                        .contains(&(exchange.server, exchange.first_step().into()))));
        if !(has_yang_body || is_on_yang_server || exchange.has_telling_uri()) {
            return None;
        }
        if has_yang_body {
            self.yang_servers.insert(exchange.server);
        }
        let index = self.exchanges.next_index() as u32;
        self.yang_steps
            .insert((exchange.server, exchange.first_step().into()));
        exchange.interpret(&mut self.first_names);
        self.exchanges.push(Exchange::clone(exchange));
        *held = Held::Kept(index);
        Some(index)
    }
}

fn record(exchange: Option<u32>, status: Option<u16>, media: Media, sent: &Message<'_>) -> Record {
    Record {
        exchange,
        status,
        media,
        part: if sent.is_continued {
            Part::Head
        } else {
            Part::End
        },
        elapsed: Duration::ZERO,
        unread: None,
    }
}

/// Whether the client has had more from the server since it sent `request`.
fn has_had_more(request: &Unanswered, acknowledged: Option<u32>) -> bool {
    let numbers = request.acknowledged.zip(acknowledged);
    numbers.is_some_and(|(then, now)| then != now)
}

/// The place of the oldest request after which the client has had nothing more from the server.
fn first_of_last_batch(queue: &VecDeque<Unanswered>) -> Option<usize> {
    let acknowledged = queue.back()?.acknowledged;
    let earlier = queue
        .iter()
        .rposition(|one| has_had_more(one, acknowledged));
    Some(earlier.map_or(0, |earlier| earlier + 1))
}

/// If the client had had more from the server when it asked again, then the capture lacks the
/// responses to the requests before. That is so unless `response` was already under way by then.
fn drop_those_with_lost_responses(queue: &mut VecDeque<Unanswered>, response: &Message<'_>) {
    let was_asked_before_response = |request: &Unanswered| {
        let numbers = response.begins_at.zip(request.acknowledged);
        numbers
            .is_none_or(|(begin, acknowledged)| begin.wrapping_sub(acknowledged).cast_signed() >= 0)
    };
    let Some(last) = queue.iter().rposition(was_asked_before_response) else {
        return;
    };
    let acknowledged = queue[last].acknowledged;
    let mut earlier = queue.range(..last);
    if let Some(lost) = earlier.rposition(|one| has_had_more(one, acknowledged)) {
        queue.drain(..=lost);
    }
}
