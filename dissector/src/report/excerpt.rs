//! What one message adds to a report.

use std::time::Duration;

use serde::Serialize;

use super::json::{push_value, rfc3339};
use super::lines::{Counts, ExportRow, Finding, FindingWithDetail, Form, Kind, Line};
use super::models::{self, Model};
use super::row_writer::{Layout, RowWriter};
use super::rows::{for_each_row, owned};
use crate::capture::{Capture, Described, Held, Pending};
use crate::encode::Sizes;
use crate::finding::Rule;
use crate::message::{Device, MessageFinding, Outcome, Site};
use crate::options::Cut;

/// One message's part of a report. An excerpt borrows nothing, so it can be kept until the report's
/// filter has run.
#[derive(Clone, Debug)]
pub struct Excerpt {
    pub(super) time: Duration,
    pub(super) contribution: Contribution,
    /// In a report of findings, the message if it may still get more findings.
    pub(super) open: Option<OpenMessage>,
}

#[derive(Clone, Debug)]
pub enum Contribution {
    Lines(Vec<u8>),
    Unsettled(Unsettled),
    Counts(Counts),
    Sizes(Box<Sizes>),
}

/// The rows of a write that is not yet answered, or of the start of a payload whose rest may still come.
#[derive(Clone, Debug)]
pub struct Unsettled {
    pub rows: Vec<ExportRow<'static>>,
    pub pending: Pending,
    pub is_write: bool,
    pub layout: Layout,
}

/// A message about which later frames may still decide something.
#[derive(Clone, Debug)]
pub struct OpenMessage {
    pub pending: Pending,
    pub place: FindingPlace,
}

/// The device and the frame of a finding.
#[derive(Clone, Debug)]
pub struct FindingPlace {
    frame: u32,
    time: Duration,
    pub device: Device,
}

impl FindingPlace {
    pub fn of(described: &Described<'_>) -> Self {
        Self {
            frame: described.sighting.frame,
            time: described.sighting.time,
            device: described.message.device.clone(),
        }
    }

    /// The line for a finding, without its node.
    pub fn line(&self, finding: &MessageFinding) -> FindingWithDetail {
        FindingWithDetail {
            finding: Finding {
                frame: self.frame,
                time: rfc3339(self.time),
                device: self.device.to_string(),
                severity: finding.kind.severity,
                field: finding.kind.field.into(),
                rule: finding.rule.map(|rule| rule.id().into()),
                node: None,
                path: None,
                message: finding.message.clone(),
            },
            detail: finding.detail.clone().unwrap_or_default(),
        }
    }
}

impl OpenMessage {
    pub fn of(described: &Described<'_>) -> Option<Self> {
        Some(Self {
            pending: described.pending?,
            place: FindingPlace::of(described),
        })
    }

    /// Drops those of `all` that can get no late finding, and adds the others to `held`.
    pub fn hold_undecided(all: &mut Vec<Self>, capture: &Capture, held: &mut Held) {
        all.retain(|open| capture.may_have_late_findings(open.pending));
        held.pending.extend(all.iter().map(|open| open.pending));
    }
}

impl Excerpt {
    /// What `described` adds to a report of this kind and form.
    pub fn of(described: &Described<'_>, kind: Kind, form: Form) -> Self {
        Self::with_wanted_names(described, kind, form, &[])
    }

    /// Works like [`Self::of`], but tables may lack the rows that are beneath no node of these names.
    pub fn with_wanted_names(
        described: &Described<'_>,
        kind: Kind,
        form: Form,
        names: &[String],
    ) -> Self {
        let mut open = None;
        let contribution = match kind {
            Kind::Rows if form == Form::Plain => rows(described, Layout::Plain, &[]),
            Kind::Rows => rows(described, Layout::Stream, &[]),
            Kind::Tables => rows(described, Layout::Table, names),
            Kind::Findings => {
                open = OpenMessage::of(described);
                Contribution::Lines(findings(described, form))
            }
            Kind::State | Kind::StateData | Kind::SavedState => Contribution::Lines(Vec::new()),
            Kind::Models => items(&models::of(described)),
            Kind::Counts => Contribution::Counts(counts(described)),
            Kind::Sizes => Contribution::Sizes(Box::new(sizes(described))),
        };
        Self {
            time: described.sighting.time,
            contribution,
            open,
        }
    }

    /// What a body of the type `application/yang` adds to a report of models.
    pub fn of_module(frame: u32, time: Duration, text: Option<String>) -> Self {
        Self {
            time,
            contribution: items(&[Model::Fetched { frame, text }]),
            open: None,
        }
    }
}

