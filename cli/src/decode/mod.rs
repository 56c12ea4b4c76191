//! `yangcbor decode`: one payload, with no Wireshark.

mod hex;
mod input;
mod listing;
mod log;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dissector::{Class, Context, Direction, Format, Severity};

use crate::{Outcome, catalogues, layout, terminal};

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
    catalogues::require_existing(schemas)?;
    let payload = input::read(arguments.file.as_deref(), arguments.input)?;
    let request = arguments
        .request
        .as_deref()
        .map(|file| input::read(Some(file), arguments.input))
        .transpose()?;
    let library = catalogues::load(schemas);
    let answer = request.as_ref().map(|_| Format::Instances);
    let context = Context {
        addressed: request.as_deref().unwrap_or_default(),
        direction: answer.map_or(Direction::Unknown, |_| Direction::Response),
        ..Context::new(
            &library,
            arguments
                .kind
                .or(answer)
                .unwrap_or_else(|| Format::infer(&payload, &library)),
        )
    };
    let document = dissector::decode(&payload, &context);
    let text = match arguments.format {
        Output::Tree => listing::tree(&document),
        Output::Annotated => listing::annotated(&document),
        Output::Json => layout::indented_json(&document.partial_json()),
        Output::Yaml => layout::yaml(&document.partial_json()),
    };
    io::stdout().write_all(text.as_bytes())?;

    let defects = document
        .concerned_defects(&library)
        .flat_map(|(_, defects)| defects);
    let defects: Vec<_> = defects
        .filter(|defect| defect.severity == sid_db::Severity::Error)
        .collect();
    for defect in &defects {
        terminal::say(
            "warning",
            format_args!("{defect} [{}]", Class::SchemaError.field()),
        );
    }
    for finding in &document.findings {
        let class = finding.rule.class();
        let message = catalogues::with_own_advice(&finding.message);
        terminal::say(
            class.severity().name(),
            format_args!(
                "offset {}: {message} [{}]",
                finding.bytes.start,
                class.field()
            ),
        );
    }
    let is_faulty = document
        .findings
        .iter()
        .any(|finding| finding.rule.class().severity() > Severity::Note);
    Ok(Outcome::findings_if(is_faulty || !defects.is_empty()))
}
