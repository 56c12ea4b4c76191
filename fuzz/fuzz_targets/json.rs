//! The JSON reader and its views. If the input starts with a slash, its first line is the path in
//! the request's URI.
#![no_main]

use dissector::{Class, DecodeOptions, Document, Encoding, Format};
use serde::de::IgnoredAny;
use yangcbor_fuzz::{SETTINGS, check_document};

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
