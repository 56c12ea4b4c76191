//! `yangcbor validate`: the constraints that a configuration, an edit or a call breaks.

use std::path::PathBuf;

use anyhow::{Context, Result};
use dissector::constraints::Verdict;
use dissector::device_findings::CONSTRAINT;
use dissector::known_values::KnownValues;
use dissector::report::FindingWithDetail;
use dissector::{Document, Severity};
use serde_json::json;

use crate::commands::check::groups::Groups;
use crate::commands::check::is_ignored;
use crate::commands::decode;
use crate::input::data::Data;
use crate::input::{self, Input};
use crate::outcome::Outcome;
use crate::states::source::Source;
use crate::terminal::{self, Style, counted};
use crate::tshark::{self, Tshark};
use crate::{catalogues, caveats};

/// Check a whole configuration, an edit or a call against must, when and the other constraints
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor validate --schema models/ configuration.json
  yangcbor validate --schema models/ --state dump.cbor edit.yaml
  yangcbor validate --schema models/ --state switch.pcap edit.yaml")]
pub struct Arguments {
    /// JSON, YAML or a payload. Data from the root is a whole configuration, and instances are an edit or a call
    file: PathBuf,

    /// What the device holds: a capture, a log, a payload, JSON or YAML
    #[arg(long, value_name = "SOURCE")]
    state: Option<PathBuf>,

    /// The device's address or name, if the capture in --state has several
    #[arg(long, value_name = "ADDRESS", requires = "state")]
    device: Option<String>,

    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,

    /// Leave out a field, a rule such as when, or a node's path
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,

    #[command(flatten)]
    tshark: tshark::Options,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let library = catalogues::load_for(schemas, arguments.state.as_deref().as_slice())?;
    let name = || input::name(&arguments.file);
    let input = Input::open(&arguments.file).with_context(name)?;
    let data = Data::only_one_in(input, &library).with_context(name)?;
    let mut known = KnownValues::new(&library);
    if let Some(path) = &arguments.state {
        let mut tshark = Tshark::new(&arguments.tshark, schemas)?;
        tshark.track_values();
        let source = Source {
            device: arguments.device.as_deref(),
            ..Source::default()
        };
        known = source.load(path, &tshark, &library)?.values;
    }
    let document = data.decode(&library, true);
    let mut verdict = known.check(&document);
    for legal in verdict
        .breaches
        .extract_if(.., |breach| breach.is_mended_by_device)
    {
        caveats::note(&legal.path, &legal.text);
    }
    // A module that no catalogue has is only a note, but nothing in it is checked.
    let mut kinds = document
        .findings
        .iter()
        .map(|finding| finding.rule.class().kind());
    if kinds.any(|kind| kind.casts_doubt) {
        decode::say_errors(library.all_defects());
        verdict.undecided += 1;
        verdict
            .first_undecided
            .push("what the catalogues lack".into());
    }

    let mut groups = Groups::default();
    for line in lines(&document, &verdict)? {
        if !is_ignored(&arguments.ignore, &line.finding) {
            groups.add(&arguments.file, line);
        }
    }
    match arguments.format {
        Style::Json => {
            terminal::print_json(&json!({"findings": groups, "undecided": verdict.undecided}))?
        }
        Style::Text => {
            terminal::print_coloured(&groups.to_string())?;
            say_what_is_left(&verdict, groups.is_empty());
        }
    }
    Ok(Outcome::findings_if(!groups.is_empty()))
}

/// The payload's own faults and then the broken constraints, as `check` would have them.
fn lines(document: &Document<'_>, verdict: &Verdict) -> serde_json::Result<Vec<FindingWithDetail>> {
    let line =
        |severity, field, rule, node: Option<String>, path: Option<String>, message: &str| {
            serde_json::from_value(json!({
                "frame": 1, "time": "", "device": "", "severity": severity, "field": field,
                "rule": rule, "node": node, "path": path, "message": message, "detail": "",
            }))
        };
    let mut lines = Vec::new();
    for finding in &document.findings {
        let kind = finding.rule.class().kind();
        if kind.severity > Severity::Note || !kind.casts_doubt {
            let node = finding
                .element
                .and_then(|index| document.elements[index].schema);
            let (node, path) = (
                node.map(|node| node.path()),
                finding.element.map(|index| document.path(index)),
            );
            lines.push(line(
                kind.severity,
                kind.field,
                finding.rule.id(),
                node,
                path,
                &finding.message,
            )?);
        }
    }
    for breach in &verdict.breaches {
        let (node, path) = (Some(breach.node.clone()), Some(breach.path.clone()));
        let message = format!("{}: {}", breach.path, breach.text);
        let mut line: FindingWithDetail = line(
            Severity::Warning,
            CONSTRAINT.field,
            breach.rule(),
            node,
            path,
            &message,
        )?;
        line.detail = breach.place_in_rule().to_string();
        lines.push(line);
    }
    Ok(lines)
}

fn say_what_is_left(verdict: &Verdict, is_clean: bool) {
    if verdict.undecided == 0 {
        if is_clean {
            terminal::say("ok", "no constraint is broken");
        }
        return;
    }
    let count = counted(verdict.undecided as u64, "constraint");
    let start = if is_clean {
        "nothing is known to be broken; "
    } else {
        ""
    };
    terminal::say("note", format_args!("{start}undecided: {count}"));
    for words in &verdict.first_undecided {
        terminal::say("note", format_args!("undecided: {words}"));
    }
}
