//! Payloads in; JSON, paths and findings out. And the way back.

mod advice;
mod annotations;
mod encoding;
mod identifiers;
mod json;
mod properties;
mod rfc9254;
mod round_trips;
mod rules;
mod sizes;
mod standins;
mod text_keys;
mod views;
mod vouchers;
mod yids;

use std::sync::LazyLock;

use captures::{Encoder, cbor};
use dissector::encode::{EncodeOptions, Encoded, Keys, encode};
use dissector::{DecodeOptions, Document, Format};
use sid_db::{Bundle, Library};

/// `captures/models/example-device.yang`, whose SIDs start at 60000, and the built-in modules.
static EXAMPLE: LazyLock<Library> = LazyLock::new(captures::example_library);

fn library(files: &[(&str, &str)]) -> Library {
    Library::from_bundles(vec![
        files
            .iter()
            .fold(Bundle::new("test"), |bundle, (name, text)| {
                bundle.with_file(name, text)
            }),
    ])
}

/// The JSON, and the id of each finding's rule.
#[derive(Debug, PartialEq)]
struct Seen(String, Vec<&'static str>);

impl Seen {
    fn of(document: &Document<'_>) -> Self {
        Self(
            document.partial_json(),
            document
                .findings
                .iter()
                .map(|finding| finding.rule.id())
                .collect(),
        )
    }

    /// `json` may have white space between its tokens.
    fn new(json: &str, rules: &[&'static str]) -> Self {
        Self(
            serde_json::from_str::<serde_json::Value>(json)
                .unwrap()
                .to_string(),
            rules.into(),
        )
    }
}

/// The usual options, with one change.
fn options<'a>(
    library: &'a Library,
    format: Format,
    change: impl FnOnce(&mut DecodeOptions<'a>),
) -> DecodeOptions<'a> {
    let mut options = DecodeOptions::new(library, format);
    change(&mut options);
    options
}

fn messages(library: &Library, format: Format, payload: &[u8]) -> Vec<String> {
    let document = Document::decode(payload, &DecodeOptions::new(library, format));
    document
        .findings
        .into_iter()
        .map(|finding| finding.message)
        .collect()
}

fn see(library: &Library, format: Format, payload: &[u8]) -> Seen {
    Seen::of(&Document::decode(
        payload,
        &DecodeOptions::new(library, format),
    ))
}

/// Encodes with the usual options, and one change.
fn encoded(library: &Library, json: &str, change: impl FnOnce(&mut EncodeOptions<'_>)) -> Encoded {
    let mut options = EncodeOptions::new(library);
    change(&mut options);
    encode(json.as_bytes(), &options).unwrap()
}

/// In hex, which makes a difference easy to see.
fn bytes_with(keys: Keys, library: &Library, json: &str) -> String {
    hex::encode(encoded(library, json, |options| options.keys = Some(keys)).bytes)
}

/// Checks that `payload` is what `json` is encoded as.
#[track_caller]
fn assert_encodes(keys: Keys, library: &Library, json: &str, payload: &[u8]) {
    assert_eq!(
        bytes_with(keys, library, json),
        hex::encode(payload),
        "{json}"
    );
}

/// Numbers the names in `diagnostic` for the example model.
fn numbered(diagnostic: &str) -> Vec<u8> {
    Encoder::new(&EXAMPLE).encode(diagnostic)
}

/// Decodes one member of a top-level container of the example model. The JSON is that of its value.
fn member(library: &Library, container: &str, name: &str, value: &str) -> Seen {
    let Seen(json, rules) = see(
        library,
        Format::DATA,
        &cbor(&format!(
            r#"{{"example-device:{container}": {{"{name}": {value}}}}}"#
        )),
    );
    let inner = json
        .strip_prefix(&format!(r#"{{"example-device:{container}":{{"{name}":"#))
        .and_then(|rest| rest.strip_suffix("}}"));
    Seen(inner.unwrap_or(&json).into(), rules)
}
