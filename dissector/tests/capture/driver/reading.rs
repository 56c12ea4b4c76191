//! What a `Capture` makes of a wire. Each reading also checks that all passes agree.

use dissector::typed_path::{Target, Wants};
use dissector::watch::Watch;
use dissector::{
    Capture, Described, Form, Held, KnownState, Lookup, MessageFinding, Outcome, Pending, Push,
};

use super::messages::LAB;
use super::wire::Wire;

/// What must be the same of a unit in every pass.
#[derive(Clone, Debug, PartialEq)]
pub struct Seen {
    pub frame: u32,
    pub place: u32,
    pub payloads_before: u32,
    pub device: String,
    pub request_frame: Option<u32>,
    pub is_notification: bool,
    /// The JSON of each payload.
    pub payloads: Vec<String>,
    /// The values that differ from the known ones, as `PATH was VALUE in FRAME`.
    pub changes: Vec<String>,
    /// The paths of those, and of the values that are gone.
    pub changed_paths: Vec<String>,
    /// The paths of the values that are watched.
    pub watched: Vec<String>,
    /// Those of the watched counters, or else of the changed ones.
    pub rates: Vec<f64>,
    /// The field and the message of each, in that order.
    pub findings: Vec<(&'static str, String)>,
}

impl Seen {
    fn of(described: &Described<'_>, watches: &[Watch]) -> Self {
        let changes = described.changes().map(|change| {
            let document = described.document().expect("a change is in a payload");
            let path = short(&document.path(change.element));
            format!("{path} was {} in {}", change.previous, change.frame)
        });
        let payloads = described.payloads.iter();
        let mut seen = Self {
            frame: described.sighting.frame,
            place: described.sighting.place,
            payloads_before: described.payloads_before,
            device: described.message.device.to_string(),
            request_frame: described.message.request.map(|request| request.frame),
            is_notification: described.message.is_notification,
            payloads: payloads.map(|one| one.document().partial_json()).collect(),
            changes: changes.collect(),
            changed_paths: Vec::new(),
            watched: Vec::new(),
            rates: Vec::new(),
            findings: Vec::new(),
        };
        seen.add(&described.findings);
        described.for_each_changed_path(|path| seen.changed_paths.push(short(path)));
        if let Some(document) = described.document() {
            let elements = watches.iter().flat_map(|watch| watch.elements_in(document));
            for index in elements.filter(|index| document.elements[*index].form == Form::Value) {
                seen.watched.push(short(&document.path(index)));
                seen.rates.extend(described.watched_rate(index).flatten());
            }
        }
        if watches.is_empty() {
            let rates = described.change_rates();
            seen.rates
                .extend(described.changes().filter_map(|change| rates.of(&change)));
        }
        seen
    }

