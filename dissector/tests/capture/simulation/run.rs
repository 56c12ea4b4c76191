//! Plays one script to its end, when nothing is under way any more.

use fastrand::Rng;

use super::client::Client;
use super::conditions::Conditions;
use super::datagram::Meaning;
use super::datastore::Datastore;
use super::device::Device;
use super::network::{Event, Network};
use super::operations::Operation;
use super::schema::Place;
use super::script::{Action, Script};
use super::traces::Trace;
use crate::driver::Wire;

pub struct Run {
    conditions: Conditions,
    script: Script,
    next_action: usize,
    network: Network,
    client: Client,
    device: Device,
}

impl Run {
    pub fn play(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let conditions = Conditions::random(&mut rng);
        let script = Script::random(&mut rng, conditions.reporting);
        let mut run = Self {
            conditions,
            next_action: 0,
            network: Network::new(rng, conditions),
            client: Client::new(conditions),
            device: Device::new(script.initial.clone(), conditions),
            script,
        };
        run.network.schedule(0, Event::NextAction);
        while let Some(event) = run.network.next_event() {
            run.handle(event);
        }
        run.network.traces.needed.extend(run.device.needed_traces());
        run
    }

    pub fn capture(&self) -> &Wire {
        &self.network.capture
    }

    /// The places that the message in a frame is about.
    pub fn scope_of(&self, frame: u32) -> &[Place] {
        &self.network.scopes[frame as usize - 1]
    }

    pub fn datastore(&self) -> &Datastore {
        &self.device.datastore
    }

    pub fn has_enough_traces(&self) -> bool {
        self.network.traces.are_enough()
    }

    /// Without marks, a transfer whose start is missed looks like the rest of one whose end is.
    pub fn may_confuse_transfers(&self) -> bool {
        !self.conditions.has_marks && self.conditions.miss > 0.0
    }

    /// Each whole payload of the device and of the client.
    pub fn payloads(&self) -> Vec<Vec<u8>> {
        let mut payloads = self.device.payloads.clone();
        for action in &self.script.actions {
            let request = match action {
                Action::Poll(read)
                | Action::Ask(Operation::Read(read) | Operation::Observe(read)) => read.request(),
                Action::Ask(Operation::Accepted(write) | Operation::Refused(write)) => {
                    write.request()
                }
                Action::Change(_) => continue,
            };
            payloads.push(request.payload);
        }
        payloads
    }

    /// All that it takes to understand a failure.
    pub fn story(&self) -> String {
        let mut lines = vec![format!("{:?}", self.conditions)];
        lines.extend(
            self.script
                .actions
                .iter()
                .map(|action| format!("{action:?}")),
        );
        for (number, frame) in (1..).zip(&self.capture().frames) {
            let bytes = hex::encode(&frame.bytes);
            lines.push(format!("{number} at {:?}: {bytes}", frame.time));
        }
        lines.join("\n")
    }

    fn handle(&mut self, event: Event) {
        let network = &mut self.network;
        match event {
            Event::NextAction => self.act(),
            Event::Timeout(id) => self.client.transmit(id, network),
            Event::AtCapturePoint(datagram) => network.pass_capture_point(datagram),
            Event::Arrival(datagram) => match datagram.meaning {
                Meaning::Request(request) => self.device.serve(request, network),
                Meaning::Response(request, reply) => {
                    self.client.take_response(request, reply, network)
                }
                Meaning::Notification {
                    request,
                    number,
                    reply,
                } => {
                    self.client
                        .take_notification(request, number, reply, network);
                }
                Meaning::Push(_) => {}
            },
        }
    }

    /// Begins the next action, unless that has to wait for the client.
    fn act(&mut self) {
        let index = self.next_action;
        let Some(action) = self.script.actions.get(index) else {
            return;
        };
        let network = &mut self.network;
        let pause = network.rng.u64(1..40);
        network.schedule(pause, Event::NextAction);
        let may_overlap =
            self.conditions.overlaps_operations || matches!(action, Action::Change(_));
        let is_impatient = may_overlap && network.rng.u8(..4) == 0;
        if !self.client.is_idle() && !is_impatient {
            return;
        }
        self.next_action += 1;
        match action {
            Action::Poll(read) => {
                network.traces.needed.insert(Trace::Answer(index));
                self.client
                    .begin(index, Operation::Read(read.clone()), network);
            }
            Action::Ask(operation) => self.client.begin(index, operation.clone(), network),
            Action::Change(edits) => self.device.change_state(edits, network),
        }
    }
}
