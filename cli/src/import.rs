//! `yangcbor import`: a log of a serial line as a capture.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use line_logs::Log;

use crate::outcome::{Outcome, allowing_closed_pipe};
use crate::{captures, log_file, recording};

/// Turn a log of a serial line into a capture: mup1cc's, a terminal's in hex, or the raw bytes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor import terminal.log --output switch.pcapng
  mup1cc -s info -d /dev/ttyACM0 -m get | yangcbor import - --output switch.pcapng")]
pub struct Arguments {
    /// The log; - is standard input
    log: PathBuf,

    /// The pcapng file to write; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let Arguments { log: path, output } = arguments;
    let is_to_standard_output = recording::is_standard_output(output)?;
    ensure!(
        is_to_standard_output || captures::real_path(path) != captures::real_path(output),
        "--output would overwrite the log"
    );
    let name = if path == Path::new("-") {
        "standard input".into()
    } else {
        path.display().to_string()
    };
    let log = read(path).with_context(|| name.clone())?;
    let capture = log_file::as_pcapng(&log)?;
    if is_to_standard_output {
        let mut out = io::stdout();
        allowing_closed_pipe(
            out.write_all(&capture)
                .and_then(|()| out.flush())
                .map_err(Into::into),
        )?;
    } else {
        fs::write(output, capture).with_context(|| output.display().to_string())?;
    }
    Ok(log_file::explain(name, &log))
}

fn read(path: &Path) -> Result<Log> {
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().read_to_end(&mut bytes)?;
    } else {
        bytes = fs::read(path)?;
    }
    ensure!(!bytes.is_empty(), "it is empty");
    ensure!(
        !captures::has_magic_number(&bytes),
        "it is a capture already"
    );
    log_file::read(&bytes)
}
