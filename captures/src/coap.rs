//! CoAP messages, and conversations of them over UDP.

use std::net::SocketAddr;

use crate::{CLIENT, Capture, DEVICE};

#[derive(Clone, Debug, Default)]
pub struct Coap {
    /// 0 is confirmable, 1 is not, and 2 is an acknowledgement.
    pub kind: u8,
    pub code: u8,
    pub id: u16,
    pub token: Vec<u8>,
    options: Vec<(u16, Vec<u8>)>,
    pub payload: Vec<u8>,
}

impl Coap {
    /// `uri` is a path, perhaps with a query.
    pub fn request(method: &str, uri: &str) -> Self {
        let code = ["GET", "POST", "PUT", "DELETE", "FETCH", "PATCH", "iPATCH"]
            .iter()
            .position(|known| *known == method);
        let (path, query) = uri.split_once('?').unwrap_or((uri, ""));
        let options = path
            .split('/')
            .map(|step| (11, step))
            .chain(query.split('&').map(|parameter| (15, parameter)));
        let options = options
            .filter(|option| !option.1.is_empty())
            .map(|(number, text)| (number, text.into()))
            .collect();
        Self {
            code: code.expect("a method") as u8 + 1,
            options,
            ..Self::default()
        }
    }

    /// An acknowledgement with a code such as 205.
    pub fn response(code: u16) -> Self {
        Self {
            kind: 2,
            code: (((code / 100) << 5) | (code % 100)) as u8,
            ..Self::default()
        }
    }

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
            kind: 1,
            ..self.id(id, token)
        }
    }

    pub fn option(mut self, number: u16, value: &[u8]) -> Self {
        self.options.push((number, value.into()));
        self
    }

    pub fn number(self, option: u16, value: u32) -> Self {
        self.option(
            option,
            &value.to_be_bytes()[value.leading_zeros() as usize / 8..],
        )
    }

    pub fn content(self, format: u16, payload: &[u8]) -> Self {
        Self {
            payload: payload.into(),
            ..self.number(12, format.into())
        }
    }

    pub fn observe(self, value: u32) -> Self {
        self.number(6, value)
    }

    /// Keeps one block of the payload, and says so in Block1 or Block2.
    pub fn block(mut self, number: usize, size: usize) -> Self {
        let has_more = (number + 1) * size < self.payload.len();
        self.payload = self
            .payload
            .chunks(size)
            .nth(number)
            .expect("the payload has that block")
            .into();
        let option = if self.code < 32 { 27 } else { 23 };
        self.number(option, block_value(number, has_more, size))
    }

    /// Asks for one block of the response.
    pub fn asking_for(self, number: usize, size: usize) -> Self {
        self.number(23, block_value(number, false, size))
    }

    fn options_and_payload(&self) -> Vec<u8> {
        let (mut options, mut out, mut before) = (self.options.clone(), Vec::new(), 0);
        options.sort_by_key(|option| option.0);
        for (number, value) in options {
            let [(delta, delta_bytes), (length, length_bytes)] =
                [(number - before).into(), value.len()].map(nibble);
            out.extend([vec![delta << 4 | length], delta_bytes, length_bytes, value].concat());
            before = number;
        }
        if !self.payload.is_empty() {
            out.push(0xff);
        }
        [&out[..], &self.payload].concat()
    }

    pub fn datagram(&self) -> Vec<u8> {
        let head = [0x40 | self.kind << 4 | self.token.len() as u8, self.code];
        [
            &head[..],
            &self.id.to_be_bytes(),
            &self.token,
            &self.options_and_payload(),
        ]
        .concat()
    }

    pub fn on_tcp(&self) -> Vec<u8> {
        let body = self.options_and_payload();
        let (length, length_bytes) = nibble(body.len());
        [
            vec![length << 4 | self.token.len() as u8],
            length_bytes,
            vec![self.code],
            self.token.clone(),
            body,
        ]
        .concat()
    }

    pub fn on_websocket(&self) -> Vec<u8> {
        [
            &[self.token.len() as u8, self.code][..],
            &self.token,
            &self.options_and_payload(),
        ]
        .concat()
    }
}

fn block_value(number: usize, has_more: bool, size: usize) -> u32 {
    (number as u32) << 4 | u32::from(has_more) << 3 | (size.ilog2() - 4)
}

fn nibble(value: usize) -> (u8, Vec<u8>) {
    match value {
        0..13 => (value as u8, Vec::new()),
        13..269 => (13, vec![(value - 13) as u8]),
        _ => (14, ((value - 269) as u16).to_be_bytes().into()),
    }
}

/// A client and a device, talking over UDP.
pub struct Conversation {
    pub capture: Capture,
    pub client: SocketAddr,
    pub device: SocketAddr,
    last_id: u32,
}

impl Default for Conversation {
    fn default() -> Self {
        Self {
            capture: Capture::default(),
            client: CLIENT,
            device: DEVICE,
            last_id: 0,
        }
    }
}

impl Conversation {
    /// Sends a message as it is, from whichever side its code belongs to.
    pub fn send(&mut self, message: &Coap) -> &mut Self {
        let (from, to) = if message.code < 32 {
            (self.client, self.device)
        } else {
            (self.device, self.client)
        };
        self.capture.udp(from, to, &message.datagram());
        self
    }

    /// A request and its piggybacked response, with a new ID and, unless the request has one, a new token.
    pub fn exchange(&mut self, request: Coap, response: Coap) -> &mut Self {
        self.last_id += 1;
        let id = self.last_id as u16;
        let token = if request.token.is_empty() {
            self.last_id.to_be_bytes().into()
        } else {
            request.token.clone()
        };
        self.send(&request.id(id, &token))
            .send(&response.id(id, &token))
    }

    /// Sends a request's payload in blocks.
    pub fn upload(&mut self, request: &Coap, size: usize, response: Coap) -> &mut Self {
        let last = request.payload.len().div_ceil(size) - 1;
        for number in 0..last {
            self.exchange(
                request.clone().block(number, size),
                Coap::response(231).number(27, block_value(number, true, size)),
            );
        }
        self.exchange(
            request.clone().block(last, size),
            response.number(27, block_value(last, false, size)),
        )
    }

    /// Gets the blocks of a response that `numbers` lists.
    pub fn download(
        &mut self,
        request: &Coap,
        response: &Coap,
        size: usize,
        numbers: impl IntoIterator<Item = usize>,
    ) -> &mut Self {
        for number in numbers {
            self.exchange(
                request.clone().asking_for(number, size),
                response.clone().block(number, size),
            );
        }
        self
    }
}
