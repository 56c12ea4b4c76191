//! The XML reader and its views.
#![no_main]

use dissector::{DecodeOptions, Document, Encoding, Format};
use yangcbor_fuzz::{SETTINGS, check_document};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut options = DecodeOptions::new(SETTINGS.library(), Format::DATA);
    options.encoding = Encoding::Xml;
    check_document(&Document::decode(input, &options));
});
