//! `yangcbor decode`: one payload, with no Wireshark.

mod conversation;
mod listing;
mod output;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dissector::view::list_errors;
use dissector::{
    Audience, Class, DecodeOptions, Document, Encoding, Format, Settings, Severity,
    checksum_mismatch, reported_checksum,
};
use output::Output;
use sid_db::{Defect, Library};

use crate::input::messages::{self, Message, Messages};
use crate::input::payload::{self, Content, Notation};
use crate::input::traffic::{self, Traffic};
use crate::input::{self, Input, pipes};
use crate::outcome::Outcome;
use crate::{catalogues, terminal};

/// Decode a payload, a CoAP message or a MUP1 frame: binary, hex as pasted from a log, base64, JSON or YAML
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor decode payload.cbor
  echo '0xA1, 0x19, 0x06, 0xD8, 0x62, 0x75, 0x70' | yangcbor decode --format json
  yangcbor decode --schema models/ messages.ndjson
  yangcbor decode --schema models/ --request fetch.cbor response.cbor")]
pub struct Arguments {
    /// The payload; - is standard input
    #[arg(default_value = pipes::STANDARD_INPUT)]
    file: PathBuf,

    #[arg(long, value_enum, default_value_t = Output::Tree)]
    format: Output,

    /// The kind of payload, where it should not be inferred
    #[arg(long, value_parser = kinds())]
    kind: Option<Format>,

    /// How the file is written, where it should not be inferred
    #[arg(long, value_enum)]
    input: Option<Notation>,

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
    let lacks_a_path = catalogues::listed(&[]).iter().any(|path| !path.exists());
    Ok(decode(arguments, library)?.max(Outcome::findings_if(lacks_a_path)))
}

fn decode(arguments: &Arguments, library: Library) -> Result<Outcome> {
    let read = |path: &Path| read(path, arguments.input, &library).context(input::name(path));
    let mut content = read(&arguments.file)?;
    let mut request = arguments.request.as_deref().map(read).transpose()?;
    let has_request = request.is_some();
    let mut no_request = Traffic::Held(Vec::new());
    let earlier = match &mut request {
        None => Some(&mut no_request),
        Some(Content::Traffic(traffic)) => Some(traffic),
        Some(Content::Payload(_) | Content::Messages(_)) => None,
    };
    if let (Content::Traffic(traffic), Some(earlier), None) =
        (&mut content, earlier, arguments.kind)
        && (has_request || !is_unlabelled(traffic)?)
    {
        let settings = Settings {
            ignores_history: true,
            library: library.into(),
            ..Settings::default()
        };
        return conversation::print(earlier, traffic, settings, arguments.format);
    }
    if let Content::Messages(messages) = content {
        return decode_messages(arguments, messages, &library);
    }
    let request = request.map(only_payload).transpose()?;
    let payload = only_payload(content)?;
    // Hex or a CoAP message may hold JSON too.
    if Encoding::infer(&payload) == Encoding::Json {
        return decode_messages(arguments, messages::of_bytes(payload)?, &library);
    }
    decode_cbor(arguments, &payload, request, &library)
}

fn read(path: &Path, notation: Option<Notation>, library: &Library) -> Result<Content> {
    let input = Input::open(path)?;
    if let Some(notation) = notation {
        return payload::read_as(input, notation, library);
    }
    let kind = input.kind();
    payload::read(input, kind, library)
}

/// Whether `traffic` has one payload, and nothing but its bytes can say what that is.
fn is_unlabelled(traffic: &mut Traffic) -> Result<bool> {
    const PLAIN_CBOR: u16 = 60;
    let payloads = traffic::payloads(traffic)?;
    Ok(payloads.count == 1
        && matches!(payloads.first_format, None | Some(PLAIN_CBOR))
        && !payloads.first.is_ascii())
}

fn only_payload(content: Content) -> Result<Vec<u8>> {
    match content {
        Content::Payload(bytes) => Ok(bytes),
        Content::Messages(_) => bail!("--request needs CBOR, and its file has JSON or YAML"),
        Content::Traffic(mut traffic) => {
            let payloads = traffic::payloads(&mut traffic)?;
            ensure!(
                payloads.count == 1,
                "--kind and a bare --request or response need one payload, and the messages have {}",
                payloads.count
            );
            Ok(payloads.first)
        }
    }
}

fn decode_cbor(
    arguments: &Arguments,
    payload: &[u8],
    request: Option<Vec<u8>>,
    library: &Library,
) -> Result<Outcome> {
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
    let outcome = say_defects(&document, library).max(say_findings(&document, offset_in_words));
    Ok(outcome.max(say_checksum_mismatch(&document)))
}

fn decode_messages(
    arguments: &Arguments,
    messages: Messages,
    library: &Library,
) -> Result<Outcome> {
    let mut messages = messages.enumerate().peekable();
    ensure!(messages.peek().is_some(), "the input has no message");
    let mut outcome = Outcome::Clean;
    while let Some((count, message)) = messages.next() {
        let message = message.with_context(|| input::name(&arguments.file))?;
        ensure!(
            arguments.request.is_none() && arguments.kind.is_none_or(|kind| kind == message.format),
            "the payload is JSON, YAML or XML, and --kind and --request are for CBOR"
        );
        let mut options = DecodeOptions::new(library, message.format);
        options.audience = Audience::Command;
        options.encoding = message.encoding;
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
        let place = |offset| place_in_message(&message, offset, has_several);
        outcome = outcome.max(say_findings(&document, place));
    }
    Ok(outcome)
}

fn offset_in_words(offset: usize) -> String {
    format!("offset {offset}")
}

/// Says where in its file the byte at `offset` of a message's JSON is.
fn place_in_message(message: &Message, offset: usize, has_several: bool) -> String {
    match &message.yaml_lines {
        Some(lines) => format!("line {}", lines.line_at(offset)),
        None if has_several => format!("{}, {}", message.position, offset_in_words(offset)),
        None => offset_in_words(offset),
    }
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
    let lists = dissector::GivenDefects::default().new_for(document, library);
    say_errors(lists.into_iter().flatten())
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

/// `place` puts a finding's offset into words.
fn say_findings(document: &Document<'_>, place: impl Fn(usize) -> String) -> Outcome {
    let mut is_faulty = false;
    for finding in &document.findings {
        let class = finding.rule.class();
        let place = place(finding.bytes.start);
        terminal::say(
            class.severity().name(),
            format_args!("{place}: {} [{}]", finding.message, class.field()),
        );
        is_faulty |= class.severity() > Severity::Note;
    }
    Outcome::findings_if(is_faulty)
}
