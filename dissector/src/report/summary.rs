//! What a user must know of a whole capture to judge a report, whichever frames a filter selects.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::excerpt::{FindingPlace, OpenMessage, counts};
use super::lines::{Counts, Finding};
use crate::capture::{Capture, Described, Held};
use crate::carrier::Details;
use crate::finding::Rule;
use crate::message::{Device, MessageFinding};

/// The last line of a stream.
#[derive(Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The counts of payloads.
    pub counts: Counts,
    /// The number of messages of all carriers, with a payload or without.
    pub messages: u64,
    /// The number of notifications that are skipped, because they are in a private encoding.
    pub other_encodings: u64,
    /// The first hundred modules that the payloads name and no catalogue has.
    pub missing_modules: BTreeSet<String>,
    /// What Wireshark has made of the frames.
    pub traffic: Traffic,
    /// Why values may be missing or wrong, in the order in which each cause first came.
    pub caveats: Vec<Caveat>,
    /// The entries of the schema path that do not exist.
    pub missing_schema_paths: Vec<String>,
    /// How often Wireshark has thrown away what it had learnt, as tshark's `-M` makes it do.
    #[doc(hidden)]
    #[serde(default)]
    pub session_resets: u64,
}

/// How many frames there are of each sort, to say why a capture has no payload.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    /// The number of all frames.
    pub frames: u64,
    /// The number of frames with CoAP in the clear.
    pub coap: u64,
    /// The number of frames with HTTP, in the clear or decrypted.
    pub http: u64,
    /// The number of frames with DTLS, TLS or OSCORE.
    pub encrypted: u64,
    /// The number of frames with DTLS or TLS that Wireshark has decrypted. These count as `encrypted` too.
    #[doc(hidden)]
    #[serde(default)]
    pub decrypted: u64,
    /// The number of frames with UDP or TCP data that no dissector has claimed.
    pub unclaimed: u64,
}

/// The findings of one kind and one device that cast doubt on values.
#[derive(Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Caveat {
    /// The first such finding.
    pub first: Finding,
    /// The number of such findings.
    pub count: u64,
}

/// Makes the summary from every message of the first pass.
#[derive(Debug, Default)]
pub struct Summariser {
    summary: Summary,
    /// The index of each caveat, by its device and its field.
    caveat_indexes: FxHashMap<(Device, &'static str), usize>,
    open_messages: Vec<OpenMessage>,
}

impl Summariser {
    /// Takes in what [`Capture::observe`] has returned.
    pub fn add(&mut self, described: &Described<'_>) {
        self.summary.counts += counts(described);
        self.summary.messages += 1;
        self.summary.other_encodings += u64::from(is_in_other_encoding(described));
        self.add_missing_modules(described);
        // An error report has no values, so a name in it that no model has casts no doubt on any.
        let is_in_error = |finding: &MessageFinding| {
            described.error.is_some() && finding.rule == Some(Rule::UnknownName)
        };
        let findings = described.findings.iter();
        for finding in findings.filter(|finding| !finding.is_provisional && !is_in_error(finding)) {
            self.add_finding(finding, &FindingPlace::of(described));
        }
        self.open_messages.extend(OpenMessage::of(described));
    }

    fn add_missing_modules(&mut self, described: &Described<'_>) {
        const MOST: usize = 100;
        let Some(payload) = described.payloads.first() else {
            return;
        };
        if !payload.document().has_finding(Rule::UnknownModule) {
            return;
        }
        let modules = &mut self.summary.missing_modules;
        for module in payload.document().missing_modules(payload.library()) {
            if modules.len() < MOST {
                modules.insert(module);
            }
        }
    }

    fn add_finding(&mut self, finding: &MessageFinding, place: &FindingPlace) {
        if !finding.kind.casts_doubt {
            return;
        }
        let caveats = &mut self.summary.caveats;
        let key = (place.device.clone(), finding.kind.field);
        let index = *self.caveat_indexes.entry(key).or_insert_with(|| {
            caveats.push(Caveat {
                first: place.line(finding).finding,
                count: 0,
            });
            caveats.len() - 1
        });
        caveats[index].count += 1;
    }

    /// Adds what is still needed to `held`, for [`Capture::forget`].
    #[doc(hidden)]
    pub fn hold(&mut self, capture: &Capture, held: &mut Held) {
        OpenMessage::hold_undecided(&mut self.open_messages, capture, held);
    }

    /// Takes in the late findings of `capture`, which is about to be replaced by a new one.
    #[doc(hidden)]
    pub fn leave_capture(&mut self, capture: &Capture) {
        self.add_late_findings(capture);
        self.summary.session_resets += 1;
    }

    fn add_late_findings(&mut self, capture: &Capture) {
        for open in std::mem::take(&mut self.open_messages) {
            for finding in capture.late_findings(open.pending) {
                self.add_finding(&finding, &open.place);
            }
        }
    }

    /// The summary at the end of `capture`.
    pub fn finish(mut self, capture: &Capture, traffic: Traffic) -> Summary {
        self.add_late_findings(capture);
        let missing = capture
            .settings()
            .schema_paths
            .iter()
            .filter(|path| !path.exists());
        Summary {
            traffic,
            missing_schema_paths: missing.map(|path| path.display().to_string()).collect(),
            ..self.summary
        }
    }
}

fn is_in_other_encoding(described: &Described<'_>) -> bool {
    match &described.details {
        Details::UdpNotif(details) => details.header.as_ref().is_some_and(|header| {
            header.encoding.is_none() && header.segment.is_none_or(|segment| segment.number == 0)
        }),
        _ => false,
    }
}