fn items(all: &[impl Serialize]) -> Contribution {
    let mut lines = Vec::new();
    all.iter().for_each(|item| push_item(&mut lines, item));
    Contribution::Lines(lines)
}

pub fn counts(described: &Described<'_>) -> Counts {
    let Some(document) = described.document() else {
        return Counts::default();
    };
    let is_unrecognised = !document.is_recognised && document.has_finding(Rule::UnknownSid);
    Counts {
        payloads: 1,
        unrecognised: is_unrecognised.into(),
        cut: document.has_finding(Rule::Snapshot).into(),
    }
}

fn sizes(described: &Described<'_>) -> Sizes {
    // The start of a payload is not counted if a later frame has the whole payload.
    let payload = described.message.payload.as_ref();
    let is_superseded = payload.is_some_and(|payload| payload.is_superseded);
    match described.payloads.first() {
        Some(own) if !is_superseded => Sizes::of(own.document(), own.library()),
        _ => Sizes::default(),
    }
}

fn push_line(out: &mut Vec<u8>, value: &impl Serialize) {
    push_value(out, value);
    out.push(b'\n');
}

pub fn push_item(out: &mut Vec<u8>, item: &impl Serialize) {
    push_line(out, &Line::<_, ()>::Item(item));
}

pub fn push_finding(out: &mut Vec<u8>, line: &FindingWithDetail, form: Form) {
    match form {
        Form::Plain => push_line(out, &line.finding),
        Form::Stream => push_item(out, line),
    }
}

fn findings(described: &Described<'_>, form: Form) -> Vec<u8> {
    let place = FindingPlace::of(described);
    let mut out = Vec::new();
    for finding in described
        .findings
        .iter()
        .filter(|finding| !finding.is_provisional)
    {
        let mut line = place.line(finding);
        if let Site::Payload {
            index,
            element: Some(element),
        } = finding.site
        {
            let document = described.payloads[index].document();
            line.finding.node = Some(match document.elements[element].schema {
                Some(node) => node.path(),
                None => document.short_name(element),
            });
            line.finding.path = Some(document.path(element));
        }
        if let Some(subject) = &finding.subject {
            line.finding.rule = Some(subject.rule.into());
            line.finding.node = Some(subject.node.clone());
            line.finding.path = Some(subject.path.clone());
        }
        let status = described.message.status.as_ref();
        let refusal = status.and_then(|status| status.refusal.as_ref());
        if refusal.is_some_and(|refusal| refusal.kind == finding.kind) {
            add_causes(&mut line, described);
        }
        push_finding(&mut out, &line, form);
    }
    out
}

/// Adds the causes of a refusal to its line. Refusals with one error but other constraints are told apart.
fn add_causes(line: &mut FindingWithDetail, described: &Described<'_>) {
    /// The tree has all causes.
    const MOST: usize = 3;
    let message = &mut line.finding.message;
    let causes = described.causes();
    for cause in causes.iter().take(MOST) {
        message.extend(["; perhaps ", &cause.brief()]);
        // A fault of the payload has a line of its own, and released reports group such refusals by their errors alone.
        if Rule::ALL.iter().all(|rule| rule.id() != cause.rule()) {
            line.detail.extend([" ", cause.rule(), " ", &cause.node]);
        }
    }
    if causes.len() > MOST {
        message.push_str(&format!(" (+{} more)", causes.len() - MOST));
    }
    if let Some(unchecked) = described.unchecked() {
        message.extend([
            "; no cause found, but this could not be checked: ",
            &unchecked,
        ]);
    }
}

fn rows(described: &Described<'_>, layout: Layout, names: &[String]) -> Contribution {
    let message = &described.message;
    let payload = match &message.payload {
        Some(payload) if !payload.is_superseded => payload,
        _ => return Contribution::Lines(Vec::new()),
    };
    let is_write = payload.effect.is_write();
    if let Some(pending) = described.pending
        && (is_write || payload.cut == Some(Cut::Gap))
        && layout != Layout::Plain
    {
        let mut rows = Vec::new();
        for_each_row(described, names, None, |row| rows.push(owned(row)));
        return Contribution::Unsettled(Unsettled {
            rows,
            pending,
            is_write,
            layout,
        });
    }
    let outcome = is_write.then(|| message.outcome.unwrap_or(Outcome::Unanswered));
    let mut writer = RowWriter::new(layout);
    for_each_row(described, names, outcome, |row| writer.push(&row));
    Contribution::Lines(writer.finish())
}
