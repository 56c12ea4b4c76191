//! Runs the real tshark, with no shell between, for one of the plugin's reports.

mod crash;
mod failure;
mod feeder;
pub mod installation;
pub mod program;
mod stream;
mod user_options;

use std::collections::HashSet;
use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufReader, Read, Seek, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, LazyLock, Mutex, Once, OnceLock};

use anyhow::{Context, Result, bail, ensure};
use dissector::Settings;
use dissector::report::{Form, Kind, Summary, WANTED_NAMES};
use sid_db::embedded::CAPTURE_VARIABLE;

use crate::ending::{Running, lock};
use crate::input::{self, Input, Syntax, log_file, messages, netconf_log, pipes};
use crate::{catalogues, profile};
pub use failure::{Unusable, is_of_older_plugin};
use feeder::Feeder;
use stream::Ending;
use user_options::UserOptions;

#[derive(clap::Args)]
pub struct Program {
    /// The tshark to run [default: the one on PATH, or else that of the installed Wireshark]
    #[arg(
        id = "tshark",
        long = "tshark",
        env = "YANGCBOR_TSHARK",
        value_name = "PROGRAM"
    )]
    given: Option<PathBuf>,
}

impl Program {
    pub fn path(&self) -> &Path {
        static USUAL: LazyLock<PathBuf> = LazyLock::new(program::usual_tshark);
        self.given.as_ref().unwrap_or_else(|| &USUAL)
    }
}

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    program: Program,

    /// More options for tshark, such as -d udp.port==7777,coap
    #[arg(last = true, value_name = "TSHARK OPTIONS")]
    extra: Vec<OsString>,
}

pub struct Tshark<'a> {
    options: &'a Options,
    pub user_options: UserOptions,
    /// Whether the plugin is to remember the devices' values, which takes memory.
    tracks_values: bool,
    /// The names of the nodes whose rows are wanted, or none for all rows.
    pub wanted_names: Vec<String>,
    /// The argument of `-o`, if the user has given `--schema`.
    schema_preference: Option<OsString>,
    /// Says once which schema paths are missing, though the report on every capture lists them.
    warning_of_missing_paths: Once,
    explained_logs: Mutex<HashSet<PathBuf>>,
    schemas: &'a [PathBuf],
    /// The settings for files of messages, which are read without tshark.
    own_settings: OnceLock<Arc<Settings>>,
}

impl<'a> Tshark<'a> {
    pub fn new(options: &'a Options, schemas: &'a [PathBuf]) -> Result<Self> {
        catalogues::require_existing(schemas)?;
        let mut schema_preference = None;
        if !schemas.is_empty() {
            let paths = env::join_paths(catalogues::listed(schemas))
                .context("Wireshark cannot take this --schema path")?;
            let mut preference = OsString::from("yangcbor.schema_path:");
            preference.push(paths);
            schema_preference = Some(preference);
        }
        Ok(Self {
            options,
            user_options: UserOptions::parse(&options.extra),
            tracks_values: false,
            wanted_names: Vec::new(),
            schema_preference,
            warning_of_missing_paths: Once::new(),
            explained_logs: Mutex::default(),
            schemas,
            own_settings: OnceLock::new(),
        })
    }

    /// Makes the plugin remember values. A state needs that, and so do the notes on values that are in doubt.
    pub fn track_values(&mut self) {
        self.tracks_values = true;
    }

    /// Whether the user has named any catalogue, with an option or in the personal configuration.
    pub fn has_schemas(&self) -> bool {
        self.schema_preference.is_some()
            || self.user_options.may_change_schemas()
            || !catalogues::chosen_paths(&[]).is_empty()
    }

