//! Paths, labels, summaries, byte ranges, and what decoding costs.

use captures::cbor;
use dissector::{DecodeOptions, Document, Form, Format};

use crate::{EXAMPLE, numbered};

const STATE: &str = r#"{"/example-device:settings": {"interval": 60, "mode": 5, "tag": ["it's"], "channel": [{"power": -3, "number": 1, "band": "a"}]},
                        "/example-device:status": {"log": [{"text": "a"}, {"text": "b\u001b[2J"}], "reading": []}}"#;

#[test]
fn each_value_has_its_path_and_its_own_bytes() {
    let payload = numbered(STATE);
    let document = Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA));
    let values =
        (0..document.elements.len()).filter(|index| document.elements[*index].form == Form::Value);
    let found: Vec<_> = values
        .map(|index| {
            (
                document.path(index).split_off(16),
                &payload[document.elements[index].bytes()],
            )
        })
        .collect();
    let expected: [(&str, &[u8]); 8] = [
        ("settings/interval", b"\x04\x18\x3c"),
        ("settings/mode", b"\x09\x05"),
        ("settings/tag[.=\"it's\"]", b"\x64it's"),
        ("settings/channel[band='a'][number='1']/power", b"\x03\x22"),
        ("settings/channel[band='a'][number='1']/number", b"\x01\x01"),
        ("settings/channel[band='a'][number='1']/band", b"\x02\x61a"),
        ("status/log[1]/text", b"\x01\x61a"),
        ("status/log[2]/text", b"\x01\x65b\x1b[2J"),
    ];
    assert_eq!(found, expected.map(|(path, bytes)| (path.into(), bytes)));
}

#[test]
fn each_node_has_one_line() {
    let payload = numbered(STATE);
    let document = Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA));
    let mut lines = String::new();
    for index in (0..document.elements.len()).filter(|index| document.has_row(*index)) {
        document.push_label(&mut lines, index, 100);
        lines.push('|');
    }
    let expected = "example-device:settings (SID 60005)|interval: 60 seconds|mode: eco (5)|tag: it's|channel[band='a'][number='1']: power -3 dBm|\
        power: -3 dBm|number: 1|band: a|example-device:status (SID 60054)|log[1]: text a|text: a|log[2]: text b\\u{1b}[2J|text: b\\u{1b}[2J|reading: no entries|";
    assert_eq!(lines, expected);
    assert_eq!(document.summary(), "/example-device:settings (+1 more)");
}

#[test]
fn a_summary_goes_down_to_a_lone_value() {
    let payload = numbered(
        r#"{"/example-device:settings": {"channel": [{"band": "a/b", "number": 1, "power": 2}]}}"#,
    );
    assert_eq!(
        Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA)).summary(),
        "…/channel[band='a/b'][number='1']/power = 2"
    );
}

#[test]
fn the_format_is_inferred_from_the_shape() {
    for (payload, format) in [
        ("{60005: {}}", Format::DATA),
        (r#"{"example-device:settings": {}}"#, Format::DATA),
        ("60006 ; [60058, 1]", Format::Identifiers),
        ("[60058, 1]", Format::Identifiers),
        (r#"{[60058, 1]: "a"}"#, Format::Instances),
        ("{60013: true} ; {60009: 60}", Format::Instances),
        ("{60013: null}", Format::Instances),
        ("18([h'', {}, h'a0', h''])", Format::Voucher),
        ("{1179648: {65537: {}}}", Format::Yid),
        ("[{1179648: 65537}]", Format::YidIdentifiers),
    ] {
        assert_eq!(Format::infer(&cbor(payload), &EXAMPLE), format, "{payload}");
    }
}

#[test]
fn decoding_allocates_nothing_for_each_node() {
    let allocations = |entries: usize| {
        let channel = |n| format!(r#"{{"band": "b{n}", "number": 1, "slot": 1, "period": 2}}"#);
        let peer =
            |n| format!(r#"{{"address": "2001:db8::{n:x}"}}, {{"address": 52(h'0a00{n:04x}')}}"#);
        let [channels, peers] = [&channel as &dyn Fn(usize) -> String, &peer]
            .map(|entry| (0..entries).map(entry).collect::<Vec<_>>().join(", "));
        let payload = numbered(&format!(
            r#"{{"/example-device:settings": {{"channel": [{channels}]}}, "/example-device:network": {{"peer": [{peers}]}}}}"#
        ));
        let run = || {
            assert!(
                Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA))
                    .findings
                    .is_empty()
            )
        };
        // The first run compiles the patterns.
        run();
        allocation_counter::measure(run).count_total
    };
    let few = allocations(3);
    let many = allocations(300);
    // Vectors double a few times.
    assert!(
        many <= few + 10,
        "{few} allocations for 3 entries, {many} for 300"
    );
}
