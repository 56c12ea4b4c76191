//! `yangcbor import`: a log of a serial line or of a NETCONF client as a capture.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::ending::write_whole;
use crate::input::{self, Input, Kind, Syntax, log_file, netconf_log};
use crate::outcome::{Outcome, allowing_closed_pipe};
use crate::{captures, recording};

/// Turn a log into a capture: ncclient's, libnetconf2's, mup1cc's, a terminal's in hex, or the raw bytes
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
    let input = open(path).with_context(|| name.clone())?;
    if let Kind::NetconfLog(form) = input.kind() {
        let mut counts = None;
        write(output, is_to_standard_output, |out| {
            counts = Some(netconf_log::write_pcapng(input, form, out)?);
            Ok(())
        })?;
        return Ok(counts.map_or(Outcome::Clean, |counts| netconf_log::explain(name, &counts)));
    }
    let mut log = log_file::open(input).with_context(|| name.clone())?;
    write(output, is_to_standard_output, |out| {
        log_file::write_pcapng(&mut log, out)
    })?;
    Ok(log_file::explain(name, &log))
}

fn write(
    output: &Path,
    is_to_standard_output: bool,
    content: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if !is_to_standard_output {
        return write_whole(output, content).with_context(|| output.display().to_string());
    }
    let mut out = BufWriter::new(io::stdout());
    allowing_closed_pipe(content(&mut out).and_then(|()| Ok(out.flush()?)))
}

fn open(path: &Path) -> Result<Input> {
    let input = Input::open(path)?;
    ensure!(!input.start().is_empty(), "it is empty");
    match input.kind() {
        Kind::Capture => bail!("it is a capture already"),
        Kind::Messages(Syntax::Xml) => {
            bail!("it is one payload in XML, and no log; `yangcbor decode` reads it")
        }
        Kind::NetconfLog(_) | Kind::Log { .. } | Kind::Messages(_) | Kind::Other => Ok(input),
    }
}
