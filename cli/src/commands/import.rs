//! `yangcbor import`: a log of a serial line as a capture.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::ending::write_whole;
use crate::input::log_file::OpenLog;
use crate::input::{self, Input, Kind, log_file};
use crate::outcome::{Outcome, allowing_closed_pipe};
use crate::{captures, recording};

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
    let name = input::name(path);
    let mut log = open(path).with_context(|| name.clone())?;
    if is_to_standard_output {
        let mut out = BufWriter::new(io::stdout());
        let written = log_file::write_pcapng(&mut log, &mut out);
        allowing_closed_pipe(written.and_then(|()| Ok(out.flush()?)))?;
    } else {
        write_whole(output, |out| log_file::write_pcapng(&mut log, out))
            .with_context(|| output.display().to_string())?;
    }
    Ok(log_file::explain(name, &log))
}

fn open(path: &Path) -> Result<OpenLog> {
    let input = Input::open(path)?;
    ensure!(!input.start().is_empty(), "it is empty");
    match input.kind() {
        Kind::Capture => bail!("it is a capture already"),
        Kind::Xml => bail!("it is XML, and no log of a serial line"),
        Kind::Log { .. } | Kind::Messages(_) | Kind::Other => log_file::open(input),
    }
}
