//! Every example in RFC 9254, by its section: decoded, and encoded again.

use std::sync::LazyLock;

use captures::{cbor, hex, sid_file};
use dissector::Format;
use dissector::encode::Keys;
use sid_db::Library;

use crate::{Seen, assert_encodes, library, see};

static BUILT_IN: LazyLock<Library> = LazyLock::new(|| Library::load(&[]));

fn check(library: &Library, payload: &[u8], json: &str, rules: &[&'static str]) {
    assert_eq!(see(library, Format::DATA, payload), Seen::new(json, rules));
}

/// The form with names is the JSON itself, unless a value differs.
fn check_both(library: &Library, with_sids: &str, json: &str, rules: &[&'static str]) {
    check(library, &hex(with_sids), json, rules);
    check(library, &cbor(json), json, rules);
    assert_encodes(Keys::Sid, library, json, &hex(with_sids));
    assert_encodes(Keys::Name, library, json, &cbor(json));
}

fn text(text: &str) -> String {
    text.bytes().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn section_3_3_a_name_has_its_module_where_that_changes() {
    let library = library(&[
        (
            "foo.yang",
            "module example-foomod { prefix f; container top { leaf foo { type uint8; } } }",
        ),
        (
            "bar.yang",
            "module example-barmod { import example-foomod { prefix f; } augment /f:top { leaf bar { type boolean; } } }",
        ),
    ]);
    let json = r#"{"example-foomod:top": {"foo": 54, "example-barmod:bar": true}}"#;
    check(&library, &cbor(json), json, &[]);
    assert_encodes(Keys::Name, &library, json, &cbor(json));
}

#[test]
fn section_4_1_leaf() {
    check_both(
        &BUILT_IN,
        &format!("A1 1906D8 72 {}", text("myhost.example.com")),
        r#"{"ietf-system:hostname": "myhost.example.com"}"#,
        &[],
    );
}

#[test]
fn section_4_2_container_whose_dates_break_their_pattern() {
    let now = "2015-10-02T14:47:24Z-05:00";
    let boot = "2015-09-15T09:12:58Z-05:00";
    let json = format!(
        r#"{{"ietf-system:system-state": {{"clock": {{"current-datetime": "{now}", "boot-datetime": "{boot}"}}}}}}"#
    );
    check_both(
        &BUILT_IN,
        &format!(
            "A1 1906B8 A1 01 A2 02 781A {} 01 781A {}",
            text(now),
            text(boot)
        ),
        &json,
        &["pattern", "pattern"],
    );
}

#[test]
fn section_4_3_leaf_list() {
    let payload = format!(
        "A1 1906D2 82 68 {} 68 {}",
        text("ietf.org"),
        text("ieee.org")
    );
    check_both(
        &BUILT_IN,
        &payload,
        r#"{"ietf-system:search": ["ietf.org", "ieee.org"]}"#,
        &[],
    );
}

#[test]
fn section_4_4_list_whose_name_fits_three_nodes() {
    let [tic, tic_host, tac, tac_host] = [
        "NRC TIC server",
        "tic.nrc.ca",
        "NRC TAC server",
        "tac.nrc.ca",
    ]
    .map(text);
    let json = r#"{"ietf-system:server": [
        {"name": "NRC TIC server", "udp": {"address": "tic.nrc.ca", "port": 123}, "association-type": "server", "iburst": false, "prefer": true},
        {"name": "NRC TAC server", "udp": {"address": "tac.nrc.ca"}}]}"#;
    let with_sids = format!(
        "A1 1906DC 82 A5 036E{tic} 05A2 016A{tic_host} 02187B 0100 02F4 04F5 A2 036E{tac} 05A1 016A{tac_host}"
    );
    check(&BUILT_IN, &hex(&with_sids), json, &[]);
    let with_names = cbor(&json.replace(r#"type": "server""#, r#"type": 0"#));
    check(&BUILT_IN, &with_names, json, &[]);
    assert_encodes(Keys::Sid, &BUILT_IN, json, &hex(&with_sids));
    assert_encodes(Keys::Name, &BUILT_IN, json, &with_names);
}

#[test]
fn section_4_5_anydata() {
    let fault = "/example-port:example-port-fault";
    let library = library(&[
        ("log.yang", "module event-log { anydata last-event; }"),
        (
            "log.sid",
            &sid_file("event-log", &[(60123, "/event-log:last-event")]),
        ),
        (
            "port.yang",
            "module example-port { notification example-port-fault { leaf port-name { type string; } leaf port-fault { type string; } } }",
        ),
        (
            "port.sid",
            &sid_file(
                "example-port",
                &[
                    (60200, fault),
                    (60201, &format!("{fault}/port-name")),
                    (60202, &format!("{fault}/port-fault")),
                ],
            ),
        ),
    ]);
    let json = r#"{"event-log:last-event": {"example-port:example-port-fault": {"port-name": "0/4/21", "port-fault": "Open pin 2"}}}"#;
    check_both(
        &library,
        &format!(
            "A1 19EADB A1 184D A2 0166{} 026A{}",
            text("0/4/21"),
            text("Open pin 2")
        ),
        json,
        &[],
    );
    check(
        &library,
        &cbor(r#"{60123: {47(60200): {1: "0/4/21", 2: "Open pin 2"}}}"#),
        json,
        &[],
    );
}

#[test]
fn section_4_6_anyxml() {
    let library = library(&[
        ("bar.yang", "module bar-module { anyxml bar; }"),
        (
            "bar.sid",
            &sid_file("bar-module", &[(60000, "/bar-module:bar")]),
        ),
    ]);
    check_both(
        &library,
        "A1 19EA60 83 F5 F6 F5",
        r#"{"bar-module:bar": [true, null, true]}"#,
        &[],
    );
}

#[test]
fn section_5_yang_data_whose_named_form_has_an_invalid_identifier() {
    let error = |module: &str, node: &str| {
        let tags = format!(
            r#""error-tag": "{module}invalid-value", "error-app-tag": "{module}not-in-range""#
        );
        format!(
            r#"{{"ietf-coreconf:error": {{{tags}, "error-data-node": "{node}", "error-message": "Maximum exceeded"}}}}"#
        )
    };
    let with_sids = hex(&format!(
        "A1 190400 A4 041903F3 011903FA 021906CC 0370{}",
        text("Maximum exceeded")
    ));
    check(
        &BUILT_IN,
        &with_sids,
        &error(
            "ietf-coreconf:",
            "/ietf-system:system/clock/timezone-utc-offset",
        ),
        &[],
    );
    check(
        &BUILT_IN,
        &cbor(&error("", "timezone-utc-offset")),
        &error("ietf-coreconf:", "timezone-utc-offset"),
        &["bad-identifier"],
    );
    let valid = error("", "/ietf-system:system/clock/timezone-utc-offset");
    assert_encodes(Keys::Sid, &BUILT_IN, &valid, &with_sids);
    let invalid = error("", "timezone-utc-offset");
    assert_encodes(Keys::Name, &BUILT_IN, &invalid, &cbor(&invalid));
}

/// `encoded` is the value of a leaf of type `ty`, in a payload with SIDs.
fn check_type(ty: &str, encoded: &str, json: &str) {
    check_type_with(Keys::Sid, ty, encoded, json);
}

fn check_type_with(keys: Keys, ty: &str, encoded: &str, json: &str) {
    let module = format!(
        "module m {{ prefix m; import ietf-inet-types {{ prefix inet; }} import ietf-interfaces {{ prefix if; }}
           typedef alarms {{ type bits {{ bit unknown; bit under-repair; bit critical; bit major; bit minor;
             bit warning {{ position 8; }} bit indeterminate {{ position 128; }} }} }}
           container user {{ list key {{ key 'name country'; leaf country {{ type string; }} leaf name {{ type string; }} leaf data {{ type binary; }} }} }}
           leaf a {{ type {ty} }} }}"
    );
    let library = library(&[
        ("m.yang", &module),
        (
            "m.sid",
            &sid_file("m", &[(1, "/m:a"), (2, "/m:user/key/data")]),
        ),
    ]);
    let json = format!(r#"{{"m:a": {json}}}"#);
    let with_sid = hex(&format!("A1 01 {encoded}"));
    check(&library, &with_sid, &json, &[]);
    let with_name = hex(&format!("A1 63 {} {encoded}", text("m:a")));
    let payload = if keys == Keys::Name {
        with_name
    } else {
        with_sid
    };
    assert_encodes(keys, &library, &json, &payload);
}

#[test]
fn section_6_1_to_6_5_numbers_strings_and_booleans() {
    check_type("uint16 { range 68..max; }", "19 0500", "1280");
    check_type("int16 { range '-1500 .. 1500'; }", "39 012B", "-300");
    check_type(
        "decimal64 { fraction-digits 2; range '1 .. 3.14 | 10 | 20..max'; }",
        "C4 82 21 19 0101",
        r#""2.57""#,
    );
    check_type("string;", "64 65746830", r#""eth0""#);
    check_type("boolean;", "F5", "true");
}

#[test]
fn section_6_6_enumeration() {
    check_type(
        "enumeration { enum up { value 1; } enum down; enum testing; }",
        "03",
        r#""testing""#,
    );
    check_type(
        "union { type int32; type enumeration { enum unbounded; } }",
        &format!("D82C 69 {}", text("unbounded")),
        r#""unbounded""#,
    );
}

#[test]
fn section_6_7_bits() {
    check_type(
        "alarms;",
        "83 42 0401 0E 41 01",
        r#""critical warning indeterminate""#,
    );
    check_type("alarms;", "41 06", r#""under-repair critical""#);
    let tagged = format!("D82B 75 {}", text("under-repair critical"));
    check_type(
        "union { type alarms; type bits { bit extra-flag; } }",
        &tagged,
        r#""under-repair critical""#,
    );
}

#[test]
fn section_6_8_and_6_9_binary_and_leafref() {
    check_type(
        "binary { length 16; }",
        "50 1F1CE6A3F42660D888D92A4D8030476E",
        r#""Hxzmo/QmYNiI2SpNgDBHbg==""#,
    );
    check_type("if:interface-state-ref;", "64 65746831", r#""eth1""#);
}

#[test]
fn section_6_10_identityref() {
    let name = format!("781B {}", text("iana-if-type:ethernetCsmacd"));
    for (keys, encoded) in [(Keys::Sid, "19 0758".into()), (Keys::Name, name)] {
        check_type_with(
            keys,
            "identityref { base if:interface-type; }",
            &encoded,
            r#""iana-if-type:ethernetCsmacd""#,
        );
    }
}

#[test]
fn section_6_11_and_6_12_empty_and_union() {
    check_type("empty;", "F6", "[null]");
    check_type(
        "inet:ip-address;",
        &format!("74 {}", text("2001:db8:a0b:12f0::1")),
        r#""2001:db8:a0b:12f0::1""#,
    );
}

/// The second example adds a key to a list of ietf-system, so a list of this test's module stands in.
#[test]
fn section_6_13_instance_identifier() {
    let user = "/ietf-system:system/authentication/user";
    for (with_sid, path) in [
        ("19 06CD".into(), "/ietf-system:system/contact".into()),
        (
            format!("83 02 65{} 66{}", text("admin"), text("france")),
            "/m:user/key[name='admin'][country='france']/data".into(),
        ),
        (
            format!("83 1906C6 63{} 65{}", text("bob"), text("admin")),
            format!("{user}[name='bob']/authorized-key[name='admin']/key-data"),
        ),
        (
            format!("82 1906C2 64{}", text("jack")),
            format!("{user}[name='jack']"),
        ),
    ] {
        let as_text = format!("78 {:02x} {}", path.len(), text(&path));
        for (keys, encoded) in [(Keys::Sid, with_sid), (Keys::Name, as_text)] {
            check_type_with(
                keys,
                "instance-identifier;",
                &encoded,
                &format!("\"{path}\""),
            );
        }
    }
}

#[test]
fn section_3_indefinite_lengths_and_mixed_keys() {
    let payload = cbor(
        r#"{_ 1717: {_ 35: (_ "my", "host"), "dns-resolver": {1746: [_ "a"], 47(1743): {}}}}"#,
    );
    check(
        &BUILT_IN,
        &payload,
        r#"{"ietf-system:system": {"hostname": "myhost", "dns-resolver": {"search": ["a"], "options": {}}}}"#,
        &[],
    );
}
