//! The `yangcbor` command.
//!
//! [`commands`] has the subcommands. The other modules are what they share:
//!
//! - [`input`] tells captures, logs, JSON, YAML and payloads apart, and reads all but the captures.
//! - [`tshark`] runs tshark on one capture, and [`captures`] on many at once. [`caveats`] says what
//!   casts doubt on a result.
//! - [`states`] gets what a device holds from any of those.
//! - [`catalogues`] and [`profile`] find the user's models and settings.
//! - [`recording`] writes the capture of a serial line.
//!
//! Data goes to standard output. All else goes through [`terminal`], which escapes it.
//! [`ending`] sees to it that no temporary file and no tshark outlasts the command.

mod captures;
mod catalogues;
mod caveats;
mod commands;
mod ending;
mod input;
mod layout;
mod outcome;
mod profile;
mod recording;
mod states;
mod terminal;
mod tshark;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{
    check, decode, diff, doctor, embed, encode, export, extcap, extract, import, install, manual,
    schema, size, state, tap, validate,
};
use outcome::Outcome;

/// Decode, check and encode YANG data in CBOR and JSON: single payloads, and whole captures through tshark.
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
  yangcbor export --format csv switch.pcap > rows.csv
  yangcbor tap /dev/ttyACM0 --output switch.pcapng"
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
    Encode(encode::Arguments),
    Export(export::Arguments),
    Check(check::Arguments),
    Validate(validate::Arguments),
    State(state::Arguments),
    Diff(diff::Arguments),
    Size(size::Arguments),
    Tap(tap::Arguments),
    Import(import::Arguments),
    Embed(embed::Arguments),
    Extract(extract::Arguments),
    Schema(schema::Arguments),
    Install(install::Arguments),
    Uninstall(install::Removal),
    Doctor(doctor::Arguments),
    /// Write the manual pages and shell completions to a folder
    #[command(hide = true)]
    Manual {
        folder: PathBuf,
    },
}

fn run() -> anyhow::Result<Outcome> {
    if extcap::is_called() {
        return extcap::run();
    }
    // On Windows, no shell expands `*.pcap`.
    let Arguments { schema, command } = Arguments::parse_from(wild::args_os());
    match command {
        Command::Decode(arguments) => decode::run(&arguments, &schema),
        Command::Encode(arguments) => encode::run(&arguments, &schema),
        Command::Export(arguments) => export::run(&arguments, &schema),
        Command::Check(arguments) => check::run(&arguments, &schema),
        Command::Validate(arguments) => validate::run(&arguments, &schema),
        Command::State(arguments) => state::run(&arguments, &schema),
        Command::Diff(arguments) => diff::run(&arguments, &schema),
        Command::Size(arguments) => size::run(&arguments, &schema),
        Command::Tap(arguments) => tap::run(&arguments),
        Command::Import(arguments) => import::run(&arguments),
        Command::Embed(arguments) => embed::run(&arguments, &schema),
        Command::Extract(arguments) => extract::run(&arguments, &schema),
        Command::Schema(arguments) => schema::run(&arguments, &schema),
        Command::Install(arguments) => install::run(&arguments),
        Command::Uninstall(arguments) => install::remove(&arguments),
        Command::Doctor(arguments) => doctor::run(&arguments, &schema),
        Command::Manual { folder } => manual::write::<Arguments>(&folder).map(|()| Outcome::Clean),
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(outcome) => outcome.into(),
        Err(error) => {
            terminal::complain(&error);
            Outcome::Failure.into()
        }
    }
}
