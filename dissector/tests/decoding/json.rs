//! JSON (RFC 7951) and its annotations (RFC 7952).

use dissector::{Cut, DecodeOptions, Document, Encoding, Format, limits};

use crate::{EXAMPLE, Seen, options};

fn json_options() -> DecodeOptions<'static> {
    options(&EXAMPLE, Format::DATA, |options| {
        options.encoding = Encoding::Json
    })
}

fn decode(json: &(impl AsRef<[u8]> + ?Sized)) -> Document<'_> {
    Document::decode(json.as_ref(), &json_options())
}

fn settings(members: &str) -> String {
    format!(r#"{{"example-device:settings": {{{members}}}}}"#)
}

fn assert_reads(sent: &str, meant: &str, rules: &[&'static str]) {
    assert_eq!(
        Seen::of(&decode(&settings(sent))),
        Seen::new(&settings(meant), rules),
        "{sent}"
    );
}

fn paths(document: &Document<'_>) -> Vec<String> {
    let values = (0..document.elements.len())
        .filter(|index| document.elements[*index].form == dissector::Form::Value);
    values.map(|index| document.path(index)).collect()
}

const EVERY_TYPE: &str = r#""name": "a\u00e9\"", "interval": 10, "trim": -3, "quota": "18446744073709551615",
    "gain": "-1.25", "active": true, "mode": "eco", "masked": "hot tilted", "secret": "AAE=",
    "source": "example-device:lithium", "locked": [null], "first-channel": 4, "limit": "none",
    "watched": "/example-device:settings/channel[band='a'][number='4']/power", "tag": ["a", "b"],
    "channel": [{"band": "a", "number": 4, "always": [null]}], "blob": {"x": [1.5, null, "y"]},
    "extra": {"ietf-system:system": {"hostname": "h"}}"#;

#[test]
fn every_type_comes_back_as_it_was_sent() {
    assert_reads(EVERY_TYPE, EVERY_TYPE, &[]);
}

#[test]
fn a_value_with_the_wrong_quotes_is_flagged_and_still_typed() {
    for (sent, meant) in [
        (r#""quota": 5"#, r#""quota": "5""#),
        (r#""trim": "-3""#, r#""trim": -3"#),
        (r#""gain": 1.5"#, r#""gain": "1.5""#),
        (r#""active": "false""#, r#""active": false"#),
        (r#""note": 7"#, r#""note": "7""#),
        (r#""limit": "50""#, r#""limit": 50"#),
    ] {
        assert_reads(sent, meant, &["wrong-type"]);
    }
    assert_eq!(
        decode(&settings(r#""quota": 5"#)).findings[0].message,
        "quota: found a number 5, expected an integer in a string for uint64"
    );
}

#[test]
fn each_fault_has_its_rule_and_loses_nothing() {
    for (sent, rule) in [
        (r#""interval": 9"#, "range"),
        (r#""quota": "-1""#, "range"),
        (r#""trim": 1.5"#, "wrong-type"),
        (r#""gain": "1.255""#, "fraction-digits"),
        (r#""mode": "loud""#, "no-such-enum"),
        (r#""masked": "cold""#, "no-such-bit"),
        (r#""secret": "not base64""#, "wrong-type"),
        (r#""source": "example-device:colour""#, "identity"),
        (r#""locked": null"#, "wrong-type"),
        (r#""locked": true"#, "wrong-type"),
        (r#""note": [null]"#, "wrong-type"),
        (r#""masked": ["hot"]"#, "wrong-shape"),
        (r#""tag": "a""#, "wrong-shape"),
        (r#""tag": ["a", "a"]"#, "repeated-entry"),
        (r#""channel": {"band": "a", "number": 1}"#, "bare-entry"),
        (r#""channel": [{"band": "a"}]"#, "missing-key"),
        (r#""nmae": "a""#, "unknown-name"),
        (r#""other:a": 1, "other:b": 2"#, "unknown-module"),
    ] {
        assert_reads(sent, sent, &[rule]);
    }
}

#[test]
fn ranges_cover_the_name_and_the_value() {
    let json = r#"{ "example-device:settings" : { "trim" : 1 , "tag" : [ "a" ] } }"#;
    let document = decode(json);
    let texts: Vec<_> = document.elements[1..]
        .iter()
        .map(|element| (&json[element.bytes()], &json[element.value_bytes()]))
        .collect();
    assert_eq!(
        texts,
        [
            (r#""trim" : 1"#, "1"),
            (r#""tag" : [ "a" ]"#, r#"[ "a" ]"#),
            (r#""a""#, r#""a""#)
        ]
    );
}

#[test]
fn a_payload_cut_anywhere_keeps_only_values_that_are_whole() {
    let whole = settings(EVERY_TYPE);
    let values = |document: &Document<'_>| -> Vec<_> {
        let leaves = document
            .elements
            .iter()
            .filter(|element| element.form == dissector::Form::Value);
        leaves
            .map(|element| document.text(&element.value))
            .collect()
    };
    let all = values(&decode(&whole));
    for length in 0..whole.len() {
        let document = decode(&whole[..length]);
        assert!(all.starts_with(&values(&document)), "{}", &whole[..length]);
        assert_eq!(Seen::of(&document).1, ["truncated"], "{}", &whole[..length]);
    }
    let mut cut = json_options();
    cut.cut = Some(Cut::Snapshot);
    assert_eq!(
        Seen::of(&Document::decode(&whole.as_bytes()[..60], &cut)).1,
        ["snapshot"]
    );
}

#[test]
fn broken_json_keeps_what_came_before_and_says_where() {
    let json = settings(r#""trim": 1, "note": 'a', "name": "b""#);
    let document = decode(&json);
    assert_eq!(
        Seen::of(&document),
        Seen::new(&settings(r#""trim": 1"#), &["ill-formed"])
    );
    assert_eq!(&json[document.findings[0].bytes.clone()], "'");
    assert_eq!(Seen::of(&decode("{} \r\n")).1, [""; 0]);
    assert_eq!(Seen::of(&decode("{} {}")).1, ["trailing-bytes"]);
    assert_eq!(Seen::of(&decode("[1]")).1, ["wrong-type"]);
}

#[test]
fn a_string_that_is_not_utf_8_costs_nothing_else() {
    let json = settings(r#""note": "a?", "trim": 1"#);
    let bytes: Vec<_> = json
        .bytes()
        .map(|byte| if byte == b'?' { 0xff } else { byte })
        .collect();
    let meant = settings("\"note\": \"a\u{fffd}\", \"trim\": 1");
    assert_eq!(Seen::of(&decode(&bytes)), Seen::new(&meant, &["not-utf-8"]));
}

#[test]
fn nesting_has_the_limit_of_cbor() {
    for opening in ["[", r#"{"a":"#] {
        for member in ["blob", "other:a", "@"] {
            let json = settings(&format!(
                r#""{member}": {}"#,
                opening.repeat(limits::DEPTH * 100)
            ));
            assert_eq!(
                Seen::of(&decode(&json)).1.last(),
                Some(&"too-deep"),
                "{member}"
            );
        }
    }
}

#[test]
fn annotations_are_kept_and_are_no_nodes() {
    let annotated = r#""@": {"ietf-origin:origin": "ietf-origin:intended"}, "trim": 1, "@trim": {"m:default": true},
        "tag": ["a", "b"], "@tag": [null, {"m:note": 1}]"#;
    assert_reads(annotated, annotated, &[]);
    assert_eq!(
        decode(&settings(annotated))
            .missing_modules(&EXAMPLE)
            .count(),
        0
    );
    assert_reads(r#""@": 1"#, r#""@": 1"#, &["wrong-shape"]);
    assert_reads(
        r#""@": {"origin": 1}"#,
        r#""@": {"origin": 1}"#,
        &["qualification"],
    );
}

#[test]
fn carried_data_has_the_paths_of_its_datastore_also_with_no_model() {
    let json = r#"{"ietf-notification:notification": {"seq:sysName": "r1", "ietf-yang-push:push-update": {"datastore-contents": {
        "example-device:settings": {"trim": 1}, "a:ports": {"port": [{"b:speed": 1}]}}}}}"#;
    let document = decode(json);
    assert_eq!(
        paths(&document)[1..],
        ["/example-device:settings/trim", "/a:ports/port[1]/b:speed"]
    );
    assert_eq!(
        Vec::from_iter(document.missing_modules(&EXAMPLE)),
        ["a", "b"]
    );
}

#[test]
fn a_body_with_no_model_has_the_path_of_its_uri() {
    let mut options = json_options();
    options.request_path = "/a:ports/port=x%2F1/state";
    for (body, path) in [
        (
            r#"{"a:state": {"speed": 1}}"#,
            "/a:ports/port['x/1']/state/speed",
        ),
        (r#"{"a:speed": 1}"#, "/a:ports/port['x/1']/state/a:speed"),
    ] {
        let document = Document::decode(body.as_bytes(), &options);
        assert_eq!(paths(&document), [path]);
        assert_eq!(Seen::of(&document).1, ["unknown-module"]);
    }
}
