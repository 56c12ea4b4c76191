//! `yangcbor export`: one row for each value in some captures.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use dissector::view::{escape_unsafe, path_tokens, push_json_string};
use serde::Deserialize;

use crate::Outcome;
use crate::captures::{self, Batch, InOrder};
use crate::tshark::{self, Tshark};

const HEADER: &str = "file,frame,time,device,client,operation,code,path,sid,type,value\n";

/// Write one row for each value in some captures
#[derive(clap::Args)]
#[command(after_help = "\
Columns: file, frame, time, device, client, operation, code, path, sid, type, value.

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
    #[arg(long, value_parser = selector)]
    path: Vec<String>,

    #[command(flatten)]
    tshark: tshark::Options,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Output {
    Ndjson,
    Csv,
}

#[derive(Deserialize)]
struct Row<'a> {
    frame: u32,
    time: &'a str,
    device: &'a str,
    client: &'a str,
    operation: Option<&'a str>,
    code: Option<&'a str>,
    #[serde(borrow)]
    path: Cow<'a, str>,
    sid: Option<u64>,
    r#type: Option<String>,
    value: Option<String>,
}

fn selector(text: &str) -> Result<String, &'static str> {
    text.starts_with('/')
        .then(|| text.trim_end_matches('/').into())
        .ok_or("a path starts with /, as in /ietf-system:system/ntp")
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let (tshark, order) = (Tshark::new(&arguments.tshark, schemas)?, InOrder::default());
    let (header, extension) = if arguments.format == Output::Csv {
        (HEADER, "csv")
    } else {
        ("", "ndjson")
    };
    if arguments.batch.output_dir.is_none() {
        io::stdout().write_all(header.as_bytes())?;
    }
    arguments
        .batch
        .run(|place, capture| match &arguments.batch.output_dir {
            None => order.job(place, |out| write_rows(arguments, &tshark, capture, out)),
            Some(folder) => {
                let write = |out: &mut dyn Write| {
                    out.write_all(header.as_bytes())
                        .map_err(Into::into)
                        .and_then(|()| write_rows(arguments, &tshark, capture, out))
                };
                captures::write_once(folder, capture, extension, write).map(drop)
            }
        })
}

fn write_rows(
    arguments: &Arguments,
    tshark: &Tshark<'_>,
    capture: &Path,
    out: &mut dyn Write,
) -> Result<()> {
    let file = capture.to_string_lossy();
    let is_selected = |row: &Row<'_>| {
        arguments.path.is_empty()
            || arguments
                .path
                .iter()
                .any(|selector| selects(selector, &row.path))
    };
    if arguments.format == Output::Ndjson {
        let mut opening = String::from("{\"file\":");
        push_json_string(&mut opening, &file);
        return tshark.report("rows", capture, None, |line| {
            if arguments.path.is_empty() || is_selected(&serde_json::from_str(line)?) {
                [&opening, ",", &line[1..], "\n"]
                    .iter()
                    .try_for_each(|part| out.write_all(part.as_bytes()))?;
            }
            Ok(())
        });
    }
    let mut csv = csv::Writer::from_writer(out);
    let result = tshark.report("rows", capture, None, |line| {
        let Some(row) = Some(serde_json::from_str::<Row<'_>>(line)?).filter(is_selected) else {
            return Ok(());
        };
        let (frame, sid) = (row.frame.to_string(), row.sid.map(|sid| sid.to_string()));
        let [operation, code, sid, ty, value] = [
            row.operation,
            row.code,
            sid.as_deref(),
            row.r#type.as_deref(),
            row.value.as_deref(),
        ]
        .map(Option::unwrap_or_default);
        let cells = [
            &file,
            &frame[..],
            row.time,
            row.device,
            row.client,
            operation,
            code,
            &row.path,
            sid,
            ty,
            value,
        ]
        .map(cell);
        // Its own error type would hide a closed pipe.
        csv.write_record(cells.iter().map(|cell| cell.as_bytes()))
            .map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error.into(),
                other => anyhow::anyhow!("{other:?}"),
            })
    });
    result.and(csv.flush().map_err(Into::into))
}

/// A spreadsheet runs a cell that starts with `=`, `+`, `-` or `@`, unless a `'` comes first.
fn cell(text: &str) -> Cow<'_, str> {
    let is_number = text.strip_prefix('-').is_some_and(|digits| {
        digits.parse::<f64>().is_ok() && digits.starts_with(|c: char| c.is_ascii_digit())
    });
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let text = escape_unsafe(text);
    if is_formula && !is_number {
        format!("'{text}").into()
    } else {
        text
    }
}

/// Whether `path` is `selector` or lies beneath it. Keys that the selector leaves out may be anything.
fn selects(selector: &str, path: &str) -> bool {
    let mut found = path_tokens(path);
    path_tokens(selector).all(|wanted| {
        let is_same = |token: &str| {
            token == wanted
                || (wanted.starts_with('[') && wanted.replace('"', "'") == token.replace('"', "'"))
        };
        found
            .find(|token| is_same(token) || !token.starts_with('['))
            .is_some_and(is_same)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selector_takes_whole_steps_and_any_keys_that_it_omits() {
        let path = "/m:a/list[x='1/[2'][y='b']/leaf";
        for selector in [
            "",
            "/m:a",
            "/m:a/list/leaf",
            "/m:a/list[y=\"b\"]",
            "/m:a/list[x='1/[2']/leaf",
            path,
        ] {
            assert!(selects(selector, path), "{selector}");
        }
        for selector in [
            "/m:a/li",
            "/m:a/list[y='c']",
            "/m:a/leaf",
            "/m:a/list/leaf/more",
        ] {
            assert!(!selects(selector, path), "{selector}");
        }
    }

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        assert_eq!(
            ["=1+1", "@x", " +x", "-1+1", "-inf", "\t1"].map(cell),
            ["'=1+1", "'@x", "' +x", "'-1+1", "'-inf", "'\t1"]
        );
        assert_eq!(
            ["-300", "-0.05", "a=b", "a\nb", "\u{1b}[2J"].map(cell),
            ["-300", "-0.05", "a=b", "a\nb", "\\u{1b}[2J"]
        );
    }
}
