//! CoAP exchanges over UDP.

use std::net::SocketAddr;

use crate::coap::{Coap, block_value};
use crate::numbers::option;
use crate::pcap::{CLIENT, Capture, DEVICE};

/// A client and a device, talking over UDP.
pub struct Conversation {
    /// All that was sent so far.
    pub capture: Capture,
    /// Where the next request comes from; [`CLIENT`] at first.
    pub client: SocketAddr,
    /// Where it goes; [`DEVICE`] at first.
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
        let datagram = message.datagram();
        if message.is_request() {
            self.capture.udp(self.client, self.device, &datagram);
        } else {
            self.capture.udp(self.device, self.client, &datagram);
        }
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

    /// Sends a request's payload in blocks. `response` answers the last.
    pub fn upload(&mut self, request: &Coap, size: usize, response: Coap) -> &mut Self {
        const CONTINUE: u16 = 231;
        let last = request.payload.len().div_ceil(size) - 1;
        for number in 0..last {
            self.exchange(
                request.clone().block(number, size),
                Coap::response(CONTINUE).number(option::BLOCK1, block_value(number, true, size)),
            );
        }
        self.exchange(
            request.clone().block(last, size),
            response.number(option::BLOCK1, block_value(last, false, size)),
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
