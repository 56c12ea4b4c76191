//! Finds a frame's HTTP messages, from the items that Wireshark's dissectors have added for them.
//!
//! The media type hook gives no URI or status, and nothing of a message without a body.

use std::ops::Range;

use dissector::carrier::http::framing::{continues_headers, ends_stream, header_value, headers};
use dissector::carrier::http::{Head, Message};

use super::start::StartFields;
use crate::epan::{Buffer, Field, Packet};
use crate::search::locations::Span;

/// What an item says.
#[derive(Clone, Copy)]
enum Meaning {
    Acknowledged,
    /// The stream's number in the header of an HTTP/2 frame.
    Stream,
    Method,
    Uri,
    Status,
    ContentType,
    ContentLength,
    ContentCoding,
    Host,
    Accept,
    Body,
    /// The padding of an HTTP/2 DATA frame.
    Padding,
}

const FIELDS: [(&str, Meaning); 17] = [
    ("tcp.ack_raw", Meaning::Acknowledged),
    ("http.request.method", Meaning::Method),
    ("http.request.uri", Meaning::Uri),
    ("http.response.code", Meaning::Status),
    ("http.content_type", Meaning::ContentType),
    ("http.content_length_header", Meaning::ContentLength),
    ("http.file_data", Meaning::Body),
    ("http2.streamid", Meaning::Stream),
    ("http2.headers.method", Meaning::Method),
    ("http2.headers.path", Meaning::Uri),
    ("http2.headers.status", Meaning::Status),
    ("http2.headers.content_type", Meaning::ContentType),
    ("http2.headers.content_encoding", Meaning::ContentCoding),
    ("http2.headers.authority", Meaning::Host),
    ("http2.headers.accept", Meaning::Accept),
    ("http2.data.data", Meaning::Body),
    ("http2.data.padding", Meaning::Padding),
];

/// The fields of [`FIELDS`] that this Wireshark has.
pub struct Wanted {
    of_messages: Vec<(Field, Meaning)>,
    lost_segment: Option<Field>,
    start: StartFields,
}

impl Wanted {
    pub fn find() -> Self {
        let found = |(name, meaning)| Some((Field::find(name)?, meaning));
        Self {
            of_messages: FIELDS.into_iter().filter_map(found).collect(),
            lost_segment: Field::find("tcp.analysis.lost_segment"),
            start: StartFields::find(),
        }
    }

    pub fn fields(&self) -> Vec<Field> {
        let of_messages = self.of_messages.iter().map(|(field, _)| *field);
        of_messages
            .chain(self.lost_segment)
            .chain(self.start.all())
            .collect()
    }

    /// Whether the capture lacks the bytes before this frame's in its TCP stream.
    pub fn follows_lost_segment(&self, packet: &Packet<'_>) -> bool {
        self.lost_segment
            .is_some_and(|field| packet.items().has(field))
    }
}

/// A message, and where its body is.
pub struct Found<'p> {
    pub message: Message<'p>,
    pub body: Option<(Buffer<'p>, Span)>,
}

/// The items of one message so far.
#[derive(Default)]
struct Parts<'p> {
    stream: u32,
    method: Option<&'p str>,
    uri: &'p str,
    status: Option<u16>,
    content_type: &'p str,
    content_length: usize,
    content_coding: &'p str,
    transfer_coding: &'p str,
    host: &'p str,
    accept: &'p str,
    begins_at: Option<u32>,
    body: Option<(Buffer<'p>, Range<usize>)>,
    /// Whether HTTP/2 has said that no more of it follows.
    has_ended: bool,
}

impl<'p> Parts<'p> {
    /// Takes some headers of HTTP/1.1 from its bytes. To ask for their items would cost every frame more.
    fn read_head(&mut self, from_first_line: &'p [u8]) {
        for (name, value) in headers(from_first_line) {
            let is = |wanted: &str| name.eq_ignore_ascii_case(wanted.as_bytes());
            if is("host") {
                self.host = value;
            } else if is("accept") {
                self.accept = value;
            } else if is("content-encoding") {
                self.content_coding = value;
            } else if is("transfer-encoding") {
                self.transfer_coding = value;
            }
        }
    }

