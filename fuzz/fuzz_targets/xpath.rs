//! The parser of expressions, and the evaluator behind it.
#![no_main]

use dissector::known_values::KnownValues;
use dissector::{DecodeOptions, Document, Encoding, Format};
use sid_db::{Bundle, Library};

const NODES: &str = "leaf a { type string; } leaf b { type uint8; default 1; when '../a'; } \
    leaf r { type leafref { path ../l/k; } } list l { key k; leaf k { type uint8; } }";
const DATA: &[u8] = br#"{"m:c": {"a": "text", "r": 2, "l": [{"k": 1}, {"k": 2}]}}"#;

libfuzzer_sys::fuzz_target!(|expression: &str| {
    let quoted = expression.replace('\\', "\\\\").replace('"', "\\\"");
    let module = format!("module m {{ prefix m; container c {{ must \"{quoted}\"; {NODES} }} }}");
    let library = Library::from_bundles(vec![Bundle::new("m").with_file("m.yang", module)]);
    let mut options = DecodeOptions::new(&library, Format::DATA);
    options.encoding = Encoding::Json;
    KnownValues::new(&library).check(&Document::decode(DATA, &options));
});
