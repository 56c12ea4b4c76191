//! `yangcbor check`: the findings in some captures, grouped by node and cause.

pub mod groups;
mod saved;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use dissector::carrier::{UNREAD, http};
use dissector::device_findings::{DRAFT_SID, UNKNOWN_WRITE};
use dissector::report::{Caveat, Finding, FindingWithDetail, Kind, Summary};
use dissector::{Class, Severity};

use crate::captures::{Batch, OutputFolder};
use crate::caveats;
use crate::ending::lock;
use crate::outcome::Outcome;
use crate::terminal::{self, Style, counted};
use crate::tshark::{self, Tshark};
use groups::Groups;

/// List what is wrong in some captures, grouped by node and cause
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor check --schema models/ captures/
  yangcbor check --schema models/ messages.ndjson
  yangcbor check --format json --ignore coreconf.error test-run.pcap")]
pub struct Arguments {
    #[command(flatten)]
    batch: Batch,

    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,

    /// Leave out a field such as coreconf.error, a rule such as pattern, or a node's path
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,

    /// List notes too; they never change the exit status
    #[arg(long)]
    notes: bool,

    #[command(flatten)]
    tshark: tshark::Options,
}

/// Whether one of the `ignored` names is the finding's field, its rule or its node.
pub fn is_ignored(ignored: &[String], finding: &Finding) -> bool {
    let names = [
        Some(&finding.field),
        finding.rule.as_ref(),
        finding.node.as_ref(),
    ];
    ignored.iter().any(|name| names.contains(&Some(name)))
}

/// What has been found in some captures.
#[derive(Default)]
struct Tally {
    groups: Groups,
    /// The captures with no payload.
    empty_captures: u64,
    /// The messages that are skipped, and the notes, not listed, that say that part of one is.
    unchecked_parts: u64,
    /// Whether a protocol is disabled that some capture may have needed.
    lacks_a_protocol: bool,
    /// Whether some names rest on built-in SIDs from a draft.
    has_draft_sids: bool,
}

/// Whether a note says that data could not be checked.
fn leaves_unchecked(field: &str) -> bool {
    let notes = [
        Class::Snapshot.field(),
        Class::UnknownModule.field(),
        http::findings::NO_RESPONSE.field,
    ];
    notes.contains(&field) || SKIPPED_MESSAGES.contains(&field)
}

/// These notes say that a whole message is skipped, so they are told even without `--notes`.
const SKIPPED_MESSAGES: [&str; 2] = [UNREAD.field, UNKNOWN_WRITE.field];

impl Tally {
    fn add(&mut self, arguments: &Arguments, capture: &Path, line: FindingWithDetail) {
        let finding = &line.finding;
        if is_ignored(&arguments.ignore, finding) {
            return;
        }
        if finding.severity > Severity::Note || arguments.notes {
            self.groups.add(capture, line);
        } else if leaves_unchecked(&finding.field) {
            self.unchecked_parts += 1;
        } else if finding.field == DRAFT_SID.field {
            self.has_draft_sids = true;
        }
    }

    fn merge(&mut self, other: Self) {
        self.groups.merge(other.groups);
        self.empty_captures += other.empty_captures;
        self.unchecked_parts += other.unchecked_parts;
        self.lacks_a_protocol |= other.lacks_a_protocol;
        self.has_draft_sids |= other.has_draft_sids;
    }

    /// It is "ok" only if there was something to check, and all of it could be.
    fn say_that_none_is_found(&self, skipped_captures: u64) {
        if self.unchecked_parts > 0 {
            terminal::say("note", "no findings, but not all could be checked");
        } else if self.empty_captures > 0 {
            let captures = counted(self.empty_captures, "capture");
            terminal::say(
                "note",
                format_args!("no findings, but there was no payload to check in {captures}"),
            );
        } else if self.lacks_a_protocol {
            terminal::say("note", "no findings, but a protocol is disabled");
        } else if skipped_captures > 0 {
            // A saved file is as empty for a clean capture as for one with no payload.
            terminal::say("note", "no findings, in what was read now or saved before");
        } else if self.has_draft_sids {
            terminal::say(
                "note",
                "no findings, but some names rest on built-in SIDs from a draft; --notes says which",
            );
        } else {
            terminal::say("ok", "no findings");
        }
    }
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let mut tshark = Tshark::new(&arguments.tshark, schemas)?;
    // The causes of a refusal need the values that the device holds.
    tshark.track_values();
    let folder = arguments.batch.output_folder("findings.ndjson")?;
    let total = Mutex::new(Tally::default());
    let outcome = arguments.batch.run(|_, capture| {
        let mut tally = Tally::default();
        let result = for_each_finding(&tshark, folder.as_ref(), capture, |line| {
            tally.add(arguments, capture, line)
        });
        if let Ok(Some(summary)) = &result {
            caveats::explain_counts(capture.display(), summary, &tshark);
            if !arguments.notes {
                let is_told = |caveat: &&Caveat| {
                    SKIPPED_MESSAGES.contains(&&*caveat.first.field)
                        && !is_ignored(&arguments.ignore, &caveat.first)
                };
                let skipped: Vec<_> = summary.caveats.iter().filter(is_told).collect();
                caveats::list(capture.display(), &skipped);
            }
            tally.unchecked_parts += summary.other_encodings + summary.session_resets;
            tally.empty_captures += u64::from(summary.counts.payloads == 0);
            tally.lacks_a_protocol = !caveats::disabled_in_the_way(summary, &tshark).is_empty();
        }
        // The findings before a capture's damage count too.
        lock(&total).merge(tally);
        result.map(|_| Outcome::Clean)
    })?;
    if let Some(folder) = &folder {
        folder.say_skipped();
    }

    let total = total.into_inner().unwrap_or_else(PoisonError::into_inner);
    match arguments.format {
        Style::Json => terminal::print_json(&serde_json::json!({ "findings": total.groups }))?,
        Style::Text if total.groups.is_empty() && outcome == Outcome::Clean => {
            total.say_that_none_is_found(folder.as_ref().map_or(0, OutputFolder::skipped))
        }
        Style::Text => terminal::print_coloured(&total.groups.to_string())?,
    }
    Ok(outcome.max(Outcome::findings_if(total.groups.has_more_than_notes())))
}

/// A capture that is skipped has no summary, but still counts: its findings are read from its file.
fn for_each_finding(
    tshark: &Tshark<'_>,
    folder: Option<&OutputFolder>,
    capture: &Path,
    mut visit: impl FnMut(FindingWithDetail),
) -> Result<Option<Summary>> {
    let Some(folder) = folder else {
        let summary = tshark.report(Kind::Findings, capture, None, |json| {
            visit(serde_json::from_str(json)?);
            Ok(())
        })?;
        return Ok(Some(summary));
    };
    let summary = folder.write_once(capture, |out| {
        tshark.report(Kind::Findings, capture, None, |json| {
            Ok(writeln!(out, "{json}")?)
        })
    })?;
    saved::read(&folder.file_of(capture), visit)?;
    Ok(summary)
}
