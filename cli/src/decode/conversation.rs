//! Prints the payloads of whole messages.

use std::sync::Arc;

use anyhow::{Result, bail};
use dissector::carrier::mup1::{self, Stretch};
use dissector::carrier::{Details, Unit};
use dissector::{Described, Settings, Severity, Site};

use super::messages::{self, Sent};
use super::output::Output;
use crate::outcome::Outcome;
use crate::terminal::{self, short_list};

struct Payload {
    /// Its exchange, as in Wireshark's Info column.
    heading: String,
    alone: String,
    among_several: String,
}

/// `request` only gives its keys and its path to what follows.
pub fn print(
    request: &[Sent],
    sent: &[Sent],
    settings: Settings,
    format: Output,
) -> Result<Outcome> {
    let all: Vec<_> = request.iter().chain(sent).collect();
    let mut payloads = Vec::new();
    let mut findings = Vec::new();
    let mut others = Vec::new();
    messages::describe(&all, &Arc::new(settings), |frame, unit, described| {
        let Some(frame @ 1..) = frame.checked_sub(request.len() as u32) else {
            return;
        };
        others.extend(name_without_payload(unit, described));
        let Some(described) = described else {
            return;
        };
        if let Some(document) = described.document() {
            payloads.push(Payload {
                heading: described.exchange_line(),
                alone: format.text_of(document),
                among_several: format.text_among_several(document),
            });
        }
        for finding in &described.findings {
            let mut place = if sent.len() > 1 {
                format!("frame {frame}, ")
            } else {
                String::new()
            };
            if finding.site != Site::Carrier {
                place += &format!("offset {}: ", finding.bytes.start);
            }
            let text = format!("{place}{} [{}]", finding.message, finding.kind.field);
            findings.push((finding.kind.severity, text));
        }
    });

    match &payloads[..] {
        [only] => {
            terminal::say(
                "note",
                format_args!("the payload is from a whole message: {}", only.heading),
            );
            terminal::print(&only.alone)?;
        }
        several => {
            for payload in several {
                if format.is_for_people() {
                    terminal::print(&format!("{}\n", terminal::safe(&payload.heading)))?;
                }
                terminal::print(&payload.among_several)?;
            }
        }
    }
    for (severity, text) in &findings {
        terminal::say(severity.name(), text);
    }
    let has_faults = findings
        .iter()
        .any(|(severity, _)| *severity > Severity::Note);
    if payloads.is_empty() && !has_faults {
        bail!(
            "it has no whole YANG payload, but only: {}",
            short_list(&others)
        );
    }
    Ok(Outcome::findings_if(has_faults))
}

fn name_without_payload(unit: &Unit<'_>, described: Option<&Described<'_>>) -> Vec<String> {
    match (unit, described.map(|described| &described.details)) {
        (_, Some(Details::Mup1(line))) => {
            let name = |(_, stretch): &(_, Stretch)| match stretch {
                Stretch::Frame(frame) if !frame.carries_coap() => Some(format!(
                    "a MUP1 frame of type {}",
                    mup1::type_name(frame.letter)?
                )),
                _ => None,
            };
            line.stretches.iter().filter_map(name).collect()
        }
        (Unit::Coap(message, _), None) => vec![match message.content_format {
            Some(number) => {
                format!("a CoAP message with Content-Format {number}, which --kind can override")
            }
            None => "a CoAP message with no Content-Format".into(),
        }],
        _ => Vec::from_iter(described.map(Described::exchange_line)),
    }
}
