//! Pairs requests with responses, and heads with the bodies that follow them.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::exchange::{Exchange, Subject};
use super::message::{Head, Media, Message};
use crate::endpoint::Endpoint;
use crate::format::Encoding;
use crate::message::{Outcome, Sighting, Write, Written};
use crate::reader::starts_with_envelope;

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
    pub(super) exchanges: Vec<Exchange>,
    pub(super) records: Vec<Record>,
    /// By the flow of their requests, oldest first.
    unanswered: FxHashMap<Flow, VecDeque<Unanswered>>,
    /// Each with the index of its record, if it has one.
    continued: FxHashMap<Flow, (Continued, Option<u32>)>,
    /// The servers that have used a media type of YANG's.
    yang_servers: FxHashSet<Endpoint>,
}

impl Exchanges {
    /// Returns the index of the unit's record, and the write that it accepts. `None` for other HTTP.
    pub fn learn(
        &mut self,
        message: &Message<'_>,
        sighting: &Sighting,
    ) -> Option<(u32, Option<Write>)> {
        let flow = Flow {
            from: sighting.source,
            to: sighting.destination,
            stream: message.stream,
        };
        if message.is_loss {
            self.note_loss(flow);
            return None;
        }
        let media = Media::of(message.content_type);
        if message.head.is_some() {
            self.continued.remove(&flow);
        }
        let mut start = match message.head {
            Some(Head::Request { method, uri }) => {
                self.ask(flow, Exchange::new(method, uri, sighting), message);
                Continued::Request(media)
            }
            Some(Head::Response(..200)) => return None,
            Some(Head::Response(status)) => {
                Continued::Response(media, status, self.answer(flow.reversed()))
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
        let learnt = learnt.map(|(record, accepted)| {
            self.records.push(record);
            (self.records.len() as u32 - 1, accepted)
        });
        if message.is_continued {
            let index = learnt.as_ref().map(|(index, _)| *index);
            self.continued.insert(flow, (start, index));
        }
        learnt
    }

    fn note_loss(&mut self, flow: Flow) {
        if let Some(last) = self.unanswered.get_mut(&flow).and_then(VecDeque::back_mut) {
            last.precedes_loss = true;
        }
        if let Some(queue) = self.unanswered.get_mut(&flow.reversed())
            && queue.len() > 1
        {
            queue[0].is_out_of_step = true;
        }
    }

    fn ask(&mut self, flow: Flow, exchange: Exchange, message: &Message<'_>) {
        /// It bounds what a client that is never answered makes the capture hold.
        const MOST_PIPELINED: usize = 256;
        let queue = self.unanswered.entry(flow).or_default();
        // The client has had more from the server since, so the capture lacks that response.
        queue.retain(
            |earlier| match earlier.acknowledged.zip(message.acknowledged) {
                Some((then, now)) => then == now,
                None => true,
            },
        );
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
            is_out_of_step: queue.back().is_some_and(|last| last.precedes_loss),
        });
    }

    fn answer(&mut self, flow: Flow) -> Option<Held> {
        let queue = self.unanswered.get_mut(&flow)?;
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
        let index = self.keep(&mut asked.exchange, media.is_yang() || is_notification);
        self.unanswered.entry(flow).or_default().push_back(asked);
        let exchange = &mut self.exchanges[index? as usize];
        if is_notification && exchange.subject == Subject::Other {
            exchange.subject = Subject::Notification;
        }
        if exchange.effect().is_write() {
            exchange.written = written(media, message);
        }
        Some(record(index, None, media, message))
    }

    fn response(
        &mut self,
        held: &mut Option<Held>,
        media: Media,
        status: u16,
        message: &Message<'_>,
        sighting: &Sighting,
    ) -> Option<(Record, Option<Write>)> {
        let Some(held) = held else {
            return media
                .is_yang()
                .then(|| (record(None, Some(status), media, message), None));
        };
        let index = self.keep(held, media.is_yang())?;
        let exchange = &mut self.exchanges[index as usize];
        let record = Record {
            elapsed: sighting.time.saturating_sub(exchange.request_time),
            ..record(Some(index), Some(status), media, message)
        };
        if exchange.response_frame.is_some() {
            return Some((record, None));
        }
        exchange.response_frame = Some(sighting.frame);
        let is_accepted = (200..300).contains(&status);
        exchange.outcome = Some(if is_accepted {
            Outcome::Accepted
        } else {
            Outcome::Refused
        });
        let changes_values = is_accepted && exchange.changes_values();
        let written = std::mem::replace(&mut exchange.written.0, Written::Nothing);
        let write = changes_values.then(|| Write {
            request_frame: exchange.request_frame,
            effect: exchange.effect(),
            written,
            encoding: exchange.written.1,
        });
        Some((record, write))
    }

    /// The index of the exchange, if it is known to be about YANG data by now.
    fn keep(&mut self, held: &mut Held, has_yang_body: bool) -> Option<u32> {
        let exchange = match held {
            Held::Kept(index) => return Some(*index),
            Held::OnTrial(exchange) => exchange,
        };
        let is_on_yang_server =
            exchange.subject != Subject::Other && self.yang_servers.contains(&exchange.server);
        if !(has_yang_body || is_on_yang_server || exchange.has_telling_uri()) {
            return None;
        }
        if has_yang_body {
            self.yang_servers.insert(exchange.server);
        }
        let index = self.exchanges.len() as u32;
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
    }
}

fn written(media: Media, message: &Message<'_>) -> (Written, Encoding) {
    let is_whole = !message.is_continued && message.missing == 0;
    match media.reading() {
        _ if is_whole && message.body.is_empty() => (Written::Nothing, Encoding::Json),
        Some((format, encoding)) if is_whole => {
            (Written::Whole(format, message.body.into()), encoding)
        }
        _ => (Written::Unreadable, Encoding::Json),
    }
}