    fn finish(self, acknowledged: Option<u32>) -> Option<Found<'p>> {
        let mut message = Message::default();
        message.stream = self.stream;
        message.acknowledged = acknowledged;
        message.content_type = self.content_type;
        message.host = self.host;
        message.accept = self.accept;
        message.begins_at = self.begins_at;
        message.coding = match (self.content_coding, self.transfer_coding) {
            ("", "chunked") => "",
            ("", coding) | (coding, _) => coding,
        };
        message.head = match (self.method, self.status) {
            (Some(method), _) => Some(Head::Request {
                method,
                uri: self.uri,
            }),
            (None, status) => status.map(Head::Response),
        };
        let Some((source, range)) = self.body else {
            message.is_continued = match self.stream {
                0 => self.content_length > 0,
                _ => !self.has_ended,
            };
            let has_headers = message.head.is_some() || !self.content_type.is_empty();
            return has_headers.then_some(Found {
                message,
                body: None,
            });
        };
        message.body = source.bytes().get(range.clone())?;
        // The stated length of a compressed body says nothing about that of its text.
        if matches!(self.content_coding, "" | "identity") {
            message.missing = self.content_length.saturating_sub(message.body.len());
        }
        if range.end == source.bytes().len() {
            message.missing = message.missing.max(source.missing());
        }
        Some(Found {
            message,
            body: Some((source, Span::of(source, range, message.missing))),
        })
    }
}

/// Only the first pass can call this.
pub fn find<'p>(packet: &Packet<'p>, wanted: &Wanted) -> Vec<Found<'p>> {
    let mut all = Vec::new();
    let mut acknowledged = None;
    let mut begins_at = None;
    let mut parts = Parts::default();
    let mut finish = |parts: &mut Parts<'p>, acknowledged| {
        all.extend(std::mem::take(parts).finish(acknowledged));
    };
    for (meaning, source, range) in packet.items().in_order(&wanted.of_messages) {
        let range = range.start..range.end.min(source.bytes().len());
        let bytes = source.bytes().get(range.clone()).unwrap_or_default();
        let text = || str::from_utf8(bytes).unwrap_or_default();
        let number = || bytes.first_chunk().copied().map(u32::from_be_bytes);
        match meaning {
            Meaning::Acknowledged => {
                acknowledged = number();
                begins_at = wanted
                    .start
                    .of_first_message(packet, source.bytes(), range.start);
            }
            Meaning::Stream => {
                let stream = number().unwrap_or(0) & (u32::MAX >> 1);
                let header = &source.bytes()[..range.start.min(range.end)];
                if stream == parts.stream && continues_headers(header) {
                    continue;
                }
                if stream != parts.stream || parts.has_ended {
                    finish(&mut parts, acknowledged);
                }
                parts.stream = stream;
                parts.has_ended = ends_stream(header);
            }
            Meaning::Method | Meaning::Status => {
                if parts.stream == 0 || parts.status.is_some() {
                    let next = Parts {
                        stream: parts.stream,
                        has_ended: parts.has_ended,
                        ..Parts::default()
                    };
                    finish(&mut parts, acknowledged);
                    parts = next;
                }
                parts.begins_at = begins_at.take();
                if parts.stream == 0 {
                    parts.read_head(source.bytes().get(range.start..).unwrap_or_default());
                }
                match meaning {
                    Meaning::Method => parts.method = Some(text()),
                    _ => parts.status = text().parse().ok(),
                }
            }
            Meaning::Uri => parts.uri = text(),
            Meaning::ContentType => parts.content_type = header_value(text(), "content-type"),
            Meaning::ContentCoding => parts.content_coding = text(),
            Meaning::Host => parts.host = text(),
            Meaning::Accept => parts.accept = text(),
            Meaning::ContentLength => {
                parts.content_length = header_value(text(), "content-length").parse().unwrap_or(0);
            }
            // Wireshark gives each DATA frame, and with the last one all of them.
            Meaning::Body if parts.stream != 0 && !parts.has_ended => {}
            Meaning::Body => parts.body = Some((source, range)),
            // The item of a body that is in one frame has that frame's padding too.
            Meaning::Padding => {
                if let Some((own, body)) = &mut parts.body
                    && std::ptr::eq(own.bytes(), source.bytes())
                    && body.contains(&range.start)
                {
                    body.end = range.start;
                }
            }
        }
    }
    finish(&mut parts, acknowledged);
    all
}
