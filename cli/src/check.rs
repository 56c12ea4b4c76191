//! `yangcbor check`: the findings in some captures, grouped by node and cause.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::captures::{self, Batch};
use crate::terminal::{self, Style, safe};
use crate::tshark::{self, Tshark};
use crate::{Outcome, catalogues};

/// List what is wrong in some captures, grouped by node and cause
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor check --schema models/ captures/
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

#[derive(Deserialize)]
struct Finding {
    #[serde(flatten)]
    cause: Cause,
    #[serde(flatten)]
    example: Example,
}

/// In the order of the report: errors first.
#[derive(Clone, Copy, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Cause {
    severity: Severity,
    field: String,
    node: Option<String>,
    rule: Option<String>,
}

#[derive(Deserialize, Serialize)]
struct Example {
    #[serde(default)]
    file: String,
    frame: u32,
    device: String,
    path: Option<String>,
    message: String,
}

#[derive(Serialize)]
struct Group {
    #[serde(flatten)]
    cause: Cause,
    count: u64,
    files: u64,
    first: Example,
}

/// By cause and, for the fields whose causes differ only there, by message.
type Groups = BTreeMap<(Cause, String), Group>;

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let tshark = Tshark::new(&arguments.tshark, schemas)?;
    let all = Mutex::new(Groups::new());
    let outcome = arguments.batch.run(|_, capture| {
        let mut own = Groups::new();
        let result = for_each_line(arguments, &tshark, capture, |line| {
            add(&mut own, arguments, capture, serde_json::from_str(line)?);
            Ok(())
        });
        merge(&mut all.lock().unwrap_or_else(PoisonError::into_inner), own);
        result
    })?;
    let groups: Vec<_> = all
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .into_values()
        .collect();
    match arguments.format {
        Style::Json => terminal::print_json(&serde_json::json!({ "findings": groups }))?,
        Style::Text if groups.is_empty() && outcome == Outcome::Clean => {
            terminal::say("ok", "no findings")
        }
        Style::Text => groups.iter().try_for_each(print_group)?,
    }
    Ok(outcome.max(Outcome::findings_if(
        groups
            .iter()
            .any(|group| group.cause.severity != Severity::Note),
    )))
}

/// A capture that is skipped still counts: its findings are read from its file.
fn for_each_line(
    arguments: &Arguments,
    tshark: &Tshark<'_>,
    capture: &Path,
    mut visit: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let Some(folder) = &arguments.batch.output_dir else {
        return tshark.report("findings", capture, None, visit);
    };
    let write = |out: &mut dyn Write| {
        tshark.report("findings", capture, None, |line| {
            Ok(writeln!(out, "{line}")?)
        })
    };
    let saved = captures::write_once(folder, capture, "findings.ndjson", write)?;
    BufReader::new(File::open(saved)?)
        .lines()
        .try_for_each(|line| visit(&line?))
}

fn add(
    groups: &mut Groups,
    arguments: &Arguments,
    capture: &Path,
    Finding { cause, example }: Finding,
) {
    let names = [Some(&cause.field), cause.rule.as_ref(), cause.node.as_ref()];
    if arguments
        .ignore
        .iter()
        .any(|ignored| names.contains(&Some(ignored)))
        || (cause.severity == Severity::Note && !arguments.notes)
    {
        return;
    }
    let detail = match &*cause.field {
        "yangcbor.schema_error" => &example.message,
        "coreconf.error" => example.message.split(" at /").next().unwrap_or_default(),
        _ => "",
    };
    let key = (cause.clone(), detail.to_owned());
    let first = Example {
        file: capture.to_string_lossy().into(),
        message: catalogues::with_own_advice(&example.message),
        ..example
    };
    groups
        .entry(key)
        .or_insert(Group {
            cause,
            count: 0,
            files: 1,
            first,
        })
        .count += 1;
}

fn merge(all: &mut Groups, own: Groups) {
    for (key, mut group) in own {
        if let Some(other) = all.remove(&key) {
            (group.count, group.files) = (group.count + other.count, group.files + other.files);
            // Whichever job ends first, the example is the same.
            group.first = std::cmp::min_by(group.first, other.first, |a, b| a.file.cmp(&b.file));
        }
        all.insert(key, group);
    }
}

fn print_group(
    Group {
        cause,
        count,
        files,
        first,
    }: &Group,
) -> Result<()> {
    let severity = terminal::coloured(["error", "warning", "note"][cause.severity as usize]);
    let rule = cause
        .rule
        .as_ref()
        .map(|rule| format!(" ({rule})"))
        .unwrap_or_default();
    let node = cause
        .node
        .as_ref()
        .map(|node| format!(" at {}", safe(node)))
        .unwrap_or_default();
    let times = match (count, files) {
        (1, _) => "once, in".into(),
        (_, 1) => format!("{count} times, first in"),
        _ => format!("{count} times in {files} captures, first in"),
    };
    let (message, file) = (safe(&first.message), safe(&first.file));
    Ok(writeln!(
        anstream::stdout(),
        "{severity}: {}{rule}{node}\n  {message}\n  {times} {file}, frame {}",
        cause.field,
        first.frame
    )?)
}
