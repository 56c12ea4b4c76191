//! `yangcbor decode`: one payload, with no Wireshark.

mod conversation;
mod hex;
pub mod input;
mod listing;
pub mod messages;
mod output;

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dissector::view::list_errors;
use dissector::{
    Audience, Class, DecodeOptions, Document, Encoding, Format, Settings, Severity,
    checksum_mismatch, reported_checksum,
};
use sid_db::{Defect, Library};

use crate::input::json_file;
use crate::outcome::Outcome;
use crate::{catalogues, terminal};
use input::Input;
use messages::Traffic;
use output::Output;

/// Decode a payload, a CoAP message or a MUP1 frame: binary, hex as pasted from a log, base64, or JSON
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor decode payload.cbor
  echo '0xA1, 0x19, 0x06, 0xD8, 0x62, 0x75, 0x70' | yangcbor decode --format json
  yangcbor decode --schema models/ messages.ndjson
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

pub fn kinds() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::NAMED.map(|named| named.1));
    names.try_map(|name| Format::from_name(&name).ok_or("unknown"))
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let library = catalogues::load(schemas)?;
    let read = |file| input::read(file, arguments.input);
    let mut input = read(arguments.file.as_deref())?;
    let mut request = arguments
        .request
        .as_deref()
        .map(|file| read(Some(file)))
        .transpose()?;
    let has_request = request.is_some();
    let mut no_request = Traffic::Held(Vec::new());
    let earlier = match &mut request {
        None => Some(&mut no_request),
        Some(Input::Messages(traffic)) => Some(traffic),
        Some(Input::Payload(_) | Input::Json(_)) => None,
    };
    if let (Input::Messages(traffic), Some(earlier), None) = (&mut input, earlier, arguments.kind)
        && (has_request || !is_unlabelled(traffic)?)
    {
        let settings = Settings {
            ignores_history: true,
            library: library.into(),
            ..Settings::default()
        };
        return conversation::print(earlier, traffic, settings, arguments.format);
    }
    if let Input::Json(messages) = input {
        return decode_json(arguments, messages, &library);
    }
    let request = request.map(only_payload).transpose()?;
    decode_payload(arguments, &only_payload(input)?, request, &library)
}

/// Whether `traffic` has one payload, and nothing but its bytes can say what that is.
fn is_unlabelled(traffic: &mut Traffic) -> Result<bool> {
    const PLAIN_CBOR: u16 = 60;
    let payloads = messages::payloads(traffic)?;
    Ok(payloads.count == 1
        && matches!(payloads.first_format, None | Some(PLAIN_CBOR))
        && !payloads.first.is_ascii())
}

fn only_payload(input: Input) -> Result<Vec<u8>> {
    match input {
        Input::Payload(bytes) => Ok(bytes),
        Input::Json(_) => bail!("--request needs one payload, and its file has several of JSON"),
        Input::Messages(mut traffic) => {
            let payloads = messages::payloads(&mut traffic)?;
            ensure!(
                payloads.count == 1,
                "--kind and a bare --request or response need one payload, and the messages have {}",
                payloads.count
            );
            Ok(payloads.first)
        }
    }
}

fn decode_payload(
    arguments: &Arguments,
    payload: &[u8],
    request: Option<Vec<u8>>,
    library: &Library,
) -> Result<Outcome> {
    let is_json = arguments.input == Some(input::Encoding::Json)
        || Encoding::infer(payload) == Encoding::Json;
    if is_json {
        return decode_json(arguments, json_file::Messages::of(payload)?, library);
    }
    let format = match (arguments.kind, &request) {
        (Some(format), _) => format,
        (None, Some(_)) => Format::Instances,
        (None, None) => Format::infer(payload, library),
    };
    let mut options = DecodeOptions::new(library, format);
    options.audience = Audience::Command;
    if let Some(request) = &request {
        options = options.answering(request);
    }

    let mut document = Document::decode(payload, &options);
    // A device's checksum names its catalogue.
    let checksum = reported_checksum(&document);
    if let Some(own) = checksum.and_then(|checksum| library.with_checksum(&checksum)) {
        options.catalogue = Some(own);
        document = Document::decode(payload, &options);
    }
    terminal::print(&arguments.format.text_of(&document))?;
    let outcome = say_defects(&document, library).max(say_findings(&document, ""));
    Ok(outcome.max(say_checksum_mismatch(&document)))
}

fn decode_json(
    arguments: &Arguments,
    messages: impl Iterator<Item = Result<json_file::Message>>,
    library: &Library,
) -> Result<Outcome> {
    ensure!(
        arguments.request.is_none() && arguments.kind.is_none_or(|kind| kind == Format::DATA),
        "the payload is JSON, and --kind and --request are for CBOR"
    );
    let mut options = DecodeOptions::new(library, Format::DATA);
    options.audience = Audience::Command;
    options.encoding = Encoding::Json;
    let mut messages = messages.enumerate().peekable();
    ensure!(messages.peek().is_some(), "the input has only white space");
    let mut outcome = Outcome::Clean;
    while let Some((count, message)) = messages.next() {
        let message = message?;
        let has_several = count > 0 || messages.peek().is_some();
        let document = Document::decode(&message.bytes, &options);
        terminal::print(&if has_several {
            arguments.format.text_among_several(&document)
        } else {
            arguments.format.text_of(&document)
        })?;
        if count == 0 {
            outcome = say_defects(&document, library);
        }
        let place = if has_several {
            format!("line {}, ", message.line)
        } else {
            String::new()
        };
        outcome = outcome.max(say_findings(&document, &place));
    }
    Ok(outcome)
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

fn say_defects(document: &Document<'_>, library: &Library) -> Outcome {
    let defects = document
        .concerned_defects(library)
        .flat_map(|(_, defects)| defects);
    say_errors(defects)
}

pub fn say_errors<'d>(defects: impl IntoIterator<Item = &'d Defect>) -> Outcome {
    let errors = list_errors(defects);
    for error in &errors {
        terminal::say(
            "warning",
            format_args!("{error} [{}]", Class::SchemaError.field()),
        );
    }
    Outcome::findings_if(!errors.is_empty())
}

/// `place` tells the payload from others in its file.
fn say_findings(document: &Document<'_>, place: &str) -> Outcome {
    let mut is_faulty = false;
    for finding in &document.findings {
        let class = finding.rule.class();
        let offset = finding.bytes.start;
        terminal::say(
            class.severity().name(),
            format_args!(
                "{place}offset {offset}: {} [{}]",
                finding.message,
                class.field()
            ),
        );
        is_faulty |= class.severity() > Severity::Note;
    }
    Outcome::findings_if(is_faulty)
}
