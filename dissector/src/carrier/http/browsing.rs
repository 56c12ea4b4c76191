//! Tells from the heads of HTTP/1 which connections can be left alone, as nearly all of browsing can.
//!
//! A connection is known only by its ports here. Two that share those are both read if one has to be.

use std::sync::LazyLock;
use std::time::Duration;

use memchr::memmem::Finder;
use rustc_hash::FxHashSet;

use super::framing::headers;
use super::message::{Head, Message};
use super::uri::{Uri, is_beneath_usual_root};

/// Each request waits in the slot of its client's port, modulo this.
const SLOTS: usize = 4096;

static VERSION: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("HTTP/1."));

/// How much of a segment's traffic has to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    /// None of it.
    None,
    /// Its connection, from here on.
    Connection,
    /// All connections on its ports, because a server that has YANG data may have more at any URI.
    Ports,
}

/// The parts of a TCP segment that matter here.
pub struct Segment<'s> {
    /// The source and the destination.
    pub ports: [u16; 2],
    /// The sequence number.
    pub sequence: u32,
    /// The acknowledgement number.
    pub acknowledged: u32,
    /// The bytes after the header.
    pub payload: &'s [u8],
    /// Whether the payload starts as a message of HTTP does.
    pub starts_message: bool,
}

/// A request that was left alone, and whose response may still turn out to be YANG data.
#[derive(Clone, Debug, Default)]
pub struct SkippedRequest {
    /// The request's frame.
    pub frame: u32,
    /// The time of that frame.
    pub time: Duration,
    /// The client's port and the server's.
    pub ports: [u16; 2],
    sequence: u32,
    acknowledged: u32,
    head: Vec<u8>,
}

impl SkippedRequest {
    /// The request as a unit.
    pub fn message(&self) -> Option<Message<'_>> {
        let line = self.head.split(|byte| *byte == b'\r').next()?;
        let mut words = str::from_utf8(line).ok()?.split(' ');
        let mut message = Message {
            head: Some(Head::Request {
                method: words.next()?,
                uri: words.next()?,
            }),
            acknowledged: Some(self.acknowledged),
            ..Message::default()
        };
        for (name, value) in headers(&self.head) {
            if name.eq_ignore_ascii_case(b"host") {
                message.host = value;
            } else if name.eq_ignore_ascii_case(b"accept") {
                message.accept = value;
            }
        }
        Some(message)
    }
}

/// What is known of the connections on HTTP's ports.
#[derive(Debug, Default)]
pub struct Browsing {
    /// The ports of each connection that is read, the lower one first.
    read: FxHashSet<[u16; 2]>,
    requests: Vec<SkippedRequest>,
    /// The request that the last segment has made of interest.
    recalled: Option<SkippedRequest>,
}

impl Browsing {
    /// Looks at a segment on one of HTTP's ports. `sighting` gives its frame and its time.
    #[inline]
    pub fn look(
        &mut self,
        segment: &Segment<'_>,
        sighting: impl FnOnce() -> (u32, Duration),
    ) -> Interest {
        let [from, to] = segment.ports;
        let connection = [from.min(to), from.max(to)];
        if !self.read.is_empty() && self.read.contains(&connection) {
            return Interest::Connection;
        }
        if segment.payload.is_empty() {
            return Interest::None;
        }
        let head = segment.starts_message.then(|| read_head(segment.payload));
        let (mut interest, head_length) = head.unwrap_or((Interest::None, 0));
        // Another message may start after a body.
        if VERSION.find(&segment.payload[head_length..]).is_some() {
            interest = interest.max(Interest::Connection);
        }
        let is_request = segment.starts_message && !segment.payload.starts_with(b"HTTP/");
        if interest == Interest::None && is_request {
            interest = self.remember(segment, head_length, sighting());
        }
        if interest != Interest::None {
            self.read.insert(connection);
            self.recalled = self.unanswered(segment).cloned();
        }
        interest
    }

    /// The request that was left alone on the connection which [`look`](Self::look) has just found of interest.
    pub fn take_recalled(&mut self) -> Option<SkippedRequest> {
        self.recalled.take()
    }

    fn remember(
        &mut self,
        request: &Segment<'_>,
        head_length: usize,
        (frame, time): (u32, Duration),
    ) -> Interest {
        match self.unanswered(request) {
            Some(earlier) if earlier.sequence == request.sequence => return Interest::None,
            // Only one request of a connection is kept, so pipelined ones have to be read.
            Some(_) => return Interest::Connection,
            None => {}
        }
        self.requests.resize_with(SLOTS, SkippedRequest::default);
        let slot = &mut self.requests[usize::from(request.ports[0]) % SLOTS];
        (slot.frame, slot.time, slot.ports) = (frame, time, request.ports);
        (slot.sequence, slot.acknowledged) = (request.sequence, request.acknowledged);
        request.payload[..head_length].clone_into(&mut slot.head);
        Interest::None
    }

    /// The request of the segment's connection, if the server has sent nothing between that and the segment.
    fn unanswered(&self, segment: &Segment<'_>) -> Option<&SkippedRequest> {
        let [from, to] = segment.ports;
        let request_from = |client: u16, server: u16, sent_by_server: u32| {
            let request = self.requests.get(usize::from(client) % SLOTS)?;
            (request.ports == [client, server] && request.acknowledged == sent_by_server)
                .then_some(request)
        };
        request_from(from, to, segment.acknowledged)
            .or_else(|| request_from(to, from, segment.sequence))
    }
}

