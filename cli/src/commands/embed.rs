//! `yangcbor embed`: a copy of a capture that carries its catalogues.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use dissector::report::{Kind, Model};
use sid_db::embedded::{self, MOST_CATALOGUES, Packed};

use crate::ending::{Temporary, write_whole};
use crate::input::{self, Input};
use crate::outcome::Outcome;
use crate::terminal::{self, counted};
use crate::tshark::{self, Tshark};
use crate::{captures, catalogues, caveats};

/// Write a copy of a capture that holds the catalogues which it needs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor embed --schema models/ switch.pcap --output shared.pcapng")]
pub struct Arguments {
    /// The capture
    capture: PathBuf,

    /// The pcapng file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    tshark: tshark::Options,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let Arguments {
        capture, output, ..
    } = arguments;
    ensure!(
        captures::real_path(capture) != captures::real_path(output),
        "--output would overwrite the capture"
    );
    let tshark = Tshark::new(&arguments.tshark, schemas)?;
    let name = || input::name(capture);
    let is_pcapng = is_pcapng(capture).with_context(name)?;
    let mut used = BTreeSet::new();
    let summary = tshark
        .report(Kind::Models, capture, None, |item| {
            if let Model::Used { name, origin } = serde_json::from_str(item)? {
                used.insert((name, origin));
            }
            Ok(())
        })
        .with_context(name)?;
    let mut blocks = embedded::at_start_of(capture);
    let carried = blocks.len();
    let packed = pack(used, schemas)?;
    for catalogue in &packed {
        embedded::collect(&mut blocks, &catalogue.to_bytes());
    }
    ensure!(
        blocks.len() <= MOST_CATALOGUES,
        "the capture needs more than {MOST_CATALOGUES} catalogues; split it by device"
    );

    let mut converted = None;
    if !is_pcapng {
        let (file, _) = Temporary::file(".pcapng")?;
        tshark.convert(capture, file.path()).with_context(name)?;
        converted = Some(file);
    }
    let source = converted
        .as_ref()
        .map_or(capture.as_path(), Temporary::path);
    write_whole(output, |out| {
        Ok(embedded::add_to_capture(source, &blocks[carried..], out)?)
    })
    .with_context(|| output.display().to_string())?;

    for catalogue in &packed {
        let kibibytes = catalogue.archive.len().div_ceil(1024);
        terminal::say(
            "note",
            format_args!("embedded catalogue {} ({kibibytes} KiB)", catalogue.name),
        );
    }
    if packed.is_empty() {
        caveats::note(
            name(),
            "none of your catalogues names anything in it, so none is added",
        );
    }
    caveats::explain_counts(name(), &summary, &tshark);
    let unrecognised = summary.counts.unrecognised;
    if unrecognised > 0 {
        let payloads = counted(unrecognised, "payload");
        terminal::say(
            "warning",
            format_args!("the copy lacks the models of {payloads}"),
        );
    }
    Ok(Outcome::findings_if(
        unrecognised > 0 || summary.counts.payloads == 0,
    ))
}

/// Whether a capture is a pcapng file. Anything but a capture in a regular file is an error.
fn is_pcapng(path: &Path) -> Result<bool> {
    let input = Input::open(path)?;
    ensure!(
        input.file.is_some(),
        "it has to be read twice; save it to a file"
    );
    match input.kind() {
        input::Kind::Capture | input::Kind::Other => Ok(input.start().starts_with(b"\n\r\r\n")),
        input::Kind::Log { .. } | input::Kind::NetconfLog(_) => {
            bail!("it is a log; `yangcbor import` makes a capture of it")
        }
        input::Kind::Messages(_) => bail!("it is no capture"),
    }
}

/// Packs the catalogues that the plugin has named, each by its name and origin.
fn pack(mut used: BTreeSet<(String, PathBuf)>, schemas: &[PathBuf]) -> Result<Vec<Packed>> {
    if used.is_empty() {
        return Ok(Vec::new());
    }
    let packed = embedded::pack_from(&catalogues::all_paths(schemas), |name, origin| {
        let origin = origin.map(|origin| origin.to_string_lossy().into_owned());
        origin.is_some_and(|origin| used.remove(&(name.into(), origin.into())))
    })?;
    if let Some((_, origin)) = used.first() {
        bail!(
            "the capture needs {}; name it with --schema",
            origin.display()
        );
    }
    Ok(packed)
}
