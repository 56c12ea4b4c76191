//! `yangcbor state`: what a capture shows of a device's datastore, and how that changes.

use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use dissector::report::{DatastoreState, Kind};
use sid_db::Library;

use crate::input::{Input, pipes};
use crate::outcome::Outcome;
use crate::states::snapshot::{Snapshot, refuse_misleading_options, restore};
use crate::states::{choice, difference};
use crate::terminal::{self, Style};
use crate::tshark::{self, Tshark};
use crate::{catalogues, caveats};

/// Show a device's known datastore as RFC 7951 JSON, or what changed between two frames
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor state switch.pcap
  yangcbor state --device 192.0.2.2 --frame 120 switch.pcap
  yangcbor state --datastore /startup-config switch.pcap
  yangcbor state --config switch.pcap > backup.json
  yangcbor state --diff 120 480 switch.pcap")]
pub struct Arguments {
    capture: PathBuf,

    /// The device's address or name, if the capture has several
    #[arg(long, value_name = "ADDRESS")]
    device: Option<String>,

    /// The datastore's path or identity, such as /startup-config or candidate [default: the main one]
    #[arg(long, value_name = "PATH")]
    datastore: Option<String>,

    /// Stop after this frame
    #[arg(long, value_name = "N", conflicts_with = "diff")]
    frame: Option<NonZeroU32>,

    /// Show the difference between the states after two frames
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"])]
    diff: Option<Vec<NonZeroU32>>,

    /// Leave out the nodes that are config false
    #[arg(long)]
    config: bool,

    /// Fill in the defaults that are known to be in use
    #[arg(long)]
    defaults: bool,

    /// The format of a difference; a datastore is always JSON
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,

    #[command(flatten)]
    tshark: tshark::Options,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let mut tshark = Tshark::new(&arguments.tshark, schemas)?;
    tshark.track_values();
    refuse_misleading_options(
        &tshark,
        arguments.frame.is_some() || arguments.diff.is_some(),
    )?;
    let mut snapshots = take_snapshots(arguments, &tshark)?;
    let all: Vec<_> = snapshots
        .iter()
        .flat_map(|snapshot| &snapshot.states)
        .collect();
    let choice = choice::choose(
        &all,
        arguments.device.as_deref(),
        arguments.datastore.as_deref(),
    )?;

    let mut chosen: Vec<_> = snapshots
        .iter_mut()
        .map(|snapshot| snapshot.take_state(choice.as_ref()?))
        .collect();
    if arguments.config || arguments.defaults {
        let library = catalogues::load_quietly_for(schemas, &[&arguments.capture]);
        for state in chosen.iter_mut().flatten() {
            rewrite(state, arguments, &library)?;
        }
    }
    match &chosen[..] {
        [before, after] => {
            difference::print_between(before.as_ref(), after.as_ref(), arguments.format)?
        }
        [Some(state)] => terminal::print_indented(state.data.get())?,
        _ => terminal::print_indented("{}")?,
    }

    if snapshots.iter().any(|snapshot| snapshot.summary.is_none()) {
        return Ok(Outcome::Failure);
    }
    let latest = snapshots.iter().max_by_key(|snapshot| snapshot.last_frame);
    if latest.is_some_and(|latest| latest.is_of_messages) && arguments.diff.is_some() {
        let text = "its messages only add to what is known, so a node that a later one leaves \
            out does not show as removed; only YANG-Push can remove one";
        caveats::note(arguments.capture.display(), text);
    }
    Ok(latest.map_or(Outcome::Clean, |latest| {
        latest.explain(&tshark, choice.as_ref())
    }))
}

/// Takes two snapshots for a difference, and else one.
fn take_snapshots(arguments: &Arguments, tshark: &Tshark<'_>) -> Result<Vec<Snapshot>> {
    let capture = arguments.capture.as_path();
    let report = match &arguments.diff {
        _ if arguments.config || arguments.defaults => Kind::SavedState,
        Some(_) => Kind::State,
        None => Kind::StateData,
    };
    let take = |file, last_frame| {
        let name = || capture.display().to_string();
        let mut input = Input::open(file).with_context(name)?;
        input.path = capture.into();
        Snapshot::take(tshark, report, input, last_frame).with_context(name)
    };
    let Some(frames) = &arguments.diff else {
        return Ok(vec![take(capture, arguments.frame)?]);
    };
    // tshark reads the capture once for each frame.
    let copy = if pipes::is_pipe(capture) {
        Some(pipes::save(capture).with_context(|| capture.display().to_string())?)
    } else {
        None
    };
    let file = copy.as_ref().map_or(capture, |copy| copy.path());
    frames
        .iter()
        .map(|frame| take(file, Some(*frame)))
        .collect()
}

/// Gives `--config` and `--defaults` their effect on a datastore that was saved.
fn rewrite(state: &mut DatastoreState, arguments: &Arguments, library: &Library) -> Result<()> {
    let mut values = restore(state, library)?;
    ensure!(
        !arguments.defaults || values.add_defaults(),
        "the model's expressions take too many steps to find the defaults"
    );
    let rewritten = DatastoreState::of(values.state(arguments.config, arguments.diff.is_some()))?;
    (state.data, state.values, state.orders) = (rewritten.data, rewritten.values, rewritten.orders);
    Ok(())
}
