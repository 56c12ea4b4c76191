//! Prints the payloads of whole messages.

use std::sync::Arc;

use anyhow::{Result, bail};
use dissector::carrier::mup1::{self, Stretch};
use dissector::carrier::{Details, Unit};
use dissector::{Described, Settings, Severity, Site};

use super::output::Output;
use crate::input::traffic::{self, Traffic};
use crate::outcome::Outcome;
use crate::terminal::{self, short_list_of};

/// The first payload, which is printed in another way if it turns out to be the only one.
struct FirstPayload {
    /// The payload's exchange, as in Wireshark's Info column.
    heading: String,
    alone: String,
    among_several: String,
}

/// Prints each payload as it comes, and keeps what is to be said at the end.
struct Printer {
    format: Output,
    has_several_frames: bool,
    payload_count: usize,
    first: Option<FirstPayload>,
    findings: Vec<(Severity, String)>,
    has_faults: bool,
    /// The names of the first few units that have no payload.
    others: Vec<String>,
    other_count: usize,
}

/// Prints the payloads in `traffic`. The `request` is not printed, and only supplies list keys and a path.
pub fn print(
    request: &mut Traffic,
    traffic: &mut Traffic,
    settings: Settings,
    format: Output,
) -> Result<Outcome> {
    let mut printer = Printer {
        format,
        has_several_frames: traffic.has_several_frames(),
        payload_count: 0,
        first: None,
        findings: Vec::new(),
        has_faults: false,
        others: Vec::new(),
        other_count: 0,
    };
    let mut printed = Ok(());
    traffic::describe(
        request,
        traffic,
        &Arc::new(settings),
        |frame, unit, described| {
            printer.add_others(name_without_payload(unit, described));
            if let Some(described) = described.filter(|_| printed.is_ok()) {
                printed = printer.add_payload(described);
                printer.add_findings(frame, described);
            }
        },
    )?;
    printed?;
    printer.finish()
}

impl Printer {
    /// The most findings and names that are kept. Further findings are said as they come, and
    /// further names only counted.
    const MOST_KEPT: usize = 1000;

    fn add_others(&mut self, names: Vec<String>) {
        self.other_count += names.len();
        if self.others.len() < Self::MOST_KEPT {
            self.others.extend(names);
        }
    }

    fn add_payload(&mut self, described: &Described<'_>) -> Result<()> {
        let Some(document) = described.document() else {
            return Ok(());
        };
        let heading = described.exchange_line();
        let among_several = self.format.text_among_several(document);
        self.payload_count += 1;
        if self.payload_count == 1 {
            self.first = Some(FirstPayload {
                heading,
                alone: self.format.text_of(document),
                among_several,
            });
            return Ok(());
        }
        if let Some(first) = self.first.take() {
            self.print_among_several(&first.heading, &first.among_several)?;
        }
        self.print_among_several(&heading, &among_several)
    }

    fn print_among_several(&self, heading: &str, text: &str) -> Result<()> {
        if self.format.is_for_people() {
            terminal::print(&format!("{}\n", terminal::safe(heading)))?;
        }
        terminal::print(text)
    }

    fn add_findings(&mut self, frame: u32, described: &Described<'_>) {
        for finding in &described.findings {
            let mut place = if self.has_several_frames {
                format!("frame {frame}, ")
            } else {
                String::new()
            };
            if finding.site != Site::Carrier {
                place += &format!("offset {}: ", finding.bytes.start);
            }
            let text = format!("{place}{} [{}]", finding.message, finding.kind.field);
            self.has_faults |= finding.kind.severity > Severity::Note;
            self.findings.push((finding.kind.severity, text));
        }
        if self.findings.len() > Self::MOST_KEPT {
            self.say_findings();
        }
    }

    fn say_findings(&mut self) {
        for (severity, text) in self.findings.drain(..) {
            terminal::say(severity.name(), text);
        }
    }

    fn finish(mut self) -> Result<Outcome> {
        if let Some(only) = self.first.take() {
            terminal::say(
                "note",
                format_args!("the payload is from a whole message: {}", only.heading),
            );
            terminal::print(&only.alone)?;
        }
        self.say_findings();
        if self.payload_count == 0 && !self.has_faults {
            bail!(
                "it has no whole YANG payload, but only: {}",
                short_list_of(&self.others, self.other_count)
            );
        }
        Ok(Outcome::findings_if(self.has_faults))
    }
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
