//! Runs the real tshark, with no shell between, for one of the plugin's reports.

mod crash;
mod failure;
pub mod installation;
pub mod pipes;
pub mod program;
mod stream;
mod user_options;

use std::collections::HashSet;
use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufReader, Read, Seek, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, Once, OnceLock};

use anyhow::{Context, Result, bail, ensure};
use dissector::Settings;
use dissector::report::{Form, Kind, Summary};

use crate::ending::{Running, lock};
use crate::input::{self, json_file, log_file};
use crate::{catalogues, profile};
pub use failure::{Unusable, is_of_older_plugin};
use stream::Ending;
use user_options::UserOptions;

#[derive(clap::Args)]
pub struct Program {
    /// The tshark to run
    #[arg(
        id = "tshark",
        long = "tshark",
        env = "YANGCBOR_TSHARK",
        default_value_os_t = program::usual_tshark(),
        value_name = "PROGRAM"
    )]
    pub path: PathBuf,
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
    /// The argument of `-o`, if the user has given `--schema`.
    schema_preference: Option<OsString>,
    /// Every capture would repeat it.
    warning_of_missing_paths: Once,
    explained_logs: Mutex<HashSet<PathBuf>>,
    schemas: &'a [PathBuf],
    /// For the files of JSON, which are read without tshark.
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
            schema_preference,
            warning_of_missing_paths: Once::new(),
            explained_logs: Mutex::default(),
            schemas,
            own_settings: OnceLock::new(),
        })
    }

    /// For a state, and for the notes that say where a known value is in doubt.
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
    ///
    /// It fails unless the report is whole, but only after the items that came.
    pub fn report(
        &self,
        kind: Kind,
        capture: &Path,
        last_frame: Option<NonZeroU32>,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<Summary> {
        // tshark takes that for a capture without packets.
        if fs::metadata(capture).is_ok_and(|file| file.is_file() && file.len() == 0) {
            bail!("the file is empty");
        }
        match input::Kind::of_file(capture) {
            input::Kind::Log { .. } => {
                let (log, imported) = log_file::import(capture)?;
                // A difference reads it twice.
                if lock(&self.explained_logs).insert(capture.into()) {
                    log_file::explain(capture.display(), &log);
                }
                self.report_on_capture(kind, imported.path(), last_frame, visit)
            }
            input::Kind::Json => self.report_on_json(kind, capture, last_frame, visit),
            input::Kind::Other => self.report_on_capture(kind, capture, last_frame, visit),
        }
    }

    fn report_on_capture(
        &self,
        kind: Kind,
        capture: &Path,
        last_frame: Option<NonZeroU32>,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<Summary> {
        let program = self.options.program.path.display();
        let messages = tempfile::tempfile().context("cannot make a temporary file")?;
        let mut command = self.command(kind, capture, last_frame);
        let mut running =
            Running::start(command.stdout(Stdio::piped()).stderr(messages.try_clone()?))
                .map_err(|error| Unusable::for_doctor(format!("cannot run {program}: {error}")))?;

        let output = running.stdout.take().context("tshark has no output")?;
        let ending = stream::read(BufReader::with_capacity(64 << 10, output), visit)?;
        let status = running.wait()?;
        match ending {
            _ if !status.success() => Err(failure::explain(status, &start_of(messages)?)),
            Ending::NeverBegun => bail!(Unusable::for_doctor(format!("{program} sent no report"))),
            Ending::CutShort => bail!("the report of {program} breaks off before its end"),
            Ending::Whole(summary) => {
                // Whatever feeds the pipe has most likely failed.
                let is_empty = summary.traffic.frames == 0 && !self.user_options.has_filter();
                if is_empty && pipes::is_pipe(capture) {
                    bail!("no packet came through the pipe");
                }
                self.warn_of_missing_paths(&summary);
                Ok(summary)
            }
        }
    }

    fn report_on_json(
        &self,
        kind: Kind,
        file: &Path,
        last_line: Option<NonZeroU32>,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<Summary> {
        ensure!(
            !self.user_options.has_filter(),
            "it is JSON and no capture, so tshark's filters cannot select from it"
        );
        let settings = self.own_settings.get_or_init(|| {
            Arc::new(Settings {
                schema_paths: catalogues::all_paths(self.schemas),
                ignores_history: !self.tracks_values,
                ..Settings::default()
            })
        });
        let report = |out: &mut dyn Write| json_file::report(kind, file, last_line, settings, out);
        let Ending::Whole(summary) = stream::read_as_written(report, visit)? else {
            bail!("its report breaks off before its end");
        };
        self.warn_of_missing_paths(&summary);
        Ok(summary)
    }

    fn warn_of_missing_paths(&self, summary: &Summary) {
        self.warning_of_missing_paths.call_once(|| {
            for path in &summary.missing_schema_paths {
                catalogues::warn_of_missing(path.as_ref());
            }
        });
    }

    fn command(&self, kind: Kind, capture: &Path, last_frame: Option<NonZeroU32>) -> Command {
        let mut report = kind.argument(Form::Stream);
        // A report ignores `-Y` unless it is told of it.
        if let Some(filter) = self.user_options.display_filter() {
            report = format!("{report},{filter}");
        }
        let mut command = Command::new(&self.options.program.path);
        command.args(["-n", "-q", "-z", &report, "-r"]).arg(capture);
        if let Some(frame) = last_frame {
            command.args(["-c", &frame.to_string()]);
        }
        let tracks_values = if self.tracks_values { "TRUE" } else { "FALSE" };
        command.args(["-o", &format!("yangcbor.track_values:{tracks_values}")]);
        if let Some(preference) = &self.schema_preference {
            command.arg("-o").arg(preference);
        }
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
