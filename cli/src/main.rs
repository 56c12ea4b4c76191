//! The `yangcbor` command.

mod captures;
mod catalogues;
mod check;
mod decode;
mod doctor;
mod export;
mod layout;
mod manual;
mod schema;
mod state;
mod terminal;
mod tshark;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Decode and check YANG-CBOR: single payloads, and whole captures through tshark.
#[derive(Parser)]
#[command(
    name = "yangcbor",
    version,
    arg_required_else_help = true,
    after_help = "\
Exit status: 0 if all is clean, 1 if there are findings, 2 on failure.

Examples:
  echo 'a1 19 06 d8 62 75 70' | yangcbor decode
  yangcbor --schema models/ check captures/
  yangcbor export --format csv switch.pcap > rows.csv"
)]
struct Arguments {
    /// A folder or an archive of .sid, .yang and .yid files; comes before the plugin's own catalogues
    #[arg(long, global = true, value_name = "PATH")]
    schema: Vec<PathBuf>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Decode(decode::Arguments),
    Export(export::Arguments),
    Check(check::Arguments),
    State(state::Arguments),
    Schema(schema::Arguments),
    Doctor(doctor::Arguments),
    /// Write the manual pages and shell completions to a folder
    #[command(hide = true)]
    Manual {
        folder: PathBuf,
    },
}

/// The worse outcome is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Clean,
    Findings,
    Failure,
}

impl Outcome {
    fn findings_if(has_findings: bool) -> Self {
        if has_findings {
            Self::Findings
        } else {
            Self::Clean
        }
    }
}

fn main() -> ExitCode {
    let Arguments { schema, command } = Arguments::parse();
    let result = match command {
        Command::Decode(arguments) => decode::run(&arguments, &schema),
        Command::Export(arguments) => export::run(&arguments, &schema),
        Command::Check(arguments) => check::run(&arguments, &schema),
        Command::State(arguments) => state::run(&arguments, &schema),
        Command::Schema(arguments) => schema::run(&arguments, &schema),
        Command::Doctor(arguments) => doctor::run(&arguments, &schema),
        Command::Manual { folder } => manual::write::<Arguments>(&folder).map(|()| Outcome::Clean),
    };
    let outcome = result.unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return Outcome::Clean;
        }
        terminal::complain(&error);
        Outcome::Failure
    });
    ExitCode::from(outcome as u8)
}

/// A reader such as `head` has seen enough, which is no failure.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