    /// The protocols that are needed, and that an option or the default profile disables.
    pub fn disabled_protocols(&self) -> Vec<&'static str> {
        let mut in_profile = profile::disabled_protocols();
        if self.user_options.names_a_profile() {
            in_profile.clear();
        }
        let is_disabled =
            |name: &&str| in_profile.contains(name) || self.user_options.disables(name);
        profile::NEEDED_PROTOCOLS
            .into_iter()
            .filter(is_disabled)
            .collect()
    }

    /// Hands `visit` the JSON of each item of a report on a capture, up to its `last_frame`.
    /// A log or a file of messages can take the place of the capture.
    ///
    /// It fails unless the report is whole, but only after the items that came.
    pub fn report(
        &self,
        kind: Kind,
        capture: &Path,
        last_frame: Option<NonZeroU32>,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<Summary> {
        let input = Input::open(capture)?;
        let input_kind = input.kind();
        self.report_on(kind, input, input_kind, last_frame, visit)
    }

    /// Works like [`Self::report`] on an input that is open, and whose kind is known.
    pub fn report_on(
        &self,
        kind: Kind,
        input: Input,
        input_kind: input::Kind,
        last_frame: Option<NonZeroU32>,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<Summary> {
        // tshark would take an empty file for a capture without packets.
        if input.start().is_empty() {
            match input.file {
                Some(_) => bail!("the file is empty"),
                None => bail!("nothing came through the pipe"),
            }
        }
        let summary = match input_kind {
            input::Kind::NetconfLog(form) => {
                let path = input.path.clone();
                let (counts, imported) = log_file::in_temporary_capture(|out| {
                    netconf_log::write_pcapng(input, form, out)
                })?;
                if lock(&self.explained_logs).insert(path.clone()) {
                    netconf_log::explain(input::name(&path), &counts);
                }
                self.report_on_capture(kind, Input::open(imported.path())?, last_frame, visit)
            }
            input::Kind::Messages(syntax) => {
                self.report_on_messages(kind, input, syntax, last_frame, visit)
            }
            input::Kind::Log { .. } => {
                let path = input.path.clone();
                let mut log = log_file::open(input)?;
                let ((), imported) =
                    log_file::in_temporary_capture(|out| log_file::write_pcapng(&mut log, out))?;
                // `state --diff` reads a log twice.
                if lock(&self.explained_logs).insert(path.clone()) {
                    log_file::explain(input::name(&path), &log);
                }
                self.report_on_capture(kind, Input::open(imported.path())?, last_frame, visit)
            }
            input::Kind::Capture | input::Kind::Other => {
                self.report_on_capture(kind, input, last_frame, visit)
            }
        }?;
        self.warning_of_missing_paths.call_once(|| {
            for path in &summary.missing_schema_paths {
                catalogues::warn_of_missing(path.as_ref());
            }
        });
        Ok(summary)
    }

    fn report_on_capture(
        &self,
        kind: Kind,
        input: Input,
        last_frame: Option<NonZeroU32>,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<Summary> {
        let program = self.options.program.path().display();
        let messages = tempfile::tempfile().context("cannot make a temporary file")?;
        let is_pipe = input.file.is_none();
        let capture = input
            .file
            .as_deref()
            .unwrap_or(pipes::STANDARD_INPUT.as_ref());
        let mut command = self.command(kind, capture, last_frame);
        if is_pipe {
            command.stdin(Stdio::piped()).env_remove(CAPTURE_VARIABLE);
        } else {
            command.env(CAPTURE_VARIABLE, capture);
        }
        let mut running =
            Running::start(command.stdout(Stdio::piped()).stderr(messages.try_clone()?))
                .map_err(|error| Unusable::for_doctor(format!("cannot run {program}: {error}")))?;
        let feeder = running.stdin.take().map(|to| Feeder::start(input, to));

        let output = running.stdout.take().context("tshark has no output")?;
        let ending = stream::read(BufReader::with_capacity(64 << 10, output), visit)?;
        let status = running.wait()?;
        feeder.map_or(Ok(()), Feeder::result)?;
        match ending {
            _ if !status.success() => Err(failure::explain(status, &start_of(messages)?)),
            Ending::NeverBegun => bail!(Unusable::for_doctor(format!("{program} sent no report"))),
            Ending::CutShort => bail!("the report of {program} breaks off before its end"),
            Ending::Whole(summary) => {
                // Whatever feeds the pipe has most likely failed.
                let is_empty = summary.traffic.frames == 0 && !self.user_options.has_filter();
                ensure!(!(is_empty && is_pipe), "no packet came through the pipe");
                Ok(summary)
            }
        }
    }

    fn report_on_messages(
        &self,
        kind: Kind,
        input: Input,
        syntax: Syntax,
        last_frame: Option<NonZeroU32>,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<Summary> {
        ensure!(
            !self.user_options.has_filter(),
            "it is JSON or YAML and no capture, so tshark's filters cannot select from it"
        );
        let settings = self.own_settings.get_or_init(|| {
            Arc::new(Settings {
                schema_paths: catalogues::all_paths(self.schemas),
                ignores_history: !self.tracks_values,
                library: catalogues::load_quietly(self.schemas).into(),
                ..Settings::default()
            })
        });
        let file_name = input::name(input.path.file_name().unwrap_or_default().as_ref());
        let messages = messages::read(input, syntax, settings.library())?;
        let report = |out: &mut dyn Write| {
            messages::report(kind, messages, &file_name, last_frame, settings, out)
        };
        match stream::read_as_written(report, visit)? {
            Ending::Whole(summary) => Ok(summary),
            Ending::NeverBegun | Ending::CutShort => bail!("its report breaks off before its end"),
        }
    }

    /// Writes any capture that tshark reads as a pcapng file.
    pub fn convert(&self, capture: &Path, to: &Path) -> Result<()> {
        let path = self.options.program.path();
        let mut command = Command::new(path);
        command
            .args(["-F", "pcapng", "-r"])
            .arg(capture)
            .arg("-w")
            .arg(to);
        let answer = program::answer(&mut command)
            .with_context(|| format!("cannot run {}", path.display()))?;
        if !answer.status.success() {
            return Err(failure::explain(answer.status, &answer.text));
        }
        Ok(())
    }

    fn command(&self, kind: Kind, capture: &Path, last_frame: Option<NonZeroU32>) -> Command {
        let mut report = kind.argument(Form::Stream);
        // A report ignores `-Y` unless it is told of it.
        if let Some(filter) = self.user_options.display_filter() {
            report = format!("{report},{filter}");
        }
        let mut command = Command::new(self.options.program.path());
        command.args(["-n", "-q", "-z", &report, "-r"]).arg(capture);
        if let Some(frame) = last_frame {
            command.args(["-c", &frame.to_string()]);
        }
        let tracks_values = if self.tracks_values { "TRUE" } else { "FALSE" };
        command.args(["-o", &format!("yangcbor.track_values:{tracks_values}")]);
        if let Some(preference) = &self.schema_preference {
            command.arg("-o").arg(preference);
        }
        command.env(WANTED_NAMES, self.wanted_names.join(" "));
        command.args(&self.options.extra);
        command
    }
}

fn start_of(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(64 << 10).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
