//! Each rule: a payload that breaks it and nothing else, and what is still shown.

use captures::{cbor, hex, sid_file};
use dissector::{Cut, DecodeOptions, Direction, Document, Format, KeyStyle, Rule};

use crate::{EXAMPLE, Seen, library, member, numbered, see};

/// A member of `settings`, its value, the JSON that is still shown, and the rule broken.
const VALUES: &[(&str, &str, &str, &str)] = &[
    ("interval", "9", "9", "range"),
    ("trim", "128", "128", "range"),
    ("gain", "4([0, 11])", r#""11.0""#, "range"),
    ("gain", "4([9999, 1])", "[9999, 1]", "range"),
    ("limit", "101", "101", "range"),
    ("gain", "4([-3, 1001])", r#""1.001""#, "fraction-digits"),
    ("name", r#""""#, r#""""#, "length"),
    ("secret", "h'01'", r#""AQ==""#, "length"),
    ("site", r#""ab1""#, r#""ab1""#, "pattern"),
    ("site", r#""XXX1""#, r#""XXX1""#, "pattern"),
    ("mode", "1", "1", "no-such-enum"),
    ("limit", r#"44("all")"#, r#""all""#, "no-such-enum"),
    ("masked", "h'05'", r#""hot 2""#, "no-such-bit"),
    ("limit", r#"43("hot cold")"#, r#""hot cold""#, "no-such-bit"),
    ("source", "60004", r#""example-device:colour""#, "identity"),
    (
        "source",
        r#""power-source""#,
        r#""example-device:power-source""#,
        "identity",
    ),
    ("source", r#""steam""#, r#""steam""#, "identity"),
    ("source", "60005", "60005", "identity"),
    ("source", "60099", "60099", "unknown-sid"),
    ("source", r#""absent:x""#, r#""absent:x""#, "unknown-module"),
    ("watched", "60001", r#""60001""#, "bad-identifier"),
    (
        "watched",
        r#""settings""#,
        r#""settings""#,
        "bad-identifier",
    ),
    (
        "watched",
        r#""/example-device:nothing""#,
        r#""/example-device:nothing""#,
        "unknown-name",
    ),
    (
        "watched",
        "[60006]",
        r#""/example-device:settings/name""#,
        "identifier-keys",
    ),
    ("interval", r#""60""#, r#""60""#, "wrong-type"),
    ("interval", "-1", "-1", "wrong-type"),
    ("gain", "1.5", "1.5", "wrong-type"),
    ("active", "1", "1", "wrong-type"),
    ("locked", "true", "true", "wrong-type"),
    ("note", "null", "null", "wrong-type"),
    ("mode", r#""eco""#, r#""eco""#, "wrong-type"),
    ("mode", r#"44("eco")"#, r#""eco""#, "wrong-type"),
    ("secret", r#""text""#, r#""text""#, "wrong-type"),
    (
        "masked",
        r#"[h'01', "x"]"#,
        r#"["AQ==", "x"]"#,
        "wrong-type",
    ),
    ("limit", "true", "true", "wrong-type"),
    ("limit", r#""none""#, r#""none""#, "union-tag"),
    ("limit", "h'01'", r#""hot""#, "union-tag"),
    ("limit", "44(0)", r#""none""#, "union-tag"),
    (
        "note",
        "1(0)",
        r#""1970-01-01T00:00:00Z""#,
        "wrong-stand-in",
    ),
    ("note", "[1]", "[1]", "wrong-shape"),
    ("tag", r#""one""#, r#""one""#, "wrong-shape"),
    ("channel", "[7]", "[7]", "wrong-shape"),
    ("masked", "[h'01', h'02']", r#""hot tilted""#, "bits-array"),
    ("masked", "[h'01']", r#""hot""#, "bits-array"),
    ("masked", "[3]", r#""""#, "bits-array"),
    (
        "masked",
        "[h'01', 0, h'02']",
        r#""hot tilted""#,
        "bits-array",
    ),
    ("masked", "[4, 4, h'40']", r#""opened""#, "bits-array"),
    (
        "tag",
        r#"["a", "b", "a"]"#,
        r#"["a", "b", "a"]"#,
        "repeated-entry",
    ),
    (
        "channel",
        r#"[{"band": "a", "number": 1}, {"number": 1, "band": "a"}]"#,
        "",
        "repeated-entry",
    ),
    ("channel", r#"[{"band": "a"}]"#, "", "missing-key"),
    ("channel", r#"{"band": "a", "number": 1}"#, "", "bare-entry"),
    (
        "channel",
        r#"[{"band": "a", "number": 1, "slot": 1, "always": null}]"#,
        r#"[{"band": "a", "number": 1, "slot": 1, "always": [null]}]"#,
        "two-cases",
    ),
    (
        "channel",
        r#"[{"band": "a", "example-device:number": 1}]"#,
        r#"[{"band": "a", "number": 1}]"#,
        "qualification",
    ),
    (
        "channel",
        r#"[{"band": "a", "number": 1, "nothing": {"deeper": 1}}]"#,
        "",
        "unknown-name",
    ),
    (
        "channel",
        r#"[{"band": "a", "number": 1, true: 1}]"#,
        r#"[{"band": "a", "number": 1, "true": 1}]"#,
        "wrong-key",
    ),
    (
        "extra",
        r#"{"absent:x": [1, {}]}"#,
        "",
        "anydata-array unknown-module",
    ),
];

/// A whole payload in hex, the JSON that is still shown, and the rules broken.
const PAYLOADS: &[(&str, &str, &str)] = &[
    (
        "a1 19ea65 a2 08f5 01 6561",
        r#"{"example-device:settings": {"active": true}}"#,
        "truncated",
    ),
    (
        "a1 19ea65 a2 08f5 0b 5bffffffffffffffff",
        r#"{"example-device:settings": {"active": true}}"#,
        "truncated",
    ),
    (
        "a1 19ea65 a2 08f5 0d f814",
        r#"{"example-device:settings": {"active": true}}"#,
        "ill-formed",
    ),
    (
        "a1 19ea65 bf 08f5 01 ff",
        r#"{"example-device:settings": {"active": true}}"#,
        "ill-formed",
    ),
    (
        "a1 19ea65 a2 08f5 01 7f4161ff",
        r#"{"example-device:settings": {"active": true}}"#,
        "ill-formed",
    ),
    (
        "a1 19ea65 a2 08f5 01 1c",
        r#"{"example-device:settings": {"active": true}}"#,
        "ill-formed",
    ),
    (
        "a1 19ea65 a1 08f5 00",
        r#"{"example-device:settings": {"active": true}}"#,
        "trailing-bytes",
    ),
    (
        "a1 19ea65 a1 03 62c328",
        r#"{"example-device:settings": {"note": "\ufffd("}}"#,
        "not-utf-8",
    ),
    (
        "a1 19ea65 a2 08f5 1832 01",
        r#"{"example-device:settings": {"active": true, "60055": 1}}"#,
        "misplaced",
    ),
    (
        "a1 19ea65 a2 08f5 1858 a10102",
        r#"{"example-device:settings": {"active": true, "60093": {"60094": 2}}}"#,
        "unknown-sid",
    ),
    ("a1 20 01", r#"{"-1": 1}"#, "sid-range"),
    (
        "a1 6873657474696e6773 a0",
        r#"{"example-device:settings": {}}"#,
        "qualification",
    ),
    ("81 01", "[1]", "wrong-type"),
];

fn rules(listed: &'static str) -> Vec<&'static str> {
    listed.split(' ').collect()
}

#[test]
fn a_faulty_value_gets_its_rule_and_is_still_shown() {
    for (name, value, json, broken) in VALUES {
        let mut seen = member(&EXAMPLE, "settings", name, value);
        seen.1.sort_unstable();
        assert_eq!(
            seen,
            Seen::new(if json.is_empty() { value } else { json }, &rules(broken)),
            "{name}: {value}"
        );
    }
}

#[test]
fn a_faulty_payload_keeps_what_came_before() {
    for (payload, json, broken) in PAYLOADS {
        assert_eq!(
            see(&EXAMPLE, Format::DATA, &hex(payload)),
            Seen::new(json, &rules(broken)),
            "{payload}"
        );
    }
}

#[test]
fn what_is_allowed_raises_no_alarm() {
    for (name, value, json) in [
        ("name", r#""éééééééééééééééé""#, r#""éééééééééééééééé""#),
        ("gain", "4([-4, 25000])", r#""2.5""#),
        ("gain", "4([1, -1])", r#""-10.0""#),
        ("gain", "4([-2, 3(h'0100')])", r#""-2.57""#),
        ("quota", "18446744073709551615", r#""18446744073709551615""#),
        ("masked", "h''", r#""""#),
        ("masked", "h'0100'", r#""hot""#),
        ("masked", "[8, h'40']", r#""opened""#),
        ("source", r#""lithium""#, r#""example-device:lithium""#),
        ("first-channel", "200", "200"),
        ("limit", "45(60002)", r#""example-device:battery""#),
        (
            "limit",
            "46([60022, \"it's\"])",
            r#""/example-device:settings/tag[.=\"it's\"]""#,
        ),
        (
            "channel",
            r#"[{"slot": 1, "period": 2, "band": "a", "number": 1}]"#,
            r#"[{"slot": 1, "period": 2, "band": "a", "number": 1}]"#,
        ),
        ("channel", "[]", "[]"),
        (
            "blob",
            "{1: 7(h'00'), [2]: undefined}",
            r#"{"1": "AA==", "[2]": null}"#,
        ),
    ] {
        assert_eq!(
            member(&EXAMPLE, "settings", name, value),
            Seen::new(json, &[]),
            "{name}: {value}"
        );
    }
    assert_eq!(
        member(&EXAMPLE, "status", "reading", "[1, 1]"),
        Seen::new("[1, 1]", &[])
    );
}

#[test]
fn a_message_names_the_node_what_was_found_and_what_was_expected_and_sits_on_the_value() {
    let payload = numbered(r#"{"/example-device:settings": {"interval": 9, "mode": "eco"}}"#);
    let document = Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA));
    let found: Vec<_> = document
        .findings
        .iter()
        .map(|finding| (&*finding.message, &payload[finding.bytes.clone()]))
        .collect();
    let expected = [
        (
            "interval: found 9, expected a value in 10..3600",
            &b"\x09"[..],
        ),
        (
            "mode: found text eco, expected an integer for enumeration",
            b"ceco",
        ),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_string_has_no_control_character_but_white_space_and_no_noncharacter() {
    let rules = |character: char| {
        let mut payload = numbered(r#"{"/example-device:settings/note": null}"#);
        payload.pop();
        payload.extend(captures::to_bytes(&format!("é{character}").into()));
        see(&EXAMPLE, Format::DATA, &payload).1
    };
    for forbidden in ['\0', '\u{1b}', '\u{fdd0}', '\u{ffff}', '\u{1fffe}'] {
        assert_eq!(rules(forbidden), ["not-utf-8"], "{forbidden:?}");
    }
    for allowed in ['\t', '\n', '\r', '\u{7f}', '\u{fffd}', '\u{1f600}'] {
        assert_eq!(rules(allowed), [""; 0], "{allowed:?}");
    }
}

#[test]
fn a_flood_of_unnamed_bits_stays_bytes() {
    let Seen(json, rules) = member(
        &EXAMPLE,
        "settings",
        "masked",
        &format!("h'{}'", "ff".repeat(3000)),
    );
    assert_eq!(
        (json, rules),
        (format!("\"{}\"", "/".repeat(4000)), vec!["no-such-bit"])
    );
}

#[test]
fn a_repeated_key_is_found_however_it_is_spelt() {
    let seen = see(
        &EXAMPLE,
        Format::DATA,
        &cbor(r#"{60005: {8: true, "active": false, 47(60013): true}}"#),
    );
    assert_eq!(
        seen,
        Seen(
            r#"{"example-device:settings":{"active":true,"active":false,"active":true}}"#.into(),
            vec!["repeated-key"; 2]
        )
    );
}

#[test]
fn the_id_parameter_fixes_the_key_style() {
    let with = |style, payload| see(&EXAMPLE, Format::Data(style), &cbor(payload)).1;
    assert_eq!(
        with(
            KeyStyle::Sid,
            r#"{"example-device:settings": {"active": true}}"#
        ),
        ["key-style"]
    );
    assert_eq!(with(KeyStyle::Name, "{60005: {8: true}}"), ["key-style"]);
    assert!(with(KeyStyle::Sid, "{60005: {8: true}}").is_empty());
}

#[test]
fn only_a_write_finds_state_data_read_only() {
    let payload = numbered(
        r#"{"/example-device:status": {"uptime": 1}} ; {["/example-device:settings/channel", "a", 1]: {"noise": 1, "power": 1}}"#,
    );
    let rules = |is_write| {
        Seen::of(&Document::decode(
            &payload,
            &crate::options(&EXAMPLE, Format::Instances, |options| {
                options.is_write = is_write
            }),
        ))
        .1
    };
    assert_eq!((rules(true), rules(false)), (vec!["read-only"; 2], vec![]));
}

#[test]
fn nesting_is_too_deep_from_129_levels() {
    // The payload's map and that of `settings` are two levels.
    for key in ["1820", "1858"] {
        let nested = |levels: usize| {
            see(
                &EXAMPLE,
                Format::DATA,
                &hex(&format!("a1 19ea65 a1 {key} {}00", "81".repeat(levels - 2))),
            )
            .1
        };
        assert!(
            !nested(128).contains(&"too-deep")
                && nested(129).contains(&"too-deep")
                && nested(100_000).contains(&"too-deep")
        );
    }
}

#[test]
fn a_payload_is_too_large_beyond_the_callers_limit() {
    let payload = cbor("{60054: {2: [1, 2, 3, 4]}}");
    let document = Document::decode(
        &payload,
        &crate::options(&EXAMPLE, Format::DATA, |options| options.most_elements = 4),
    );
    assert_eq!(
        Seen::of(&document),
        Seen::new(
            r#"{"example-device:status": {"reading": [1, 2]}}"#,
            &["too-large"]
        )
    );
}

#[test]
fn a_payload_that_the_capture_cut_is_not_malformed() {
    let payload = hex("a1 19ea65 a2 08f5");
    for (cut, rules) in [(Cut::Snapshot, &["snapshot"][..]), (Cut::Gap, &[])] {
        let document = Document::decode(
            &payload,
            &crate::options(&EXAMPLE, Format::DATA, |options| options.cut = Some(cut)),
        );
        assert_eq!(
            (Seen::of(&document).1, document.json()),
            (rules.into(), None)
        );
    }
}

#[test]
fn a_node_that_a_deviation_removes_is_not_supported() {
    let library = library(&[(
        "m.yang",
        "module m { container c { leaf a { type uint64; } } deviation /c { deviate not-supported; } }",
    )]);
    assert_eq!(
        see(&library, Format::DATA, &cbor(r#"{"m:c": {"a": 1}}"#)),
        Seen::new(r#"{"m:c": {"a": "1"}}"#, &["not-supported"])
    );
}

#[test]
fn a_name_is_ambiguous_only_if_its_children_fit_several_nodes() {
    let named = |content: &str| cbor(&format!(r#"{{"ietf-system:clock": {content}}}"#));
    let payload = named(r#"{"timezone-utc-offset": 1}"#);
    assert_eq!(
        Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA)).path(1),
        "/ietf-system:system/clock/timezone-utc-offset"
    );
    let payload = named("{}");
    let finding =
        &Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA)).findings[0];
    let message = "ietf-system:clock fits several nodes: /ietf-system:system/clock, /ietf-system:system-state/clock";
    assert_eq!(
        (finding.rule.id(), &*finding.message),
        ("ambiguous", message)
    );
}

#[test]
fn a_wrong_numbering_is_a_schema_mismatch_and_names_the_catalogue_that_fits() {
    let shifted = [
        (1754, "/ietf-system:system/radius"),
        (1755, "/ietf-system:system/radius/options"),
        (1756, "/ietf-system:system/hostname"),
    ];
    let library = library(&[("s.sid", &sid_file("ietf-system", &shifted))]);
    let payload = cbor(r#"{1754: {1: true, 2: [{3: "tic"}]}}"#);
    let document = Document::decode(&payload, &DecodeOptions::new(&library, Format::DATA));
    assert_eq!(
        Seen::of(&document).1,
        ["wrong-shape", "misplaced", "schema-mismatch"]
    );
    assert!(
        document.findings[2]
            .message
            .contains("Catalogue built-in fits")
    );
}

#[test]
fn an_unknown_sid_names_its_registered_module() {
    let document = Document::decode(
        b"\xa1\x19\x05\x19\x00",
        &DecodeOptions::new(&EXAMPLE, Format::DATA),
    );
    assert!(document.findings[0].message.starts_with(
        "SID 1305 is in no catalogue; its range is registered for ietf-sid-file. Put "
    ));
}

#[test]
fn a_wrong_envelope_is_seen_through() {
    let json = r#"{"ietf-voucher:voucher": {"assertion": "logged"}}"#;
    assert_eq!(
        see(
            &EXAMPLE,
            Format::Voucher,
            &cbor("18([h'', {}, {2451: {1: 1}}, h''])")
        ),
        Seen::new(json, &["envelope"])
    );
    let json = r#"[{"/example-device:settings/active": true}]"#;
    assert_eq!(
        see(&EXAMPLE, Format::Instances, &cbor("[{60013: true}]")),
        Seen::new(json, &["envelope"])
    );
}

#[test]
fn an_operation_has_its_input_in_a_request_and_its_output_in_a_response() {
    let scan = |direction, value: &str| {
        let payload = cbor(&format!(r#"{{[60031, "a", 1]: {value}}}"#));
        let Seen(json, rules) = Seen::of(&Document::decode(
            &payload,
            &crate::options(&EXAMPLE, Format::Instances, |options| {
                options.direction = direction
            }),
        ));
        assert!(rules.is_empty(), "{rules:?}");
        json.split_once("/scan\":")
            .unwrap()
            .1
            .strip_suffix("}]")
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        scan(Direction::Request, "{2: 3}"),
        r#"{"input":{"passes":3}}"#
    );
    assert_eq!(
        scan(Direction::Response, r#"{"passes": "x"}"#),
        r#"{"output":{"passes":"x"}}"#
    );
    assert_eq!(
        scan(Direction::Unknown, r#"{4: "x"}"#),
        r#"{"output":{"passes":"x"}}"#
    );
    assert_eq!(
        scan(Direction::Request, "{1: {1: 3}}"),
        r#"{"input":{"passes":3}}"#
    );
    assert_eq!(scan(Direction::Response, "{}"), r#"{"output":{}}"#);
}

#[test]
fn many_findings_of_one_class_are_counted_and_not_listed() {
    let payload = cbor(&format!(
        "{{60054: {{2: [{}]}}}}",
        ["true"; 1000].join(", ")
    ));
    let document = Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA));
    assert_eq!(
        (document.elements.len(), document.findings.len()),
        (1002, 200)
    );
    assert!(
        document.findings[199]
            .message
            .ends_with("(and 800 more of this class)")
    );
}

#[test]
fn every_rule_is_in_the_manual() {
    let manual = include_str!("../../../docs/troubleshooting.md");
    for rule in Rule::ALL.iter().filter(|rule| **rule != Rule::SchemaError) {
        let start_of_row = format!("\n| `{}` |", rule.id());
        assert!(manual.contains(&start_of_row), "{}", rule.id());
    }
}

#[test]
fn restconfs_data_holds_the_whole_datastore() {
    let json = r#"{"ietf-restconf:data": {"ietf-system:system": {"hostname": "a"}}}"#;
    assert_eq!(
        see(&EXAMPLE, Format::DATA, &cbor(json)),
        Seen::new(json, &[])
    );
}

#[test]
fn the_sid_of_a_choice_is_no_key() {
    let module = "module m { container c { choice either { leaf a { type string; } } } }";
    let sids = captures::sid_file(
        "m",
        &[(1, "/m:c"), (2, "/m:c/either"), (3, "/m:c/either/a/a")],
    );
    let found = see(
        &library(&[("m.yang", module), ("m.sid", &sids)]),
        Format::DATA,
        &cbor("{1: {1: {}}}"),
    );
    assert_eq!(found.1[0], "misplaced");
}

#[test]
fn deviations_hold_for_nodes_that_another_catalogue_numbers() {
    let module = "module d { import ietf-system { prefix sys; }
        deviation /sys:system/sys:hostname { deviate not-supported; } }";
    let library = library(&[("d.yang", module)]);
    let payload = cbor(r#"{1717: {35: "a"}}"#);
    let options = crate::options(&library, Format::DATA, |options| {
        options.catalogue = library.catalogues().first()
    });
    let json = r#"{"ietf-system:system": {"hostname": "a"}}"#;
    assert_eq!(
        Seen::of(&Document::decode(&payload, &options)),
        Seen::new(json, &["not-supported"])
    );
}
