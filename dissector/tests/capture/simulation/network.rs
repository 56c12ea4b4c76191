//! The clock, and a network with a capture point in its middle.

use std::collections::BTreeMap;
use std::time::Duration;

use captures::{CLIENT, DEVICE};
use dissector::carrier::coap::Framing;
use fastrand::Rng;

use super::conditions::Conditions;
use super::datagram::{Datagram, Meaning};
use super::schema::Place;
use super::traces::Traces;
use crate::driver::{Frame, Sent, Wire};

pub enum Event {
    NextAction,
    /// The client has waited long enough for the response to the request with this ID.
    Timeout(u16),
    AtCapturePoint(Datagram),
    Arrival(Datagram),
}

pub struct Network {
    pub rng: Rng,
    pub capture: Wire,
    pub traces: Traces,
    /// For each frame of the capture, the places that its message is about.
    pub scopes: Vec<Vec<Place>>,
    conditions: Conditions,
    /// In milliseconds, as all times here are.
    now: u64,
    /// By their time, and then by the order in which they were scheduled.
    events: BTreeMap<(u64, usize), Event>,
    scheduled: usize,
}

impl Network {
    pub fn new(rng: Rng, conditions: Conditions) -> Self {
        Self {
            rng,
            capture: Wire::new(),
            traces: Traces::default(),
            scopes: Vec::new(),
            conditions,
            now: 0,
            events: BTreeMap::new(),
            scheduled: 0,
        }
    }

    pub fn schedule(&mut self, delay: u64, event: Event) {
        self.events
            .insert((self.now + delay, self.scheduled), event);
        self.scheduled += 1;
    }

    pub fn next_event(&mut self) -> Option<Event> {
        let ((time, _), event) = self.events.pop_first()?;
        self.now = time;
        Some(event)
    }

    pub fn send(&mut self, datagram: Datagram) {
        self.carry(datagram, Event::AtCapturePoint);
    }

    pub fn pass_capture_point(&mut self, datagram: Datagram) {
        if !self.happens(self.conditions.miss) {
            self.record(&datagram);
        }
        self.carry(datagram, Event::Arrival);
    }

    /// Takes a datagram over one half of its way.
    fn carry(&mut self, datagram: Datagram, at_end: fn(Datagram) -> Event) {
        let copies = 1 + usize::from(self.happens(self.conditions.duplication));
        for _ in 0..copies {
            if !self.happens(self.conditions.loss) {
                let delay = self.delay();
                self.schedule(delay, at_end(datagram.clone()));
            }
        }
    }

    /// The longest outlast the client's timeout.
    fn delay(&mut self) -> u64 {
        if !self.happens(self.conditions.long_delay) {
            return self.rng.u64(1..4);
        }
        let longest = [30, 200, 3000][self.rng.usize(..3)];
        self.rng.u64(4..longest)
    }

    fn happens(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    fn record(&mut self, datagram: &Datagram) {
        self.traces.note_captured(&datagram.meaning);
        let is_request = matches!(datagram.meaning, Meaning::Request(_));
        let mut frame = Frame {
            time: Duration::from_millis(self.now),
            source: if is_request { CLIENT } else { DEVICE },
            destination: if is_request { DEVICE } else { CLIENT },
            sent: match datagram.meaning {
                Meaning::Push(_) => Sent::UdpNotif,
                _ => Sent::Coap(Framing::Datagram),
            },
            bytes: datagram.bytes.clone(),
            missing: 0,
        };
        frame.cut(
            frame
                .bytes
                .len()
                .saturating_sub(self.conditions.snapshot_length),
        );
        self.capture.frames.push(frame);
        self.scopes.push(datagram.meaning.scope());
    }
}
