//! The frames of a capture, as a reader of captures would hand them over.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use captures::{CLIENT, Coap, DEVICE};
use dissector::carrier::coap::{Framing, Message};
use dissector::carrier::mup1::{Segment, Stretch};
use dissector::carrier::udpnotif::Datagram;
use dissector::carrier::{Alone, Details, Unit, http};
use dissector::watch::Watch;
use dissector::{Described, Direction, Endpoint, Settings, Sighting};

use super::messages::{BLOCK, LAB, block_value, option};
use super::reading::Reading;

/// What a frame carries.
#[derive(Clone, Debug)]
pub enum Sent {
    Coap(Framing),
    /// A CoAP datagram under OSCORE, with this plaintext.
    Oscore(Vec<u8>),
    UdpNotif,
    /// The bytes are its body.
    Http(http::Message<'static>),
    Mup1,
    Alone(Direction),
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub time: Duration,
    pub source: SocketAddr,
    pub destination: SocketAddr,
    pub sent: Sent,
    pub bytes: Vec<u8>,
    /// How many more there were on the wire.
    pub missing: usize,
}

impl Frame {
    /// Gives each unit to `visit`, which returns the details of what it has described.
    pub fn for_each_unit(
        &self,
        number: u32,
        mut visit: impl FnMut(&Sighting, &Unit<'_>) -> Option<Details>,
    ) {
        let mut sighting = Sighting::new(
            number,
            self.time,
            endpoint(self.source),
            endpoint(self.destination),
        );
        let mut visit_next = |unit: &Unit<'_>| {
            let details = visit(&sighting, unit);
            sighting.place += 1;
            details
        };
        for unit in self.outer_units() {
            let Some(Details::Mup1(line)) = visit_next(&unit) else {
                continue;
            };
            for (_, stretch) in line.stretches.iter() {
                if let Stretch::Frame(frame) = stretch
                    && frame.carries_coap()
                {
                    let message = Message::parse(&frame.data, 0, Framing::Datagram).unwrap();
                    visit_next(&Unit::Coap(message, Framing::Datagram));
                }
            }
        }
    }

    fn outer_units(&self) -> Vec<Unit<'_>> {
        let Self { bytes, missing, .. } = self;
        match &self.sent {
            Sent::Coap(framing) => {
                let mut units = Vec::new();
                let mut rest = &bytes[..];
                while let Some(message) = Message::parse(rest, *missing, *framing) {
                    rest = &rest[message.bytes.len()..];
                    units.push(Unit::Coap(message, *framing));
                }
                units
            }
            Sent::Oscore(plaintext) => {
                let outer = Message::parse(bytes, 0, Framing::Datagram).unwrap();
                let inner = outer.unprotected(plaintext).unwrap();
                vec![Unit::Coap(inner, Framing::Datagram)]
            }
            Sent::UdpNotif => vec![Unit::UdpNotif(Datagram {
                bytes,
                missing: *missing,
            })],
            Sent::Http(head) => {
                let mut message = *head;
                message.body = bytes;
                message.missing = *missing;
                vec![Unit::Http(message)]
            }
            Sent::Mup1 => vec![Unit::Mup1(Segment::Bytes(bytes))],
            Sent::Alone(direction) => {
                let mut alone = Alone::new(bytes);
                alone.direction = *direction;
                vec![Unit::Alone(alone)]
            }
        }
    }

    /// Takes bytes off its end, as a snapshot length does.
    pub fn cut(&mut self, missing: usize) {
        self.bytes.truncate(self.bytes.len() - missing);
        self.missing = missing;
    }

