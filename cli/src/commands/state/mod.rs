//! `yangcbor state`: what a capture shows of a device's datastore, and how that changes.

pub mod choice;
mod difference;

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use dissector::report::{DatastoreState, Kind, Summary};

use crate::input::{self, Input, pipes};
use crate::outcome::Outcome;
use crate::terminal::{self, Style, counted};
use crate::tshark::{self, Tshark};
use crate::{caveats, layout};
use choice::Choice;

/// Show a device's known datastore as RFC 7951 JSON, or what changed between two frames
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor state switch.pcap
  yangcbor state --device 192.0.2.2 --frame 120 switch.pcap
  yangcbor state --datastore /startup-config switch.pcap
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

    /// The format of a difference; a datastore is always JSON
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,

    #[command(flatten)]
    tshark: tshark::Options,
}

/// All that is known after some frame, or at the end.
struct Snapshot {
    last_frame: Option<NonZeroU32>,
    states: Vec<DatastoreState>,
    /// The report's summary, or `None` if the capture is damaged.
    summary: Option<Summary>,
    /// Whether the input is a file of messages, and no capture.
    is_of_messages: bool,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let mut tshark = Tshark::new(&arguments.tshark, schemas)?;
    tshark.track_values();
    refuse_misleading_options(arguments, &tshark)?;
    let snapshots = take_snapshots(arguments, &tshark)?;
    let all: Vec<_> = snapshots
        .iter()
        .flat_map(|snapshot| &snapshot.states)
        .collect();
    let choice = choice::choose(
        &all,
        arguments.device.as_deref(),
        arguments.datastore.as_deref(),
    )?;

    let chosen: Vec<_> = snapshots
        .iter()
        .map(|snapshot| choice.as_ref()?.find_in(&snapshot.states))
        .collect();
    match chosen[..] {
        [before, after] => difference::print(before, after, arguments.format)?,
        [Some(state)] => terminal::print(&layout::indented_json(state.data.get()))?,
        _ => terminal::print(&layout::indented_json("{}"))?,
    }

    if snapshots.iter().any(|snapshot| snapshot.summary.is_none()) {
        return Ok(Outcome::Failure);
    }
    let latest = snapshots.iter().max_by_key(|snapshot| snapshot.last_frame);
    Ok(latest.map_or(Outcome::Clean, |latest| {
        latest.explain(arguments, &tshark, choice.as_ref())
    }))
}

fn refuse_misleading_options(arguments: &Arguments, tshark: &Tshark<'_>) -> Result<()> {
    ensure!(
        !tshark.user_options.has_filter(),
        "state learns from every frame, so it takes no -Y or -R; \
         use --device or --frame, or first save the frames with tshark -Y FILTER -w FILE"
    );
    let names_frames = arguments.frame.is_some() || arguments.diff.is_some();
    ensure!(
        !(names_frames && tshark.user_options.limits_frames()),
        "tshark's limit on frames would take the place of --frame or --diff; leave it out"
    );
    Ok(())
}

/// Takes two snapshots for a difference, and else one.
fn take_snapshots(arguments: &Arguments, tshark: &Tshark<'_>) -> Result<Vec<Snapshot>> {
    let capture = arguments.capture.as_path();
    let Some(frames) = &arguments.diff else {
        let only = Snapshot::take(arguments, tshark, capture, arguments.frame)?;
        return Ok(vec![only]);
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
        .map(|frame| Snapshot::take(arguments, tshark, file, Some(*frame)))
        .collect()
}

impl Snapshot {
    /// Reads the states up to `last_frame`. `file` is the capture, or a copy of it.
    fn take(
        arguments: &Arguments,
        tshark: &Tshark<'_>,
        file: &Path,
        last_frame: Option<NonZeroU32>,
    ) -> Result<Self> {
        let name = || arguments.capture.display().to_string();
        let mut input = Input::open(file).with_context(name)?;
        input.path.clone_from(&arguments.capture);
        let kind = input.kind();
        let mut states = Vec::new();
        let result = tshark.report_on(Kind::State, input, kind, last_frame, |json| {
            states.push(serde_json::from_str(json)?);
            Ok(())
        });
        let summary = match result.with_context(name) {
            Ok(summary) => Some(summary),
            Err(error) if states.is_empty() => return Err(error),
            // A capture that is cut short has still shown what came before.
            Err(error) => {
                terminal::complain(&error);
                None
            }
        };
        Ok(Self {
            last_frame,
            states,
            summary,
            is_of_messages: matches!(kind, input::Kind::Messages(_)),
        })
    }

    /// Says why the values may not be the device's.
    fn explain(
        &self,
        arguments: &Arguments,
        tshark: &Tshark<'_>,
        choice: Option<&Choice>,
    ) -> Outcome {
        let Some(summary) = &self.summary else {
            return Outcome::Failure;
        };
        let capture = &arguments.capture;
        let frames = summary.traffic.frames;
        let scope = match self.last_frame {
            Some(last) if u64::from(last.get()) <= frames => {
                format!("{} up to frame {last}", capture.display())
            }
            Some(_) => {
                caveats::note(
                    capture.display(),
                    format_args!("it has only {}", counted(frames, "frame")),
                );
                capture.display().to_string()
            }
            None => capture.display().to_string(),
        };
        caveats::explain_counts(&scope, summary, tshark);
        if self.is_of_messages && arguments.diff.is_some() {
            let text = "its messages only add to what is known, so a node that a later one leaves \
                        out does not show as removed; only YANG-Push can remove one";
            caveats::note(capture.display(), text);
        }
        match choice {
            Some(choice) => choice.say_alternatives(),
            None if summary.counts.payloads > 0 => {
                caveats::note(&scope, "no payload shows what a datastore holds")
            }
            None => {}
        }
        let caveats: Vec<_> = summary
            .caveats
            .iter()
            .filter(|caveat| !caveats::is_explained(caveat, summary))
            .filter(|caveat| choice.is_none_or(|choice| choice.may_concern(&caveat.first)))
            .collect();
        let outcome = caveats::list(&scope, &caveats);
        // The values from before a reset of the session (`tshark -M`) are missing,
        // so a script must not take the state for complete.
        outcome.max(Outcome::findings_if(summary.session_resets > 0))
    }
}
