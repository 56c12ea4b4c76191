//! `yangcbor size`: what each encoding would need for some payloads or captures.

mod table;

use std::path::{Path, PathBuf};

use crate::input::data_file;
use anyhow::{Context, Result, anyhow};
use dissector::encode::{EncodeOptions, Sizes, read_json};
use dissector::report::Kind;
use dissector::{DecodeOptions, Document, Encoding, Format};
use serde_json::json;
use sid_db::Library;

use crate::input::payload::{self, Content};
use crate::input::{self, Input, has_name_of_capture, traffic};
use crate::outcome::Outcome;
use crate::terminal::{self, Style, counted};
use crate::tshark::{self, Tshark, Unusable};
use crate::{captures, catalogues, caveats};

/// Count the bytes that payloads would take as JSON, and as CBOR with names, SIDs, stand-ins and YIDs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor size --schema models/ datastore.json
  yangcbor size --schema models/ --top 20 telemetry.pcap -- -Y 'ip.src == 192.0.2.10'")]
pub struct Arguments {
    /// Payloads as `decode` or `encode` takes them, captures, logs, and folders to search for captures and messages
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// How many subtrees to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,

    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,

    #[command(flatten)]
    tshark: tshark::Options,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let tshark = Tshark::new(&arguments.tshark, schemas)?;
    let library = catalogues::load_quietly(schemas);
    let (inputs, mut outcome) = captures::find(&arguments.inputs);
    let mut sizes = Sizes::default();
    for path in &inputs {
        match count(path, &tshark, &library, &mut sizes).with_context(|| input::name(path)) {
            Ok(own) => outcome = outcome.max(own),
            Err(error) if error.is::<Unusable>() => return Err(error),
            Err(error) => {
                terminal::complain(&error);
                outcome = Outcome::Failure;
            }
        }
    }
    if sizes.payloads == 0 {
        explain(&sizes);
        return Err(anyhow!("found no whole payload to count"));
    }
    let mut subtrees = sizes.costliest();
    subtrees.truncate(arguments.top);
    match arguments.format {
        Style::Text => terminal::print(&table::of(&sizes, &subtrees))?,
        Style::Json => {
            let subtree = |(path, bytes)| json!({ "path": path, "bytes": bytes });
            terminal::print_json(&json!({
                "payloads": sizes.payloads,
                "incomplete": sizes.incomplete,
                "total": sizes.total,
                "subtrees": subtrees.into_iter().map(subtree).collect::<Vec<_>>(),
                "estimated_modules": sizes.estimated_modules,
                "unknown_members": sizes.unknown_members,
            }))?;
        }
    }
    explain(&sizes);
    Ok(outcome.max(Outcome::findings_if(sizes.incomplete > 0)))
}

/// Adds the payloads of one input to `sizes`.
fn count(
    path: &Path,
    tshark: &Tshark<'_>,
    library: &Library,
    sizes: &mut Sizes,
) -> Result<Outcome> {
    let input = Input::open(path)?;
    let kind = input.kind();
    let needs_tshark = match kind {
        input::Kind::Capture => true,
        input::Kind::Log { .. } => input.file.is_some(),
        input::Kind::Other => has_name_of_capture(path),
        input::Kind::Messages(_) | input::Kind::NetconfLog(_) => false,
    };
    if needs_tshark {
        return count_capture(input, kind, tshark, sizes);
    }
    count_payloads(payload::read(input, kind, library)?, library, sizes)?;
    Ok(Outcome::Clean)
}

fn count_capture(
    input: Input,
    kind: input::Kind,
    tshark: &Tshark<'_>,
    sizes: &mut Sizes,
) -> Result<Outcome> {
    let capture = input.path.clone();
    let summary = tshark.report_on(Kind::Sizes, input, kind, None, |item| {
        sizes.add(&serde_json::from_str(item)?);
        Ok(())
    })?;
    caveats::explain_counts(capture.display(), &summary, tshark);
    let all = summary.caveats.iter();
    let grave: Vec<_> = all.filter(|caveat| caveats::is_grave(caveat)).collect();
    Ok(caveats::list(capture.display(), &grave))
}

fn count_payloads(content: Content, library: &Library, sizes: &mut Sizes) -> Result<()> {
    match content {
        Content::Messages(messages) => {
            for message in messages {
                let message = message?;
                let document = match message.encoding {
                    Encoding::Xml => data_file::decode_xml(&message.bytes, library),
                    _ => read_json(&message.bytes, &EncodeOptions::new(library))
                        .map_err(|cause| anyhow!("the message of {}: {cause}", message.position))?,
                };
                sizes.add(&Sizes::of(&document, library));
            }
        }
        Content::Payload(payload) => sizes.add(&of_cbor(&payload, None, library)),
        Content::Traffic(mut traffic) => traffic::each_payload(&mut traffic, |payload, number| {
            sizes.add(&of_cbor(payload, number, library))
        })?,
    }
    Ok(())
}

fn of_cbor(payload: &[u8], content_format: Option<u16>, library: &Library) -> Sizes {
    let format = content_format.and_then(Format::from_content_format);
    let format = format.unwrap_or_else(|| Format::infer(payload, library));
    let document = Document::decode(payload, &DecodeOptions::new(library, format));
    Sizes::of(&document, library)
}

/// Says what makes a figure less than exact.
fn explain(sizes: &Sizes) {
    if !sizes.estimated_modules.is_empty() {
        let modules = terminal::short_list(&Vec::from_iter(&sizes.estimated_modules));
        let text =
            "the figures with SIDs are an estimate, with the numbers that RFC 9595 would give in";
        terminal::say("note", format_args!("{text} {modules}"));
    }
    if sizes.unknown_members > 0 {
        let members = counted(sizes.unknown_members, "member");
        let text = "which count with the keys that they came with, and with no types";
        terminal::say("note", format_args!("no model has {members}, {text}"));
    }
    if let (None, Some(yids)) = (sizes.total.yids, sizes.total_with_yids.yids) {
        let (some, all, sids) = (
            sizes.payloads_with_yids,
            sizes.payloads,
            sizes.total_with_yids.sids,
        );
        let text =
            format!("{some} of {all} payloads can have YIDs, and take {yids} bytes with them");
        terminal::say("note", format_args!("{text} and {sids} with SIDs"));
    }
    if sizes.incomplete > 0 {
        let payloads = counted(sizes.incomplete, "payload");
        terminal::say(
            "warning",
            format_args!("left out as malformed or cut short: {payloads}"),
        );
    }
}
