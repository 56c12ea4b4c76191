//! `yangcbor export`: one row for each value in some captures.

mod csv_rows;
mod json_rows;
mod parquet_rows;
mod saved_caveats;
mod selection;
mod sink;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use dissector::Severity;
use dissector::report::{Caveat, Kind, Summary, Table};

use crate::captures::{Batch, InOrder, OutputFolder};
use crate::ending::lock;
use crate::outcome::{Outcome, allowing_closed_pipe};
use crate::tshark::{self, Tshark};
use crate::{caveats, terminal};
use csv_rows::{Columns, CsvRows};
use json_rows::JsonRows;
use parquet_rows::ParquetRows;
use selection::Selection;
use sink::Sink;

/// Write one row for each value in some captures
#[derive(clap::Args)]
#[command(after_help = "\
Columns: file, frame, time, device, client, operation, code, path, sid, type, value, outcome, absent.
Parquet also has number, which is the value where that is a number.

Examples:
  yangcbor export captures/ > rows.ndjson
  yangcbor export --format csv --path /ietf-interfaces:interfaces/interface/statistics a.pcap
  yangcbor export --format parquet --output-dir rows/ captures/ -- -d udp.port==10003,udpnotif")]
pub struct Arguments {
    #[command(flatten)]
    batch: Batch,

    #[arg(long, value_enum, default_value_t = Output::Ndjson)]
    format: Output,

    /// Only the values at or beneath this path; a list without keys stands for all its entries
    #[arg(long)]
    path: Vec<String>,

    #[command(flatten)]
    tshark: tshark::Options,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Output {
    Ndjson,
    Csv,
    Parquet,
}

/// What the captures of one run share.
struct Export<'a> {
    tshark: Tshark<'a>,
    selection: Selection,
    format: Format,
}

#[derive(Clone, Copy)]
enum Format {
    Ndjson,
    Csv(Columns),
    Parquet,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let mut tshark = Tshark::new(&arguments.tshark, schemas)?;
    let selection = Selection::new(&arguments.path, schemas, &arguments.batch, &tshark)?;
    tshark.wanted_names = selection.names();
    let folder = arguments.batch.output_folder(match arguments.format {
        Output::Ndjson => "ndjson",
        Output::Csv => "csv",
        Output::Parquet => "parquet",
    })?;
    let export = Export {
        tshark,
        selection,
        format: match arguments.format {
            Output::Ndjson => Format::Ndjson,
            Output::Csv => Format::Csv(Columns::for_folder(folder.as_ref())),
            Output::Parquet => Format::Parquet,
        },
    };
    let outcome = match (&folder, export.format) {
        (Some(folder), _) => export.to_folder(&arguments.batch, folder)?,
        (None, Format::Parquet) => export.to_one_parquet(&arguments.batch)?,
        (None, Format::Ndjson | Format::Csv(_)) => export.to_stdout(&arguments.batch)?,
    };
    let has_read_all =
        outcome != Outcome::Failure && folder.is_none_or(|folder| folder.skipped() == 0);
    if has_read_all && export.selection.is_finished() {
        return Ok(outcome.max(export.selection.explain_unmatched()));
    }
    Ok(outcome)
}

impl Export<'_> {
    fn header(&self) -> String {
        match self.format {
            Format::Csv(columns) => columns.header(),
            Format::Ndjson | Format::Parquet => String::new(),
        }
    }

    /// One file has one index, so the captures take turns at one writer.
    fn to_one_parquet(&self, batch: &Batch) -> Result<Outcome> {
        ensure!(
            !io::stdout().is_terminal(),
            "Parquet is not written to a terminal; use > FILE, or --output-dir"
        );
        let rows = Mutex::new(ParquetRows::new(io::stdout())?);
        let outcome = batch.run_in_turn(|_, capture| {
            let written = self.fill(capture, &mut *lock(&rows));
            let summary = written.inspect_err(|_| self.selection.break_off())?;
            Ok(self.explain(capture, &summary))
        })?;
        let rows = rows
            .into_inner()
            .unwrap_or_else(std::sync::PoisonError::into_inner);
        allowing_closed_pipe(rows.finish())?;
        Ok(outcome)
    }

    fn to_stdout(&self, batch: &Batch) -> Result<Outcome> {
        terminal::print(&self.header())?;
        let order = InOrder::default();
        batch.run(|place, capture| {
            let written = order.job(place, |out| self.write_rows(capture, out));
            let summary = written.inspect_err(|_| self.selection.break_off())?;
            Ok(self.explain(capture, &summary))
        })
    }

    fn to_folder(&self, batch: &Batch, folder: &OutputFolder) -> Result<Outcome> {
        let outcome = batch.run(|_, capture| {
            let file = folder.file_of(capture);
            let summary = folder.write_once(capture, |out| {
                out.write_all(self.header().as_bytes())?;
                let summary = self.write_rows(capture, out)?;
                saved_caveats::write(&file, &summary.caveats)?;
                Ok(summary)
            })?;
            Ok(match summary {
                Some(summary) => self.explain(capture, &summary),
                None => list_caveats(capture, &saved_caveats::read(&file)?),
            })
        })?;
        folder.say_skipped();
        Ok(outcome)
    }

    fn write_rows(&self, capture: &Path, out: &mut dyn Write) -> Result<Summary> {
        match self.format {
            Format::Ndjson => self.fill(capture, &mut JsonRows::new(out)),
            Format::Csv(columns) => self.fill(capture, &mut CsvRows::new(out, columns)),
            Format::Parquet => {
                let mut rows = ParquetRows::new(out)?;
                let summary = self.fill(capture, &mut rows)?;
                rows.finish()?;
                Ok(summary)
            }
        }
    }

    /// Gives the selected rows of a capture to `sink`.
    fn fill(&self, capture: &Path, sink: &mut impl Sink) -> Result<Summary> {
        let file = capture.to_string_lossy();
        let mut is_selected = self.selection.filter();
        self.tshark.report(Kind::Tables, capture, None, |item| {
            let table = Table::of(item).context("the plugin's report is damaged")?;
            sink.begin_message(&file, &table)?;
            table
                .filter(&mut is_selected)
                .try_for_each(|row| sink.add(&row))
        })
    }

    fn explain(&self, capture: &Path, summary: &Summary) -> Outcome {
        caveats::explain_counts(capture.display(), summary, &self.tshark);
        list_caveats(capture, &summary.caveats)
    }
}

/// Lists the caveats other than notes. Notes are about what the devices hold, which rows do not
/// claim to show.
fn list_caveats(capture: &Path, all: &[Caveat]) -> Outcome {
    let of_rows: Vec<_> = all
        .iter()
        .filter(|caveat| caveat.first.severity > Severity::Note)
        .collect();
    caveats::list(capture.display(), &of_rows)
}
