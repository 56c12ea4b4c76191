//! `yangcbor import`: a log of a serial line as a capture.

use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::ending::write_whole;
use crate::input::log_file::OpenLog;
use crate::input::{data_file, has_magic_number, log_file};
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
    let name = data_file::name(Some(path));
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
    const MAGIC_BYTES: u64 = 16;
    let regular_file = data_file::is_regular(path).then_some(path);
    let mut source = log_file::source_of(regular_file, data_file::open(Some(path))?)?;
    let mut start = Vec::new();
    source.by_ref().take(MAGIC_BYTES).read_to_end(&mut start)?;
    ensure!(!start.is_empty(), "it is empty");
    ensure!(!has_magic_number(&start), "it is a capture already");
    log_file::open(source)
}
