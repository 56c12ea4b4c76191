//! What one message adds to a report.

use std::borrow::Cow;
use std::time::Duration;

use chrono::{DateTime, SecondsFormat};
use serde::Serialize;

use super::json::write_line;
use super::lines::{Counts, ExportRow, Finding, FindingWithDetail, Form, Kind, Line, Row};
use crate::capture::{Described, Pending};
use crate::document::{self, Paths};
use crate::finding::Rule;
use crate::message::{Device, MessageFinding, Outcome, Site};
use crate::options::Cut;
use crate::value::Value;

/// One message's part of a report. It borrows nothing, so it can wait until a filter has its say.
#[derive(Clone, Debug)]
pub struct Excerpt {
    pub(super) time: Duration,
    pub(super) content: Content,
    /// For a report of findings, if the message may get more.
    pub(super) open: Option<OpenMessage>,
}

#[derive(Clone, Debug)]
pub enum Content {
    Lines(Vec<u8>),
    Unsettled(Unsettled),
    Counts(Counts),
}

/// The rows of a write that is not yet answered, or of a start whose rest may still come.
#[derive(Clone, Debug)]
pub struct Unsettled {
    pub rows: Vec<ExportRow<'static>>,
    pub pending: Pending,
    pub is_write: bool,
}

/// A message of which later frames may still decide something.
#[derive(Clone, Debug)]
pub struct OpenMessage {
    pub pending: Pending,
    pub place: FindingPlace,
}

/// Whose a finding is, and where.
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
}

impl Excerpt {
    /// What `described` adds to a report of this kind and form.
    pub fn of(described: &Described<'_>, kind: Kind, form: Form) -> Self {
        let mut open = None;
        let content = match kind {
            Kind::Rows => rows(described, form),
            Kind::Findings => {
                open = OpenMessage::of(described);
                Content::Lines(findings(described, form))
            }
            Kind::State => Content::Lines(Vec::new()),
            Kind::Counts => Content::Counts(counts(described)),
        };
        Self {
            time: described.sighting.time,
            content,
            open,
        }
    }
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

fn rfc3339(time: Duration) -> String {
    let time = DateTime::from_timestamp(time.as_secs() as i64, time.subsec_nanos());
    time.unwrap_or_default()
        .to_rfc3339_opts(SecondsFormat::Micros, true)
}

fn push_line(out: &mut Vec<u8>, value: &impl Serialize) {
    // Writing these types to a vector cannot fail.
    let _ = write_line(out, value);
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
        push_finding(&mut out, &line, form);
    }
    out
}

fn rows(described: &Described<'_>, form: Form) -> Content {
    let message = &described.message;
    let payload = match &message.payload {
        Some(payload) if !payload.is_superseded => payload,
        _ => return Content::Lines(Vec::new()),
    };
    let is_write = payload.effect.is_write();
    if let Some(pending) = described.pending
        && (is_write || payload.cut == Some(Cut::Gap))
        && form == Form::Stream
    {
        let mut rows = Vec::new();
        for_each_row(described, None, |row| rows.push(owned(row)));
        return Content::Unsettled(Unsettled {
            rows,
            pending,
            is_write,
        });
    }
    let outcome = is_write.then(|| message.outcome.unwrap_or(Outcome::Unanswered));
    let mut out = Vec::new();
    for_each_row(described, outcome, |row| match form {
        Form::Plain => push_line(&mut out, &row.row),
        Form::Stream => push_item(&mut out, &row),
    });
    Content::Lines(out)
}

fn for_each_row(
    described: &Described<'_>,
    outcome: Option<Outcome>,
    mut visit: impl FnMut(ExportRow<'_>),
) {
    let Some(document) = described.document() else {
        return;
    };
    let message = &described.message;
    let time = rfc3339(described.sighting.time);
    let device = message.device.to_string();
    let client = message.client.to_string();
    let mut paths = Paths::new(document);
    let mut text = String::new();
    for (index, element) in document.elements.iter().enumerate() {
        if element.form != document::Form::Value {
            continue;
        }
        text.clear();
        document.push_text(&mut text, &element.value);
        let is_null = matches!(element.value, Value::Null);
        // With no model, or in a read of an `empty` leaf, `null` may be a value too.
        let is_unclear = (element.schema.is_none() && element.parent().is_some())
            || (message.status.is_some() && document.may_be_empty_value(index));
        visit(ExportRow {
            row: Row {
                frame: described.sighting.frame,
                time: Cow::Borrowed(&time),
                device: Cow::Borrowed(&device),
                client: Cow::Borrowed(&client),
                operation: message.operation.map(Cow::Borrowed),
                code: message.status.as_ref().map(|status| status.code().into()),
                path: paths.of(index).into(),
                sid: document.sid(index),
                r#type: document.type_name(index).map(Cow::Borrowed),
                value: (!is_null).then_some(Cow::Borrowed(&text)),
            },
            outcome,
            absent: if is_null && is_unclear {
                None
            } else {
                Some(is_null)
            },
        });
    }
}

fn owned(borrowed: ExportRow<'_>) -> ExportRow<'static> {
    let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
    let ExportRow {
        row,
        outcome,
        absent,
    } = borrowed;
    let row = Row {
        frame: row.frame,
        time: own(row.time),
        device: own(row.device),
        client: own(row.client),
        operation: row.operation.map(own),
        code: row.code.map(own),
        path: own(row.path),
        sid: row.sid,
        r#type: row.r#type.map(own),
        value: row.value.map(own),
    };
    ExportRow {
        row,
        outcome,
        absent,
    }
}
