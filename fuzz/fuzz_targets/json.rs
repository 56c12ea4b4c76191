//! The JSON reader, its views and the encoder. If the input starts with a slash, its first line is the path in
//! the request's URI.
#![no_main]

use dissector::encode::{EncodeOptions, Keys, encode};
use dissector::{Class, DecodeOptions, Document, Encoding, Format};
use serde::de::IgnoredAny;
use yangcbor_fuzz::{SETTINGS, check_document};

/// What is encoded without a problem is well-formed.
fn check_encoding(json: &[u8], keys: Keys) {
    let mut options = EncodeOptions::new(SETTINGS.library());
    options.keys = Some(keys);
    options.uses_standins = true;
    if let Ok(encoded) = encode(json, &options)
        && encoded.is_valid()
    {
        let reading = DecodeOptions::new(SETTINGS.library(), encoded.format);
        let document = Document::decode(&encoded.bytes, &reading);
        let mut classes = document.findings.iter().map(|one| one.rule.class());
        assert!(classes.all(|class| class != Class::Malformed));
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut options = DecodeOptions::new(SETTINGS.library(), Format::DATA);
    options.encoding = Encoding::Json;
    let mut payload = input;
    if input.starts_with(b"/")
        && let Some(end) = input.iter().position(|byte| *byte == b'\n')
    {
        options.request_path = str::from_utf8(&input[..end]).unwrap_or_default();
        payload = &input[end + 1..];
    }
    let document = Document::decode(payload, &options);
    check_document(&document);
    for (keys, _) in Keys::NAMED {
        check_encoding(payload, keys);
    }

    // Another parser must agree on what is JSON. It has other limits, and stops at a lone surrogate.
    let has_class = |class| {
        document
            .findings
            .iter()
            .any(|one| one.rule.class() == class)
    };
    assert_eq!(
        document.is_complete,
        !has_class(Class::Malformed) && !has_class(Class::Limit)
    );
    if document.is_complete && str::from_utf8(payload).is_ok() {
        serde_json::from_slice::<IgnoredAny>(payload).expect("the reader takes only JSON");
    } else if !has_class(Class::Limit) && !document.is_complete {
        assert!(serde_json::from_slice::<serde_json::Value>(payload).is_err());
    }
});
