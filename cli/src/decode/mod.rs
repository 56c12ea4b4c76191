//! `yangcbor decode`: one payload, with no Wireshark.

mod hex;
mod input;
mod listing;
mod log;

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dissector::view::list_errors;
use dissector::{
    Audience, Class, DecodeOptions, Document, Format, Severity, checksum_mismatch,
    reported_checksum,
};
use sid_db::Library;

use crate::outcome::Outcome;
use crate::{catalogues, layout, terminal};

/// Decode one payload: binary, hex as pasted from a log, or base64
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor decode payload.cbor
  echo '0xA1, 0x19, 0x06, 0xD8, 0x62, 0x75, 0x70' | yangcbor decode --format json
  yangcbor decode --schema models/ --request fetch.cbor response.cbor")]
pub struct Arguments {
    /// The payload; standard input if it is - or left out
    file: Option<PathBuf>,

    #[arg(long, value_enum, default_value_t = Output::Tree)]
    format: Output,

    /// The kind of payload, where it should not be inferred
    #[arg(long, value_parser = kinds())]
    kind: Option<Format>,

    /// How the file is written, where it should not be inferred
    #[arg(long, value_enum)]
    input: Option<input::Encoding>,

    /// The FETCH request that the payload answers, which has its list keys
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
}

fn kinds() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::NAMED.map(|named| named.1));
    names.try_map(|name| Format::from_name(&name).ok_or("unknown"))
}

#[derive(Clone, Copy, ValueEnum)]
enum Output {
    /// One line a node, as in Wireshark
    Tree,
    /// RFC 7951
    Json,
    /// The same data as YAML
    Yaml,
    /// The bytes beside their meaning
    Annotated,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let library = catalogues::load(schemas)?;
    let payload = input::read(arguments.file.as_deref(), arguments.input)?;
    let request = match &arguments.request {
        Some(file) => Some(input::read(Some(file), arguments.input)?),
        None => None,
    };
    let format = match (arguments.kind, &request) {
        (Some(format), _) => format,
        (None, Some(_)) => Format::Instances,
        (None, None) => Format::infer(&payload, &library),
    };
    let mut options = DecodeOptions::new(&library, format);
    options.audience = Audience::Command;
    if let Some(request) = &request {
        options = options.answering(request);
    }

    let mut document = Document::decode(&payload, &options);
    // A device's checksum names its catalogue.
    let checksum = reported_checksum(&document);
    if let Some(own) = checksum.and_then(|checksum| library.with_checksum(&checksum)) {
        options.catalogue = Some(own);
        document = Document::decode(&payload, &options);
    }
    terminal::print(&match arguments.format {
        Output::Tree => listing::tree(&document),
        Output::Annotated => listing::annotated(&document),
        Output::Json => layout::indented_json(&document.partial_json()),
        Output::Yaml => layout::yaml(&document.partial_json()),
    })?;
    Ok(say_findings(&document, &library).max(say_checksum_mismatch(&document)))
}

fn say_checksum_mismatch(document: &Document<'_>) -> Outcome {
    let mismatch = reported_checksum(document).and_then(|reported| {
        checksum_mismatch(reported, document.catalogue, None, Audience::Command)
    });
    let Some(finding) = mismatch else {
        return Outcome::Clean;
    };
    terminal::say(
        finding.kind.severity.name(),
        format_args!("{} [{}]", finding.message, finding.kind.field),
    );
    Outcome::Findings
}

fn say_findings(document: &Document<'_>, library: &Library) -> Outcome {
    let defects = document
        .concerned_defects(library)
        .flat_map(|(_, defects)| defects);
    let errors = list_errors(defects);
    for error in &errors {
        terminal::say(
            "warning",
            format_args!("{error} [{}]", Class::SchemaError.field()),
        );
    }
    let mut is_faulty = !errors.is_empty();
    for finding in &document.findings {
        let class = finding.rule.class();
        let offset = finding.bytes.start;
        terminal::say(
            class.severity().name(),
            format_args!("offset {offset}: {} [{}]", finding.message, class.field()),
        );
        is_faulty |= class.severity() > Severity::Note;
    }
    Outcome::findings_if(is_faulty)
}