    fn add(&mut self, findings: &[MessageFinding]) {
        for finding in findings.iter().filter(|finding| !finding.is_provisional) {
            self.findings
                .push((finding.kind.field, finding.message.clone()));
        }
        self.findings.sort();
    }
}

pub struct Reading {
    pub capture: Capture,
    /// Each unit that is about YANG data, as the second pass has it.
    pub units: Vec<Seen>,
    /// Each one's line in the Info column.
    pub lines: Vec<String>,
    /// Each notification's place in its subscription, by its frame.
    pub pushes: Vec<(u32, Push)>,
    /// What became of each write that is answered, by the frame that has its payload.
    pub outcomes: Vec<(u32, Outcome)>,
    /// The fields of the findings which say that values may be missing or wrong.
    pub doubts: Vec<&'static str>,
    /// The frame of each of those.
    pub doubted_frames: Vec<u32>,
}

impl Reading {
    pub(super) fn of(wire: &Wire, keeps: impl Fn(u32) -> bool) -> Self {
        let mut capture = Capture::new(wire.settings.clone()).with_watches(wire.watches[..].into());
        let mut kept = Vec::new();
        let mut observed = Vec::new();
        for (in_file, frame) in (1..).zip(&wire.frames) {
            // A frame that is dropped has been dissected, and leaves its number to the next.
            let number = kept.len() as u32 + 1;
            frame.observe(number, &mut capture, |described| {
                if keeps(in_file) {
                    observed.push((Seen::of(described, &wire.watches), described.pending));
                }
            });
            if keeps(in_file) {
                kept.push((number, frame));
            }
        }
        let mut reading = Self {
            capture,
            units: Vec::new(),
            lines: Vec::new(),
            pushes: Vec::new(),
            outcomes: Vec::new(),
            doubts: Vec::new(),
            doubted_frames: Vec::new(),
        };
        for (number, frame) in &kept {
            frame.describe(*number, &reading.capture, |described| {
                reading.units.push(Seen::of(described, &wire.watches));
                reading.lines.push(described.exchange_line());
                if let Some(push) = &described.push {
                    reading.pushes.push((*number, push.clone()));
                }
                let kinds = described.findings.iter().map(|finding| finding.kind);
                let doubts = kinds.filter(|kind| kind.casts_doubt);
                for kind in doubts {
                    reading.doubts.push(kind.field);
                    reading.doubted_frames.push(*number);
                }
                if let (Some(outcome), Some(_)) = (described.message.outcome, described.document())
                {
                    reading.outcomes.push((*number, outcome));
                }
            });
        }

        let mut backwards = Vec::new();
        for (number, frame) in kept.iter().rev() {
            frame.describe(*number, &reading.capture, |described| {
                backwards.push(Seen::of(described, &wire.watches));
            });
        }
        backwards.sort_by_key(|seen| (seen.frame, seen.place));
        assert_eq!(backwards, reading.units, "the order of describing matters");

        let first_pass = with_late_findings(observed, &reading.capture);
        reading.assert_agrees_with(&first_pass);
        if kept.len() == wire.frames.len() {
            assert_eq!(read_forgetfully(wire), first_pass, "forgetting matters");
        }
        reading
    }

    /// Only a unit that has nothing to show may be recognised later.
    fn assert_agrees_with(&self, first_pass: &[Seen]) {
        let mut first_pass = first_pass.iter().peekable();
        for second in &self.units {
            let is_same_unit =
                |first: &&Seen| (first.frame, first.place) == (second.frame, second.place);
            match first_pass.next_if(is_same_unit) {
                Some(first) => assert_eq!(first, second, "the passes differ"),
                None => assert!(second.payloads.is_empty(), "one pass misses {second:?}"),
            }
        }
        assert_eq!(first_pass.next(), None, "the second pass misses a unit");
    }

    /// The first unit of a frame.
    pub fn frame(&self, number: u32) -> &Seen {
        let found = self.units.iter().find(|seen| seen.frame == number);
        found.unwrap_or_else(|| panic!("frame {number} is not about YANG data"))
    }

    pub fn frames_with_payloads(&self) -> Vec<u32> {
        let units = self.units.iter().filter(|seen| !seen.payloads.is_empty());
        units.map(|seen| seen.frame).collect()
    }

    /// Each as `FRAME FIELD`.
    pub fn findings(&self) -> Vec<String> {
        let mut all = Vec::new();
        for seen in &self.units {
            let fields = seen.findings.iter().map(|(field, _)| field);
            all.extend(fields.map(|field| format!("{} {field}", seen.frame)));
        }
        all
    }

    /// The messages of all findings.
    pub fn messages(&self) -> Vec<&str> {
        let findings = self.units.iter().flat_map(|seen| &seen.findings);
        findings.map(|(_, message)| &**message).collect()
    }

    /// Each as `FRAME: PATH was VALUE in FRAME`.
    pub fn changes(&self) -> Vec<String> {
        self.listed(|seen| &seen.changes)
    }

