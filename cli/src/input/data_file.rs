//! A file of JSON, YAML or XML that is read whole, such as the data of one payload.

use anyhow::{Result, bail, ensure};
use dissector::encode::EncodeOptions;
use dissector::{Audience, Class, DecodeOptions, Document, Encoding, Format};
use serde::de::IgnoredAny;
use sid_db::Library;

use super::kind::starts_as_json;
use super::yaml::{self, Converted};
use super::{Input, Kind, Syntax};

/// Reads a text, which may have a byte order mark and be UTF-16. No fault in its characters is mended,
/// because a guess would be sent as a value.
pub fn text(input: Input) -> Result<String> {
    let bytes = &input.into_bytes()?[..];
    let is_utf_16 = matches!(
        bytes,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, _, ..]
    );
    if !is_utf_16 && let Err(error) = str::from_utf8(bytes) {
        let before = &bytes[..error.valid_up_to()];
        ensure!(
            !before.is_empty(),
            "it is no text; for CBOR, use `yangcbor decode`"
        );
        let line = 1 + before.iter().filter(|byte| **byte == b'\n').count();
        bail!("line {line}: it is not UTF-8");
    }
    Ok(sid_db::characters(bytes).into_owned())
}

/// Reads the data of the one payload in `input`. A text is YAML unless it starts as JSON does.
pub fn one_payload(input: Input, options: &EncodeOptions<'_>) -> Result<Converted> {
    let is_xml = input.start().contains(&b'<') && input.kind() == Kind::Messages(Syntax::Xml);
    let text = text(input)?;
    if is_xml {
        return json_of_xml(&text, options.library);
    }
    ensure!(!text.trim().is_empty(), "it is empty");
    if !starts_as_json(&text) {
        let mut documents = yaml::to_json(&text, options)?;
        if let Some(second) = documents.get(1) {
            let line = second.first_line;
            bail!("line {line}: a second document starts, and one payload is encoded at a time");
        }
        return Ok(documents.swap_remove(0));
    }
    let values = serde_json::Deserializer::from_str(&text).into_iter::<IgnoredAny>();
    let count = values.take_while(Result::is_ok).count();
    ensure!(
        count < 2,
        "it has {count} payloads, and one is encoded at a time"
    );
    Ok(Converted {
        json: text,
        ..Converted::default()
    })
}

pub fn decode_xml<'a>(xml: &'a [u8], library: &'a Library) -> Document<'a> {
    let mut options = DecodeOptions::new(library, Format::DATA);
    options.encoding = Encoding::Xml;
    options.audience = Audience::Command;
    Document::decode(xml, &options)
}

/// The JSON keeps the faults of the values, for the encoder to find. A fault that only the XML has is an error.
fn json_of_xml(xml: &str, library: &Library) -> Result<Converted> {
    let document = decode_xml(xml.as_bytes(), library);
    let is_lost = |class| !matches!(class, Class::InvalidValue | Class::TypeMismatch);
    if let Some(finding) = document
        .findings
        .iter()
        .find(|one| is_lost(one.rule.class()))
    {
        let line = 1 + xml
            .bytes()
            .take(finding.bytes.start)
            .filter(|byte| *byte == b'\n')
            .count();
        bail!("line {line}: {}", finding.message);
    }
    Ok(Converted {
        json: document.partial_json(),
        ..Converted::default()
    })
}
