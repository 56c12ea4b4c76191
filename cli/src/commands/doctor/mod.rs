//! `yangcbor doctor`: why the plugin does not show, and the fix.

mod extcap;
mod plugin;
mod plugin_file;
mod settings;
mod verdict;

use std::path::PathBuf;

use anyhow::Result;
use verdict::Verdict;

use crate::outcome::Outcome;
use crate::tshark::installation::{Installation, Obstacle};
use crate::{terminal, tshark};

const HOW_TO_GET_TSHARK: &str = if cfg!(target_os = "linux") {
    "install it (on Debian: apt install tshark)"
} else {
    "install Wireshark with its component TShark"
};

/// Find out why the plugin does not show in Wireshark, and what to do
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  yangcbor doctor\n  yangcbor doctor --tshark /opt/wireshark/bin/tshark"
)]
pub struct Arguments {
    #[command(flatten)]
    program: tshark::Program,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let program = arguments.program.path();
    let mut verdicts = Vec::new();
    match Installation::of(program) {
        Ok(wireshark) => {
            verdicts.push(Verdict::Fine(format!(
                "{} is Wireshark {}",
                program.display(),
                wireshark.version
            )));
            verdicts.extend(plugin::examine(program, &wireshark));
            // A tshark that crashes cannot list its interfaces.
            if !wireshark.is_stopped_by_own_plugin {
                verdicts.push(extcap::examine(program, &wireshark));
            }
        }
        Err(obstacle) => {
            let cause = format!("{} {obstacle}", program.display());
            let remedy = match obstacle {
                Obstacle::NotTshark => format!("{HOW_TO_GET_TSHARK}, or name it with --tshark"),
                Obstacle::Crashes { remedy, .. } => remedy,
            };
            verdicts.push(Verdict::problem(cause, remedy));
        }
    }
    verdicts.push(settings::protocols());
    verdicts.extend(settings::schemas(schemas));
    let report: String = verdicts.iter().map(Verdict::to_string).collect();
    terminal::print_coloured(&report)?;
    Ok(Outcome::findings_if(
        verdicts.iter().any(Verdict::is_problem),
    ))
}