/// What the head at the start of `bytes` calls for, and its length.
fn read_head(bytes: &[u8]) -> (Interest, usize) {
    let is_response = bytes.starts_with(b"HTTP/");
    let (mut interest, mut start) = (Interest::None, 0);
    for end in memchr::memchr_iter(b'\n', bytes) {
        let line = &bytes[start..end];
        interest = interest.max(match line {
            _ if start == 0 => first_line(line, is_response),
            [] | [b'\r'] => return (interest, end + 1),
            [b'c' | b'C' | b'u' | b'U', ..] => header(line, is_response),
            _ => Interest::None,
        });
        start = end + 1;
    }
    (interest.max(Interest::Connection), bytes.len())
}

fn first_line(line: &[u8], is_response: bool) -> Interest {
    let Some(second_word) = line.split(|byte| *byte == b' ').nth(1) else {
        return Interest::Connection;
    };
    if is_response {
        // An interim response comes before the real one, or before another protocol.
        return if second_word.starts_with(b"1") {
            Interest::Connection
        } else {
            Interest::None
        };
    }
    if line.starts_with(b"PRI ") {
        return Interest::Ports;
    }
    if line.starts_with(b"CONNECT ") {
        return interest_in(second_word).max(Interest::Connection);
    }
    // Few paths have any of these starts, and the tests after them cost more.
    let mut steps = second_word.split(|byte| *byte == b'/');
    match steps.any(|step| matches!(step, [b'r', b'e', ..] | [b'd' | b'o', ..])) {
        true => interest_in(second_word),
        false => Interest::None,
    }
}

fn interest_in(uri: &[u8]) -> Interest {
    let uri = String::from_utf8_lossy(uri);
    let path = uri
        .split('?')
        .next()
        .unwrap_or_default()
        .trim_end_matches('/');
    if is_beneath_usual_root(path) || path.ends_with("/relay-notification") {
        Interest::Ports
    } else if Uri::of(path).is_some() {
        Interest::Connection
    } else {
        Interest::None
    }
}

fn header(line: &[u8], is_response: bool) -> Interest {
    let value_of = |name: &[u8]| {
        let (own, value) = line.split_at_checked(name.len())?;
        (own[name.len() - 1] == b':' && own.eq_ignore_ascii_case(name)).then_some(value)
    };
    if value_of(b"upgrade:").is_some() {
        return Interest::Connection;
    }
    let Some(value) = value_of(b"content-type:") else {
        return Interest::None;
    };
    let media_type = value.trim_ascii();
    let starts_with = |start: &str| {
        let own = media_type.get(..start.len());
        own.is_some_and(|own| own.eq_ignore_ascii_case(start.as_bytes()))
    };
    let is_data = ["application/json", "application/cbor", "application/xml"];
    if starts_with("application/yang") || starts_with("application/vnd.yang") {
        Interest::Ports
    } else if starts_with("text/event-stream")
        || (!is_response && is_data.into_iter().any(starts_with))
    {
        Interest::Connection
    } else {
        Interest::None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REQUEST: &str = "GET /page HTTP/1.1\r\nHost: web\r\nUpgrade-Insecure-Requests: 1\r\n\r\n";

    fn look(browsing: &mut Browsing, is_from_client: bool, sequence: u32, text: &str) -> Interest {
        let segment = Segment {
            ports: if is_from_client {
                [40_000, 80]
            } else {
                [80, 40_000]
            },
            sequence,
            acknowledged: 500,
            payload: text.as_bytes(),
            starts_message: !text.starts_with('<'),
        };
        browsing.look(&segment, || (7, Duration::ZERO))
    }

    #[test]
    fn a_request_is_recalled_if_its_response_is_of_interest() {
        for (response, interest) in [
            (
                "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\n\r\n{}",
                Interest::None,
            ),
            (
                "HTTP/1.1 200 OK\r\ncontent-type: Application/YANG-data+json\r\n\r\n{}",
                Interest::Ports,
            ),
            ("HTTP/1.1 200 OK\r\nContent-Ty", Interest::Connection),
            ("HTTP/1.1 100 Continue\r\n\r\n", Interest::Connection),
            ("</html>HTTP/1.1 200 OK\r\n", Interest::Connection),
        ] {
            let mut browsing = Browsing::default();
            assert_eq!(look(&mut browsing, true, 1, REQUEST), Interest::None);
            assert_eq!(
                look(&mut browsing, false, 500, response),
                interest,
                "{response}"
            );
            let host = browsing
                .take_recalled()
                .map(|request| request.message().unwrap().host.to_owned());
            assert_eq!(
                host.as_deref(),
                (interest != Interest::None).then_some("web")
            );
        }
    }

    #[test]
    fn a_pipelined_request_is_read_and_a_retransmitted_one_is_not() {
        let mut browsing = Browsing::default();
        let interests = [1, 1, 99].map(|sequence| look(&mut browsing, true, sequence, REQUEST));
        assert_eq!(
            interests,
            [Interest::None, Interest::None, Interest::Connection]
        );
        assert_eq!(browsing.take_recalled().unwrap().frame, 7);
    }
}
