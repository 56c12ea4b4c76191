//! What holds for any capture: each pass says the same, and every view of it is well-formed.

use std::collections::HashSet;
use std::hint::black_box;

use dissector::carrier::Unit;
use dissector::{Capture, Described, MessageFinding, Sighting};

use crate::document::{assert_is_json, assert_is_printable, check_document};
use crate::model::SETTINGS;

/// What must be the same of a unit in every pass.
#[derive(Debug, PartialEq)]
struct Seen {
    request_frame: Option<u32>,
    /// The JSON of each.
    payloads: Vec<String>,
    /// Each changed element, with its previous value and the frame of that.
    changes: Vec<(usize, String, u32)>,
    /// The field and the message of each that is not provisional, sorted.
    findings: Vec<(&'static str, String)>,
}

impl Seen {
    fn of(described: &Described<'_>) -> Self {
        let payloads = described.payloads.iter();
        let changes = described
            .changes()
            .map(|change| (change.element, change.previous.to_string(), change.frame));
        let mut seen = Self {
            request_frame: described.message.request.map(|request| request.frame),
            payloads: payloads.map(|one| one.document().partial_json()).collect(),
            changes: changes.collect(),
            findings: Vec::new(),
        };
        seen.add(&described.findings);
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

/// Observes the units in order, and then describes them backwards.
pub fn check_passes(units: &[(Sighting, Unit<'_>)]) {
    let mut capture = Capture::new(SETTINGS.clone());
    let mut first_pass = Vec::new();
    for (sighting, unit) in units {
        let observed = capture.observe(sighting, unit);
        observed.iter().for_each(check_views);
        first_pass.push(observed);
    }
    for ((sighting, unit), observed) in units.iter().zip(first_pass).rev() {
        let described = capture.describe(sighting, unit);
        described.iter().for_each(check_views);
        match (observed, described) {
            (Some(observed), Some(described)) => {
                let mut seen = Seen::of(&observed);
                if let Some(pending) = observed.pending {
                    seen.add(&capture.late_findings(pending));
                }
                assert_eq!(seen, Seen::of(&described), "the passes differ");
            }
            // Only a unit that has nothing to show may be recognised later.
            (None, Some(described)) => assert!(described.payloads.is_empty()),
            (Some(_), None) => panic!("the second pass misses frame {}", sighting.frame),
            (None, None) => {}
        }
    }
    check_states(&capture);
}

fn check_views(described: &Described<'_>) {
    for payload in &described.payloads {
        check_document(payload.document());
    }
    for finding in &described.findings {
        assert_is_printable(&finding.message);
    }
    assert_is_printable(&described.subject());
    assert_is_printable(&described.exchange_line());
    black_box(described.objects());
    black_box(described.tally());
    black_box(described.push_tally());
    // The tree steps through the changes as it draws the elements.
    let changed_elements = described.changes().map(|change| change.element);
    assert!(changed_elements.is_sorted_by(|earlier, later| earlier < later));
}

fn check_states(capture: &Capture) {
    let mut datastores = HashSet::new();
    for state in capture.states() {
        assert_is_json(&state.json);
        for (_, value) in &state.values {
            assert_is_json(value);
        }
        let is_new = datastores.insert((state.device, state.datastore));
        assert!(is_new, "a datastore has two states");
    }
}
