//! `yangcbor diff`: what differs between two configurations, and the edit that turns one into the other.

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::{panic, thread};

use anyhow::{Result, anyhow, bail, ensure};
use dissector::known_values::{Comparison, Scope};
use dissector::typed_path::Selector;
use serde_json::value::RawValue;
use sid_db::Library;

use crate::input::{self, pipes};
use crate::outcome::Outcome;
use crate::states::difference;
use crate::states::source::{Loaded, Source};
use crate::terminal::{self, Style, counted};
use crate::tshark::{self, Tshark};
use crate::{catalogues, caveats};

/// Compare two configurations, each from a capture, a log, a payload or a file of data
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 if nothing differs, 1 if something does, 2 on failure.

Examples:
  yangcbor diff works.pcap fails.pcap
  yangcbor diff switch.pcap wanted.yaml
  yangcbor diff switch.pcap switch.pcap --datastore-b /startup-config
  yangcbor diff --format edit switch.pcap backup.json > restore.json")]
pub struct Arguments {
    a: PathBuf,

    /// If this is an edit, only what it mentions is compared
    b: PathBuf,

    /// Compare state too, and not only the configuration
    #[arg(long)]
    all: bool,

    /// Compare only what is at or beneath this path; keys may be left out
    #[arg(long)]
    path: Option<String>,

    #[arg(long, value_enum, default_value_t = Output::Text)]
    format: Output,

    /// The device in A, if that has several
    #[arg(long, value_name = "ADDRESS")]
    device_a: Option<String>,

    /// The device in B, if that has several
    #[arg(long, value_name = "ADDRESS")]
    device_b: Option<String>,

    /// The datastore in A [default: the main one]
    #[arg(long, value_name = "PATH")]
    datastore_a: Option<String>,

    /// The datastore in B [default: the main one]
    #[arg(long, value_name = "PATH")]
    datastore_b: Option<String>,

    /// The last frame of A that counts
    #[arg(long, value_name = "N")]
    frame_a: Option<NonZeroU32>,

    /// The last frame of B that counts
    #[arg(long, value_name = "N")]
    frame_b: Option<NonZeroU32>,

    #[command(flatten)]
    tshark: tshark::Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Output {
    /// For people
    Text,
    /// For programs
    Json,
    /// The instances that turn A into B, as `encode` takes them
    Edit,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    ensure!(
        !(arguments.all && arguments.format == Output::Edit),
        "an edit cannot write state; leave out --all"
    );
    ensure!(
        !(pipes::is_pipe(&arguments.a) && arguments.a == arguments.b),
        "one pipe cannot be both sides; save it to a file"
    );
    let library = catalogues::load_for(schemas, &[&arguments.a, &arguments.b])?;
    let scope = Scope {
        has_state: arguments.all,
        selector: arguments
            .path
            .as_ref()
            .map(|path| select(path, &library))
            .transpose()?,
    };
    let mut sides = load_sides(arguments, schemas, &library)?;
    if arguments.all {
        sides.iter_mut().for_each(|side| side.values.take_as_dump());
    }
    let comparison = sides[0].values.compare(&sides[1].values, &scope);
    say_what_is_not_known(arguments, &sides, &comparison);
    let differs = !comparison.differences.is_empty();
    ensure!(
        differs || !sides.iter().any(|side| side.has_unread),
        "nothing differs in what could be read, but some nodes could not; give their models with --schema"
    );
    match arguments.format {
        Output::Text => difference::print_found(&comparison.differences, Style::Text)?,
        Output::Json => difference::print_found(&comparison.differences, Style::Json)?,
        Output::Edit => {
            let edit = comparison.edit.map_err(|path| {
                anyhow!("no edit can give {path} without replacing what is above it, and B does not show all of that")
            })?;
            terminal::print_json(&RawValue::from_string(edit)?)?;
        }
    }
    Ok(Outcome::findings_if(differs))
}

/// Only nodes of a catalogue are compared, so a path that none has can only be a slip.
fn select(path: &str, library: &Library) -> Result<Selector> {
    match Selector::new(path, library) {
        (selector, None) => Ok(selector),
        (_, Some(miss)) => bail!("--path {path}: {miss}"),
    }
}

/// Reads both sides at the same time.
fn load_sides<'l>(
    arguments: &Arguments,
    schemas: &[PathBuf],
    library: &'l Library,
) -> Result<[Loaded<'l>; 2]> {
    let mut tshark = Tshark::new(&arguments.tshark, schemas)?;
    tshark.track_values();
    let load = |path, device: &Option<String>, datastore: &Option<String>, frame| {
        let (device, datastore) = (device.as_deref(), datastore.as_deref());
        let side = Source {
            device,
            datastore,
            frame,
        }
        .load(path, &tshark, library)?;
        ensure!(
            !side.values.is_blank(),
            "{}: it has no node of a known datastore",
            input::name(path)
        );
        Ok(side)
    };
    thread::scope(|scope| {
        let Arguments { a, b, .. } = arguments;
        let second = scope.spawn(|| {
            load(
                b,
                &arguments.device_b,
                &arguments.datastore_b,
                arguments.frame_b,
            )
        });
        let first = load(
            a,
            &arguments.device_a,
            &arguments.datastore_a,
            arguments.frame_a,
        );
        let second = second
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause));
        Ok([first?, second?])
    })
}

fn say_what_is_not_known(arguments: &Arguments, sides: &[Loaded<'_>; 2], comparison: &Comparison) {
    let paths = [&arguments.a, &arguments.b];
    for ((path, side), unknown) in paths.into_iter().zip(sides).zip(comparison.unknown) {
        let name = input::name(path);
        if unknown > 0 {
            let values = counted(unknown as u64, "value");
            caveats::note(
                name,
                format_args!("not known here, and so not compared: {values} of the other side"),
            );
        } else if !side.values.is_complete() && arguments.path.is_none() {
            caveats::note(
                name,
                "it does not show all of the configuration; the rest is not known",
            );
        }
    }
    if comparison.compared == 0 && comparison.differences.is_empty() {
        terminal::say(
            "note",
            "no value is known on both sides, so none was compared",
        );
    }
}