    /// Each line of one list of each unit, after its frame.
    pub fn listed(&self, list: fn(&Seen) -> &Vec<String>) -> Vec<String> {
        let mut all = Vec::new();
        for seen in &self.units {
            all.extend(
                list(seen)
                    .iter()
                    .map(|line| format!("{}: {line}", seen.frame)),
            );
        }
        all
    }

    /// The main datastore of the only device.
    pub fn state(&self) -> KnownState {
        let mut mains = self.capture.states().filter(|state| state.is_main);
        let state = mains.next().unwrap_or_default();
        assert!(mains.next().is_none(), "there are several devices");
        state
    }

    /// What the main datastore of the only device has at `path`, which has no module.
    pub fn lookup(&self, path: &str) -> String {
        shown(self.capture.lookup(&self.state().device, &target(path)))
    }

    /// Its values, as `PATH = VALUE`.
    pub fn values(&self) -> Vec<String> {
        values_of(&self.state())
    }

    /// Each datastore that is named or has values, as `DEVICE PATH: VALUES`. A `*` marks a main one.
    pub fn datastores(&self) -> Vec<String> {
        let describe = |state: KnownState| {
            let path = state.datastore.as_deref().unwrap_or("unnamed");
            let mark = if state.is_main { "*" } else { "" };
            let values = values_of(&state).join(", ");
            format!("{} {path}{mark}: {values}", state.device)
        };
        let states = self.capture.states();
        states
            .filter(|state| state.datastore.is_some() || !state.values.is_empty())
            .map(describe)
            .collect()
    }
}

/// Reads in one pass, and forgets all that it may before each frame.
fn read_forgetfully(wire: &Wire) -> Vec<Seen> {
    // Forgetting looks at all that it keeps, so a long wire forgets less often.
    let frames_between = 1 + wire.frames.len() as u32 / 200;
    let mut capture = Capture::new(wire.settings.clone())
        .with_watches(wire.watches[..].into())
        .in_one_pass();
    let mut observed: Vec<(Seen, Option<Pending>)> = Vec::new();
    for (number, frame) in (1..).zip(&wire.frames) {
        if number % frames_between == 0 {
            for (_, pending) in &mut observed {
                pending.take_if(|pending| !capture.may_have_late_findings(*pending));
            }
            let mut held = Held::default();
            held.pending
                .extend(observed.iter().filter_map(|(_, pending)| *pending));
            capture.forget(&held, frame.time);
        }
        frame.observe(number, &mut capture, |described| {
            observed.push((Seen::of(described, &wire.watches), described.pending));
        });
    }
    with_late_findings(observed, &capture)
}

fn with_late_findings(observed: Vec<(Seen, Option<Pending>)>, capture: &Capture) -> Vec<Seen> {
    let complete = |(mut seen, pending): (Seen, Option<Pending>)| {
        if let Some(pending) = pending {
            seen.add(&capture.late_findings(pending));
        }
        seen
    };
    observed.into_iter().map(complete).collect()
}

/// `path` is in the module `lab`, and has no module.
pub fn target(path: &str) -> Target<'static> {
    let path = format!("/lab:{}", &path[1..]);
    Target::of(&path, LAB.library(), Wants::AnyInstances).unwrap()
}

/// A value, `present`, `default VALUE`, `absent` or `unknown`.
pub fn shown(lookup: Lookup<'_>) -> String {
    match lookup {
        Lookup::Present(Some(value)) => value.to_string(),
        Lookup::Present(None) => "present".into(),
        Lookup::Default(value) => format!("default {value}"),
        Lookup::Absent => "absent".into(),
        _ => "unknown".into(),
    }
}

fn values_of(state: &KnownState) -> Vec<String> {
    let values = state.values.iter();
    values
        .map(|(path, json)| format!("{} = {}", short(path), json.trim_matches('"')))
        .collect()
}

/// A path without the module `lab`, and without the names of keys: `/port[1]/label`.
fn short(path: &str) -> String {
    path.replace("lab:", "")
        .replace("[id='", "[")
        .replace("[.='", "[")
        .replace("']", "]")
}
