//! CoAP messages, and their bytes on each transport.

use crate::numbers::option;

const NON_CONFIRMABLE: u8 = 1;
const ACKNOWLEDGEMENT: u8 = 2;
/// In the order of their codes, from 1.
const METHODS: [&str; 7] = ["GET", "POST", "PUT", "DELETE", "FETCH", "PATCH", "iPATCH"];
/// A code has its class above this many bits of detail.
const DETAIL_BITS: u8 = 5;

/// A message. Start with [`request`](Self::request) or [`response`](Self::response).
#[derive(Clone, Debug, Default)]
pub struct Coap {
    /// 0 is confirmable, 1 is not, and 2 is an acknowledgement.
    pub kind: u8,
    /// The method or the response code, as on the wire.
    pub code: u8,
    /// The message ID, which only UDP has.
    pub id: u16,
    /// What pairs a response with its request.
    pub token: Vec<u8>,
    options: Vec<(u16, Vec<u8>)>,
    /// Empty if there is none.
    pub payload: Vec<u8>,
}

impl Coap {
    /// A confirmable request. `uri` is a path, perhaps with a query.
    pub fn request(method: &str, uri: &str) -> Self {
        let position = METHODS.iter().position(|known| *known == method);
        let mut request = Self {
            code: position.expect("a method") as u8 + 1,
            ..Self::default()
        };
        let (path, query) = uri.split_once('?').unwrap_or((uri, ""));
        for step in path.split('/').filter(|step| !step.is_empty()) {
            request = request.option(option::URI_PATH, step.as_bytes());
        }
        for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
            request = request.option(option::URI_QUERY, parameter.as_bytes());
        }
        request
    }

    /// An acknowledgement with a code such as 205.
    pub fn response(code: u16) -> Self {
        let class = code / 100;
        let detail = code % 100;
        Self {
            kind: ACKNOWLEDGEMENT,
            code: (class << DETAIL_BITS | detail) as u8,
            ..Self::default()
        }
    }

    /// An empty message counts as a request.
    pub(crate) fn is_request(&self) -> bool {
        self.code >> DETAIL_BITS == 0
    }

    /// Sets the message ID and the token.
    pub fn id(self, id: u16, token: &[u8]) -> Self {
        Self {
            id,
            token: token.into(),
            ..self
        }
    }

    /// Makes a response a message of its own, rather than an acknowledgement.
    pub fn separate(self, id: u16, token: &[u8]) -> Self {
        Self {
            kind: NON_CONFIRMABLE,
            ..self.id(id, token)
        }
    }

    /// Adds an [`option`]. They may be added in any order.
    pub fn option(mut self, number: u16, value: &[u8]) -> Self {
        self.options.push((number, value.into()));
        self
    }

    /// Adds an option whose value is a number, in as few bytes as it needs.
    pub fn number(self, option: u16, value: u32) -> Self {
        let zero_bytes = (value.leading_zeros() / u8::BITS) as usize;
        self.option(option, &value.to_be_bytes()[zero_bytes..])
    }

    /// Sets the payload and its [Content-Format](crate::numbers::format).
    pub fn content(self, format: u16, payload: &[u8]) -> Self {
        Self {
            payload: payload.into(),
            ..self.number(option::CONTENT_FORMAT, format.into())
        }
    }

    /// Adds Observe: 0 to subscribe, or the number of a notification.
    pub fn observe(self, value: u32) -> Self {
        self.number(option::OBSERVE, value)
    }

    /// Keeps one block of the payload, and says so in Block1 or Block2.
    pub fn block(mut self, number: usize, size: usize) -> Self {
        let has_more = (number + 1) * size < self.payload.len();
        let block = self.payload.chunks(size).nth(number);
        self.payload = block.expect("the payload has that block").into();
        let option = if self.is_request() {
            option::BLOCK1
        } else {
            option::BLOCK2
        };
        self.number(option, block_value(number, has_more, size))
    }

    /// Asks for one block of the response.
    pub fn asking_for(self, number: usize, size: usize) -> Self {
        self.number(option::BLOCK2, block_value(number, false, size))
    }

    /// The message as UDP and DTLS carry it (RFC 7252).
    pub fn datagram(&self) -> Vec<u8> {
        const VERSION_1: u8 = 1 << 6;
        let mut bytes = vec![VERSION_1 | self.kind << 4 | self.token_length(), self.code];
        bytes.extend(self.id.to_be_bytes());
        bytes.extend(&self.token);
        bytes.extend(self.options_and_payload());
        bytes
    }

    /// The message as TCP and TLS carry it (RFC 8323), after its length.
    pub fn on_tcp(&self) -> Vec<u8> {
        let body = self.options_and_payload();
        let length = Extensible::new(body.len());
        let mut bytes = vec![length.nibble << 4 | self.token_length()];
        bytes.extend(length.extension);
        bytes.push(self.code);
        bytes.extend(&self.token);
        bytes.extend(body);
        bytes
    }

    /// The data of a WebSocket frame (RFC 8323).
    pub fn on_websocket(&self) -> Vec<u8> {
        let mut bytes = vec![self.token_length(), self.code];
        bytes.extend(&self.token);
        bytes.extend(self.options_and_payload());
        bytes
    }

    fn token_length(&self) -> u8 {
        self.token.len() as u8
    }

    fn options_and_payload(&self) -> Vec<u8> {
        const PAYLOAD_MARKER: u8 = 0xff;
        let mut options = self.options.clone();
        options.sort_by_key(|(number, _)| *number);
        let mut bytes = Vec::new();
        let mut previous = 0;
        for (number, value) in options {
            let delta = Extensible::new((number - previous).into());
            let length = Extensible::new(value.len());
            bytes.push(delta.nibble << 4 | length.nibble);
            bytes.extend(delta.extension);
            bytes.extend(length.extension);
            bytes.extend(value);
            previous = number;
        }
        if !self.payload.is_empty() {
            bytes.push(PAYLOAD_MARKER);
            bytes.extend(&self.payload);
        }
        bytes
    }
}

/// The value of Block1 or Block2 (RFC 7959 section 2.2).
pub fn block_value(number: usize, has_more: bool, size: usize) -> u32 {
    const SMALLEST_SIZE: usize = 16;
    let size_exponent = (size / SMALLEST_SIZE).ilog2();
    (number as u32) << 4 | u32::from(has_more) << 3 | size_exponent
}

/// A number in four bits, and in further bytes if it needs them (RFC 7252 section 3.1).
struct Extensible {
    nibble: u8,
    extension: Vec<u8>,
}

impl Extensible {
    fn new(value: usize) -> Self {
        const ONE_BYTE_FOLLOWS: u8 = 13;
        const TWO_BYTES_FOLLOW: u8 = 14;
        const LEAST_IN_ONE_BYTE: usize = 13;
        const LEAST_IN_TWO_BYTES: usize = 269;
        match value {
            0..LEAST_IN_ONE_BYTE => Self {
                nibble: value as u8,
                extension: Vec::new(),
            },
            LEAST_IN_ONE_BYTE..LEAST_IN_TWO_BYTES => Self {
                nibble: ONE_BYTE_FOLLOWS,
                extension: vec![(value - LEAST_IN_ONE_BYTE) as u8],
            },
            _ => Self {
                nibble: TWO_BYTES_FOLLOW,
                extension: ((value - LEAST_IN_TWO_BYTES) as u16).to_be_bytes().into(),
            },
        }
    }
}
