//! What holds for the document of any payload.

use std::hint::black_box;

use dissector::Document;
use dissector::encode::Sizes;
use dissector::view::Paths;

pub fn assert_is_json(text: &str) {
    if let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(text) {
        panic!("{error}: {text}");
    }
}

/// Text from the wire must not reach a terminal as it is.
pub fn assert_is_printable(text: &str) {
    assert!(!text.contains(char::is_control), "{text:?}");
}

/// Runs every view of a document, and checks its ranges and its texts.
pub fn check_document(document: &Document<'_>) {
    const LONGEST_LABEL: usize = 200;
    assert_is_json(&document.partial_json());
    let sizes = Sizes::of(document, crate::SETTINGS.library());
    assert_eq!(sizes.payloads, u64::from(document.is_complete));
    let mut paths = Paths::new(document);
    let mut text = document.summary();
    for (index, element) in document.elements.iter().enumerate() {
        let own = element.bytes();
        let outer = match element.parent() {
            Some(parent) => document.elements[parent].bytes(),
            None => 0..document.payload.len(),
        };
        assert!(outer.start <= own.start && own.end <= outer.end);
        assert!(own.start <= element.value_bytes().start);
        assert_eq!(paths.of(index), document.path(index));
        document.push_label(&mut text, index, LONGEST_LABEL);
        document.push_head(&mut text, index);
        black_box(document.standin_saving(index));
        black_box(document.sid(index));
        black_box(document.type_name(index));
    }
    for finding in &document.findings {
        assert!(document.payload.get(finding.bytes.clone()).is_some());
        if let Some(index) = finding.element {
            assert!(index < document.elements.len());
        }
        text.push_str(&finding.message);
    }
    text.extend(document.error().map(|error| error.to_string()));
    assert_is_printable(&text);
}
