//! `yangcbor doctor`: why the plugin does not show, and the fix.

mod extcap;
mod installation;
mod program;
mod settings;
mod verdict;

use std::path::PathBuf;

use anyhow::Result;

use crate::outcome::Outcome;
use crate::{terminal, tshark};
use verdict::Verdict;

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
    let mut verdicts = installation::examine(&arguments.program.path);
    verdicts.extend(extcap::examine(&arguments.program.path));
    verdicts.push(settings::protocols());
    verdicts.extend(settings::schemas(schemas));
    let report: String = verdicts.iter().map(Verdict::to_string).collect();
    terminal::print_coloured(&report)?;
    Ok(Outcome::findings_if(
        verdicts.iter().any(Verdict::is_problem),
    ))
}
