//! `-z yangcbor,rows`, `,findings`, `,state` and `,counts`: lines of JSON on standard output, which
//! the `yangcbor` command reads. They need no protocol tree, which makes them quick.

use std::fmt::Write as _;
use std::io::Write as _;
use std::sync::atomic::{AtomicU64, Ordering};

use chrono::{DateTime, SecondsFormat};
use dissector::view::{Paths, push_json_string};
use dissector::{Document, Endpoint, Form, Rule, Severity, Value};

use super::payload::Origin;
use super::{capture, plugin};
use crate::epan::{Expert, Packet, Reported, Tap};

pub struct Reports {
    rows: Tap<Lines>,
    findings: Tap<Lines>,
    counts: Tap<Counts>,
}

struct Lines(String);

impl Reported for Lines {
    fn print(&self) {
        // A reader that has gone away wants no more.
        let _ = std::io::stdout().write_all(self.0.as_bytes());
    }

    fn finish() {}
}

/// Nothing is queued for it: it prints once, at the end.
struct State;

impl Reported for State {
    fn print(&self) {}

    fn finish() {
        let settings = plugin().preferences.settings();
        for (device, snapshot) in capture()
            .session
            .snapshots(&settings)
            .filter(|(_, snapshot)| snapshot.json != "{}")
        {
            let mut line = format!(
                r#"{{"device":"{device}","data":{},"values":{{"#,
                snapshot.json
            );
            for (place, (path, value)) in snapshot.values.iter().enumerate() {
                line.push_str(if place > 0 { "," } else { "" });
                push_json_string(&mut line, path);
                line.extend([":", value]);
            }
            Lines(line + "}}\n").print();
        }
    }
}

/// The payloads, those of them that fit no catalogue, and those that the capture has cut short.
struct Counts([bool; 3]);

static COUNTS: [AtomicU64; 3] = [const { AtomicU64::new(0) }; 3];

impl Reported for Counts {
    fn print(&self) {
        COUNTS
            .iter()
            .zip(self.0)
            .for_each(|(count, holds)| _ = count.fetch_add(holds.into(), Ordering::Relaxed));
    }

    fn finish() {
        let [payloads, unrecognised, cut] =
            COUNTS.each_ref().map(|count| count.load(Ordering::Relaxed));
        Lines(format!(
            "{{\"payloads\":{payloads},\"unrecognised\":{unrecognised},\"cut\":{cut}}}\n"
        ))
        .print();
    }
}

impl Reports {
    pub fn register() -> Self {
        let reports = Self {
            rows: Tap::register("yangcbor_rows"),
            findings: Tap::register("yangcbor_findings"),
            counts: Tap::register("yangcbor_counts"),
        };
        reports.rows.offer_report("yangcbor,rows");
        reports.findings.offer_report("yangcbor,findings");
        reports.counts.offer_report("yangcbor,counts");
        Tap::<State>::register("yangcbor_state").offer_report("yangcbor,state");
        reports
    }
}

/// The members that every line starts with.
fn opening(packet: &Packet<'_>, device: Endpoint) -> String {
    let time =
        DateTime::from_timestamp(packet.time().as_secs() as i64, packet.time().subsec_nanos())
            .unwrap_or_default();
    format!(
        r#"{{"frame":{},"time":"{}","device":"{device}""#,
        packet.frame(),
        time.to_rfc3339_opts(SecondsFormat::Micros, true)
    )
}

fn push_member(line: &mut String, name: &str, text: Option<&str>) {
    line.extend([",\"", name, "\":"]);
    match text {
        Some(text) => push_json_string(line, text),
        None => line.push_str("null"),
    }
}

pub fn payload(packet: &Packet<'_>, document: &Document<'_>, origin: &Origin<'_>) {
    let reports = &plugin().reports;
    reports
        .rows
        .queue(packet, || rows(packet, document, origin));
    reports.counts.queue(packet, || {
        let has = |rule| document.findings.iter().any(|finding| finding.rule == rule);
        Counts([
            true,
            !document.is_recognised && has(Rule::UnknownSid),
            has(Rule::Snapshot),
        ])
    });
    if !document.findings.is_empty() {
        reports.findings.queue(packet, || {
            let lines = document.findings.iter().map(|found| {
                let (class, element) = (found.rule.class(), found.element);
                let node = element.map(|index| {
                    document.elements[index]
                        .schema
                        .map_or_else(|| document.short_name(index), |node| node.path())
                });
                let path = element.map(|index| document.path(index));
                let about = [Some(found.rule.id()), node.as_deref(), path.as_deref()];
                finding(
                    packet,
                    origin.device,
                    class.severity(),
                    class.field(),
                    about,
                    &found.message,
                )
            });
            Lines(lines.collect())
        });
    }
}

pub fn carrier_finding(packet: &Packet<'_>, expert: Expert, device: Endpoint, message: &str) {
    plugin().reports.findings.queue(packet, || {
        Lines(finding(
            packet,
            device,
            expert.severity,
            expert.filter_name,
            [None; 3],
            message,
        ))
    });
}

fn finding(
    packet: &Packet<'_>,
    device: Endpoint,
    severity: Severity,
    field: &str,
    [rule, node, path]: [Option<&str>; 3],
    message: &str,
) -> String {
    let mut line = opening(packet, device);
    let members = [
        ("severity", Some(severity.name())),
        ("field", Some(field)),
        ("rule", rule),
        ("node", node),
        ("path", path),
        ("message", Some(message)),
    ];
    members
        .into_iter()
        .for_each(|(name, text)| push_member(&mut line, name, text));
    line + "}\n"
}

fn rows(packet: &Packet<'_>, document: &Document<'_>, origin: &Origin<'_>) -> Lines {
    let mut opening = opening(packet, origin.device);
    push_member(&mut opening, "client", Some(&origin.client.to_string()));
    push_member(
        &mut opening,
        "operation",
        Some(origin.operation).filter(|text| !text.is_empty()),
    );
    push_member(
        &mut opening,
        "code",
        origin.code.map(|code| code.to_string()).as_deref(),
    );
    let (mut lines, mut paths, mut text) = (String::new(), Paths::new(document), String::new());
    for (index, element) in document
        .elements
        .iter()
        .enumerate()
        .filter(|(_, element)| element.form == Form::Value)
    {
        lines.push_str(&opening);
        push_member(&mut lines, "path", Some(paths.of(index)));
        let _ = match document.sid(index) {
            Some(sid) => write!(lines, ",\"sid\":{sid}"),
            None => lines.write_str(",\"sid\":null"),
        };
        push_member(&mut lines, "type", document.type_name(index));
        text.clear();
        let _ = document.write_text(&mut text, &element.value);
        push_member(
            &mut lines,
            "value",
            (!matches!(element.value, Value::Null)).then_some(&text),
        );
        lines.push_str("}\n");
    }
    Lines(lines)
}
