//! `yangcbor state`: what a capture shows of a device's datastore, and how that changes.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use dissector::Endpoint;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::terminal::{self, Style, safe};
use crate::tshark::{self, Tshark};
use crate::{Outcome, layout};

/// Show a device's known datastore as RFC 7951 JSON, or what changed between two frames
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor state switch.pcap
  yangcbor state --device 192.0.2.2 --frame 120 switch.pcap
  yangcbor state --diff 120 480 switch.pcap")]
pub struct Arguments {
    capture: PathBuf,

    /// The device's address, if the capture has several
    #[arg(long, value_name = "ADDRESS")]
    device: Option<Endpoint>,

    /// Stop after this frame
    #[arg(long, value_name = "N", conflicts_with = "diff")]
    frame: Option<NonZeroU32>,

    /// Show the difference between the states after two frames
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"])]
    diff: Option<Vec<NonZeroU32>>,

    /// The format of a difference; a datastore is always JSON
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,

    #[command(flatten)]
    tshark: tshark::Options,
}

#[derive(Deserialize)]
struct State {
    device: String,
    data: Box<RawValue>,
    values: Values,
}

/// Each value's JSON, by its path.
type Values = BTreeMap<String, Box<RawValue>>;

#[derive(Serialize)]
struct Difference<'a> {
    path: &'a str,
    from: Option<&'a RawValue>,
    to: Option<&'a RawValue>,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let tshark = Tshark::new(&arguments.tshark, schemas)?;
    let mut outcome = Outcome::Clean;
    let mut states_after = |frame: Option<NonZeroU32>| -> Result<Vec<State>> {
        let mut states = Vec::new();
        let add = |line: &str| {
            states.push(serde_json::from_str::<State>(line)?);
            Ok(())
        };
        let result = tshark.report("state", &arguments.capture, frame.map(NonZeroU32::get), add);
        match result.with_context(|| arguments.capture.display().to_string()) {
            Err(error) if states.is_empty() => return Err(error),
            // A capture that is cut short has still shown what came before.
            Err(error) => {
                terminal::complain(&error);
                outcome = Outcome::Failure;
            }
            Ok(()) => {}
        }
        Ok(states)
    };
    if let Some(&[from, to]) = arguments.diff.as_deref() {
        let (before, after) = (states_after(Some(from))?, states_after(Some(to))?);
        let device = choose(arguments.device, before.iter().chain(&after))?;
        let values = |states: Vec<State>| {
            states
                .into_iter()
                .find(|state| Some(&state.device) == device.as_ref())
                .map(|state| state.values)
        };
        print_difference(
            &values(before).unwrap_or_default(),
            &values(after).unwrap_or_default(),
            arguments.format,
        )?;
    } else {
        let states = states_after(arguments.frame)?;
        let device = choose(arguments.device, states.iter())?;
        let data = states
            .iter()
            .find(|state| Some(&state.device) == device.as_ref())
            .map_or("{}", |state| state.data.get());
        io::stdout().write_all(layout::indented_json(data).as_bytes())?;
    }
    Ok(outcome)
}

/// The one device that is meant; `None` if no device's values are known yet.
fn choose<'a>(
    wanted: Option<Endpoint>,
    states: impl Iterator<Item = &'a State>,
) -> Result<Option<String>> {
    let mut known: Vec<_> = states.map(|state| &*state.device).collect();
    known.sort_unstable();
    known.dedup();
    let is_exact = |name: &str| wanted.is_some_and(|wanted| wanted.as_device().to_string() == name);
    let has_exact = known.iter().any(|name| is_exact(name));
    let is_meant = |name: &&&str| match wanted {
        Some(_) if has_exact => is_exact(name),
        Some(wanted) => name.parse().is_ok_and(|device| wanted.covers(&device)),
        None => true,
    };
    match known.iter().filter(is_meant).collect::<Vec<_>>()[..] {
        [only] => Ok(Some((*only).into())),
        [] if known.is_empty() => Ok(None),
        _ => bail!(
            "choose a device with --device; values are known of {}",
            known.join(", ")
        ),
    }
}

fn print_difference(before: &Values, after: &Values, style: Style) -> Result<()> {
    let paths: std::collections::BTreeSet<_> = before.keys().chain(after.keys()).collect();
    let all = paths.into_iter().map(|path| Difference {
        path,
        from: before.get(path).map(|v| &**v),
        to: after.get(path).map(|v| &**v),
    });
    let differences: Vec<_> = all
        .filter(|found| found.from.map(RawValue::get) != found.to.map(RawValue::get))
        .collect();
    if style == Style::Json {
        return terminal::print_json(&differences);
    }
    for Difference { path, from, to } in differences {
        let line = match (from, to) {
            (Some(from), Some(to)) => format!("~ {path}: {from} -> {to}"),
            (None, Some(added)) => format!("+ {path}: {added}"),
            (Some(removed), None) => format!("- {path}: {removed}"),
            (None, None) => continue,
        };
        writeln!(io::stdout(), "{}", safe(line))?;
    }
    Ok(())
}
