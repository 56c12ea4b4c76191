//! `yangcbor export`: one row for each value in some captures.

mod csv_rows;
mod saved_caveats;
mod selection;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use dissector::Severity;
use dissector::report::{Caveat, ExportRow, Kind, Row, Summary};

use crate::captures::{Batch, InOrder, OutputFolder};
use crate::outcome::{Outcome, allowing_closed_pipe};
use crate::tshark::{self, Tshark};
use crate::{caveats, terminal};
use csv_rows::{Columns, CsvRows};
use selection::Selection;

/// Write one row for each value in some captures
#[derive(clap::Args)]
#[command(after_help = "\
Columns: file, frame, time, device, client, operation, code, path, sid, type, value, outcome, absent.

Examples:
  yangcbor export captures/ > rows.ndjson
  yangcbor export --format csv --path /ietf-interfaces:interfaces/interface/statistics a.pcap
  yangcbor export --output-dir rows/ captures/ -- -d udp.port==10003,udpnotif")]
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
}

/// What the captures of one run share.
struct Export<'a> {
    tshark: Tshark<'a>,
    selection: Selection,
    /// The columns of CSV, or `None` for NDJSON.
    columns: Option<Columns>,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let tshark = Tshark::new(&arguments.tshark, schemas)?;
    let selection = Selection::new(&arguments.path, schemas, &tshark)?;
    let is_csv = arguments.format == Output::Csv;
    let folder = arguments
        .batch
        .output_folder(if is_csv { "csv" } else { "ndjson" })?;
    let export = Export {
        tshark,
        selection,
        columns: is_csv.then(|| Columns::for_folder(folder.as_ref())),
    };
    let outcome = match &folder {
        Some(folder) => export.to_folder(&arguments.batch, folder)?,
        None => export.to_stdout(&arguments.batch)?,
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
        self.columns.map(Columns::header).unwrap_or_default()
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
        let file = capture.to_string_lossy();
        match self.columns {
            Some(columns) => self.write_csv(capture, CsvRows::new(out, &file, columns)),
            None => self.write_ndjson(capture, &file, out),
        }
    }

    fn write_csv(&self, capture: &Path, mut rows: CsvRows<'_>) -> Result<Summary> {
        let summary = self.tshark.report(Kind::Rows, capture, None, |json| {
            let row: ExportRow<'_> = serde_json::from_str(json)?;
            if self.selection.selects(&row.row.path) {
                rows.write(&row)?;
            }
            Ok(())
        });
        // The rows before a capture's damage are kept.
        allowing_closed_pipe(rows.flush())?;
        summary
    }

    /// Writes each of the plugin's objects as it is, with the file as its first member.
    fn write_ndjson(&self, capture: &Path, file: &str, out: &mut dyn Write) -> Result<Summary> {
        let opening = format!("{{\"file\":{},", json_string(file));
        self.tshark.report(Kind::Rows, capture, None, |json| {
            if self.selection.is_all()
                || self
                    .selection
                    .selects(&serde_json::from_str::<Row<'_>>(json)?.path)
            {
                let members = json.strip_prefix('{').unwrap_or(json);
                for part in [&opening, members, "\n"] {
                    out.write_all(part.as_bytes())?;
                }
            }
            Ok(())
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

fn json_string(text: &str) -> String {
    let mut json = String::new();
    dissector::view::push_json_string(&mut json, text);
    json
}