    /// Has `capture` observe each unit, and gives `visit` those that are about YANG data.
    pub fn observe(
        &self,
        number: u32,
        capture: &mut dissector::Capture,
        mut visit: impl FnMut(&Described<'_>),
    ) {
        self.for_each_unit(number, |sighting, unit| {
            let described = capture.observe(sighting, unit)?;
            visit(&described);
            Some(described.details)
        });
    }

    /// Has `capture` describe each unit as a later pass does, and gives `visit` those that are about YANG data.
    pub fn describe(
        &self,
        number: u32,
        capture: &dissector::Capture,
        mut visit: impl FnMut(&Described<'_>),
    ) {
        self.for_each_unit(number, |sighting, unit| {
            let described = capture.describe(sighting, unit)?;
            visit(&described);
            Some(described.details)
        });
    }
}

fn endpoint(socket: SocketAddr) -> Endpoint {
    Endpoint {
        address: socket.ip().into(),
        port: socket.port(),
    }
}

/// A client and a device, and all that they have sent. Frames are 10 ms apart.
#[derive(Clone)]
pub struct Wire {
    pub settings: Arc<Settings>,
    pub watches: Vec<Watch>,
    pub frames: Vec<Frame>,
    pub client: SocketAddr,
    pub device: SocketAddr,
    now: Duration,
    last_id: u16,
}

impl Wire {
    pub fn new() -> Self {
        Self::with(LAB.clone())
    }

    pub fn with(settings: impl Into<Arc<Settings>>) -> Self {
        Self {
            settings: settings.into(),
            watches: Vec::new(),
            frames: Vec::new(),
            client: CLIENT,
            device: DEVICE,
            now: Duration::ZERO,
            last_id: 1000,
        }
    }

    pub fn watch(&mut self, path: &str) {
        self.watches
            .push(Watch::new("w", path, self.settings.library()).unwrap());
    }

    pub fn client_sends(&mut self, sent: Sent, bytes: &[u8]) -> &mut Self {
        self.push(self.client, self.device, sent, bytes)
    }

    pub fn device_sends(&mut self, sent: Sent, bytes: &[u8]) -> &mut Self {
        self.push(self.device, self.client, sent, bytes)
    }

    fn push(&mut self, from: SocketAddr, to: SocketAddr, sent: Sent, bytes: &[u8]) -> &mut Self {
        self.frames.push(Frame {
            time: self.now,
            source: from,
            destination: to,
            sent,
            bytes: bytes.into(),
            missing: 0,
        });
        self.now += Duration::from_millis(10);
        self
    }

    /// Sends a datagram as it is, from whichever side its code belongs to.
    pub fn send(&mut self, message: Coap) -> &mut Self {
        let sent = Sent::Coap(Framing::Datagram);
        if dissector::carrier::coap::Code(message.code).is_request() {
            self.client_sends(sent, &message.datagram())
        } else {
            self.device_sends(sent, &message.datagram())
        }
    }

    /// A request and its piggybacked response, with a new ID and a new token.
    pub fn exchange(&mut self, request: Coap, response: Coap) -> &mut Self {
        self.last_id += 1;
        let id = self.last_id;
        let token = id.to_be_bytes();
        self.send(request.id(id, &token))
            .send(response.id(id, &token))
    }

    /// Asks for and gets the blocks of `response` that `numbers` lists.
    pub fn download(
        &mut self,
        request: &Coap,
        response: &Coap,
        numbers: impl IntoIterator<Item = usize>,
    ) -> &mut Self {
        for number in numbers {
            self.exchange(
                request.clone().asking_for(number, BLOCK),
                response.clone().block(number, BLOCK),
            );
        }
        self
    }

    /// Sends the blocks of `request` that `numbers` lists. The device accepts it at its last.
    pub fn upload(
        &mut self,
        request: &Coap,
        numbers: impl IntoIterator<Item = usize>,
    ) -> &mut Self {
        for number in numbers {
            let has_more = (number + 1) * BLOCK < request.payload.len();
            let response = Coap::response(if has_more { 231 } else { 204 });
            self.exchange(
                request.clone().block(number, BLOCK),
                response.number(option::BLOCK1, block_value(number, has_more, BLOCK)),
            );
        }
        self
    }

    pub fn wait(&mut self, seconds: u64) -> &mut Self {
        self.now += Duration::from_secs(seconds);
        self
    }

    /// Frames are numbered from 1.
    pub fn frame(&mut self, number: usize) -> &mut Frame {
        &mut self.frames[number - 1]
    }

    /// Leaves a frame out of the capture. Those after it move up.
    pub fn miss(&mut self, number: usize) -> &mut Self {
        self.frames.remove(number - 1);
        self
    }

    pub fn read(&self) -> Reading {
        self.read_filtered(|_| true)
    }

    /// Reads as `tshark -2 -R` does. `keeps` is given each frame's number in the file.
    pub fn read_filtered(&self, keeps: impl Fn(u32) -> bool) -> Reading {
        Reading::of(self, keeps)
    }
}
