//! Runs the real tshark, with no shell between.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fmt};

use anyhow::{Context, Result, anyhow, bail};
use serde::Deserialize;

use crate::{catalogues, terminal};

#[derive(clap::Args)]
pub struct Program {
    /// The tshark to run
    #[arg(
        id = "tshark",
        long = "tshark",
        env = "YANGCBOR_TSHARK",
        default_value = "tshark",
        value_name = "PROGRAM"
    )]
    pub path: PathBuf,
}

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    program: Program,

    /// More options for tshark, such as -d udp.port==10003,udpnotif
    #[arg(last = true, value_name = "TSHARK OPTIONS")]
    extra: Vec<OsString>,
}

/// A failure that every other capture would meet too.
#[derive(Debug)]
pub struct Unusable(String);

impl fmt::Display for Unusable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; `yangcbor doctor` says what to do", self.0)
    }
}

impl std::error::Error for Unusable {}

#[derive(Deserialize)]
struct Counts {
    payloads: u64,
    unrecognised: u64,
    cut: u64,
}

impl Counts {
    /// Little or no output would otherwise pass for a clean capture.
    fn explain(&self, capture: &Path) {
        let Self {
            payloads,
            unrecognised,
            cut,
        } = *self;
        let note =
            |text: &str| terminal::say("note", format_args!("{}: {text}", capture.display()));
        if payloads == 0 {
            note(
                "found no YANG-CBOR payload; another port needs Decode As, such as -- -d udp.port==7777,coap",
            );
        }
        if unrecognised > 0 {
            note(&format!(
                "no catalogue fits {unrecognised} of {payloads} payloads; give their models with --schema"
            ));
        }
        if cut > 0 {
            note(&format!(
                "the snapshot length cut {cut} of {payloads} payloads short"
            ));
        }
    }
}

pub struct Tshark<'a> {
    options: &'a Options,
    schema_option: Option<OsString>,
}

impl<'a> Tshark<'a> {
    pub fn new(options: &'a Options, schemas: &[PathBuf]) -> Result<Self> {
        catalogues::require_existing(schemas)?;
        let joined = env::join_paths(catalogues::listed(schemas))
            .context("Wireshark cannot take this --schema path")?;
        let schema_option = (!schemas.is_empty())
            .then(|| ["yangcbor.schema_path:".into(), joined].join("".as_ref()));
        Ok(Self {
            options,
            schema_option,
        })
    }

    /// The display filter among the user's options. A report ignores `-Y` unless it is told of it.
    fn display_filter(&self) -> Option<String> {
        let mut options = self
            .options
            .extra
            .iter()
            .map(|option| option.to_string_lossy());
        let option =
            options.find(|option| option.starts_with("-Y") || option == "--display-filter")?;
        option
            .strip_prefix("-Y")
            .filter(|joined| !joined.is_empty())
            .map(Into::into)
            .or_else(|| Some(options.next()?.into()))
    }

    /// Hands `line` each line of the plugin's `-z yangcbor,REPORT` for the first `frames` of a capture.
    pub fn report(
        &self,
        report: &str,
        capture: &Path,
        frames: Option<u32>,
        mut line: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let program = &self.options.program.path;
        let mut messages = tempfile::tempfile()?;
        let filter = self
            .display_filter()
            .map(|filter| format!(",{filter}"))
            .unwrap_or_default();
        let mut command = Command::new(program);
        command
            .args([
                "-n",
                "-q",
                "-z",
                &format!("yangcbor,{report}{filter}"),
                "-z",
                "yangcbor,counts",
                "-r",
            ])
            .arg(capture);
        command.args(
            frames
                .iter()
                .flat_map(|frames| ["-c".into(), frames.to_string()]),
        );
        // Only `state` needs the devices' values, and they take memory.
        command.args([
            "-o",
            if report == "state" {
                "yangcbor.track_values:TRUE"
            } else {
                "yangcbor.track_values:FALSE"
            },
        ]);
        command.args(
            self.schema_option
                .iter()
                .flat_map(|option| ["-o".as_ref(), option.as_os_str()]),
        );
        command
            .args(&self.options.extra)
            .stdout(Stdio::piped())
            .stderr(messages.try_clone()?);
        let mut child = command
            .spawn()
            .map_err(|error| Unusable(format!("cannot run {}: {error}", program.display())))?;

        let mut output = BufReader::with_capacity(
            1 << 16,
            child.stdout.take().context("tshark has no output")?,
        );
        let (mut text, mut counts) = (Vec::new(), None);
        let mut read_all = || -> Result<()> {
            while output.read_until(b'\n', &mut text)? > 0 {
                match str::from_utf8(&text).map(str::trim_end) {
                    Ok(text) if text.starts_with("{\"payloads\"") => {
                        counts = Some(serde_json::from_str::<Counts>(text)?)
                    }
                    Ok(text) if text.starts_with("{\"") => line(text)?,
                    // The user's options may make tshark print other things too.
                    _ => {}
                }
                text.clear();
            }
            Ok(())
        };
        let read = read_all().inspect_err(|_| drop(child.kill()));
        let status = child.wait()?;
        read?;
        if status.success() {
            counts
                .filter(|_| frames.is_none())
                .inspect(|counts| counts.explain(capture));
            return Ok(());
        }
        text.clear();
        messages
            .rewind()
            .and_then(|()| messages.take(1 << 16).read_to_end(&mut text))?;
        let messages = String::from_utf8_lossy(&text);
        if messages.contains("Invalid -z argument \"yangcbor")
            || messages.contains("\"yangcbor.track_values")
        {
            bail!(Unusable("tshark has not loaded the yangcbor plugin".into()));
        }
        let lines = messages
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with("Running as user"));
        let cause = lines
            .take(4)
            .map(|line| line.trim_start_matches("tshark: "))
            .collect::<Vec<_>>()
            .join(" ");
        Err(if cause.is_empty() {
            anyhow!("tshark ended with {status}")
        } else {
            anyhow!(cause)
        })
    }
}
