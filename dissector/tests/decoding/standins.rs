//! draft-bormann-cbor-yang-standin: its examples, misused tags, and the stand-in file.

use captures::cbor;
use dissector::{DecodeOptions, Document, Format};
use sid_db::Library;

use crate::{EXAMPLE, Seen, encoded, library, member, see};

/// The leaf of `network`, a stand-in, and its text. The addresses are the draft's examples.
const VALID: &[(&str, &str, &str)] = &[
    ("seen", "1(0)", "1970-01-01T00:00:00Z"),
    ("seen", "1(1767268800.1)", "2026-01-01T12:00:00.1Z"),
    ("seen", "1(-0.25)", "1969-12-31T23:59:59.75Z"),
    ("built", "100(-1)", "1969-12-31"),
    (
        "id",
        "37(h'000102030405060708090A0B0C0D0E0F')",
        "00010203-0405-0607-0809-0a0b0c0d0e0f",
    ),
    ("mac", "113(h'00005E0053AB')", "00:00:5e:00:53:ab"),
    ("fingerprint", "113(h'')", ""),
    ("router", "114(258)", "0.0.1.2"),
    ("uplink", "52(h'c0000201')", "192.0.2.1"),
    (
        "local",
        "54(h'20010db81234deedbeefcafefacefeed')",
        "2001:db8:1234:deed:beef:cafe:face:feed",
    ),
    (
        "local",
        "54(h'20010db8000000000000000000000000')",
        "2001:db8::",
    ),
    (
        "local",
        "54(h'20010db8000000010000000000000001')",
        "2001:db8:0:1::1",
    ),
    (
        "local",
        "54([h'fe8000000000020202fffffffe030303', null, 'eth0'])",
        "fe80::202:2ff:ffff:fe03:303%eth0",
    ),
    (
        "link-local",
        "54([h'fe8000000000020202fffffffe030303', null, 42])",
        "fe80::202:2ff:ffff:fe03:303%42",
    ),
    (
        "link-local",
        r#"52([h'a9fe0001', null, "eth0"])"#,
        "169.254.0.1%eth0",
    ),
    ("route", "[54([48, h'20010db81234'])]", "2001:db8:1234::/48"),
    ("route", "[54([40, h'20010db8'])]", "2001:db8::/40"),
    ("route", "[52([24, h'c00002'])]", "192.0.2.0/24"),
    ("route", "[52([24, h'c0000200'])]", "192.0.2.0/24"),
    ("assigned", "[52([h'c0000201', 24])]", "192.0.2.1/24"),
    (
        "assigned",
        "[54([h'20010db81234deedbeefcafefacefeed', 56])]",
        "2001:db8:1234:deed:beef:cafe:face:feed/56",
    ),
];

fn network(library: &Library, name: &str, value: &str) -> Seen {
    member(library, "network", name, value)
}

#[test]
fn a_stand_in_and_its_text_give_the_same_json() {
    for (name, standin, text) in VALID {
        let legacy = if standin.starts_with('[') {
            format!("[\"{text}\"]")
        } else {
            format!("\"{text}\"")
        };
        assert_eq!(network(&EXAMPLE, name, standin), Seen::new(&legacy, &[]));
        assert_eq!(network(&EXAMPLE, name, &legacy), Seen::new(&legacy, &[]));
    }
}

/// What the text of a member of `network` is encoded as, if stand-ins are asked for.
#[track_caller]
fn assert_stands_in(library: &Library, name: &str, text: &str, expected: &str) {
    let value = if expected.starts_with('[') {
        format!("[\"{text}\"]")
    } else {
        format!("\"{text}\"")
    };
    let with = |value: &str| format!(r#"{{"example-device:network": {{"{name}": {value}}}}}"#);
    let result = encoded(library, &with(&value), |options| {
        options.keys = Some(dissector::encode::Keys::Name);
        options.uses_standins = true;
    });
    assert_eq!(
        hex::encode(result.bytes),
        hex::encode(cbor(&with(expected))),
        "{text}"
    );
}

#[test]
fn a_text_is_encoded_as_its_stand_in() {
    // A zone's name is written as bytes, a prefix without its trailing zeros, and this float in 16 bits.
    let is_other_spelling = |standin: &str| {
        ["\"", "c0000200", "-0.25"]
            .iter()
            .any(|part| standin.contains(part))
    };
    for (name, standin, text) in VALID.iter().filter(|row| !is_other_spelling(row.1)) {
        assert_stands_in(&EXAMPLE, name, text, standin);
    }
    let with_zone = "[54([h'fe8000000000020202fffffffe030303', 64, 'eth0'])]";
    assert_stands_in(
        &EXAMPLE,
        "assigned",
        "fe80::202:2ff:ffff:fe03:303/64%eth0",
        with_zone,
    );
}

#[test]
fn a_text_that_would_come_back_changed_stays_text() {
    for (name, text) in [
        ("seen", "2026-01-01T12:00:00+01:00"),
        ("seen", "2026-01-01T12:00:00-00:00"),
        ("seen", "2026-01-01T12:00:00.10Z"),
        ("seen", "2026-01-01T12:00:00.123456789Z"),
        ("seen", "2016-12-31T23:59:60Z"),
        ("id", "00010203-0405-0607-0809-0A0B0C0D0E0F"),
        ("mac", "00:00:5E:00:53:AB"),
        ("local", "2001:0db8::0:0"),
        ("local", "2001:DB8::"),
        ("asset", "01:02"),
    ] {
        assert_stands_in(&EXAMPLE, name, text, &format!("\"{text}\""));
    }
    assert_stands_in(
        &EXAMPLE,
        "route",
        "2001:db8:1::/40",
        r#"["2001:db8:1::/40"]"#,
    );
}

#[test]
fn an_address_with_prefix_may_have_a_zone() {
    let seen = network(
        &EXAMPLE,
        "assigned",
        "[54([h'fe8000000000020202fffffffe030303', 64, 'eth0'])]",
    );
    assert_eq!(
        seen,
        Seen::new(r#"["fe80::202:2ff:ffff:fe03:303/64%eth0"]"#, &[])
    );
}

#[test]
fn without_a_schema_the_tags_still_show_as_text() {
    for (_, standin, text) in VALID {
        let Seen(json, rules) = see(
            &EXAMPLE,
            Format::DATA,
            &cbor(&format!("{{900: {standin}}}")),
        );
        assert!(
            json.contains(&format!("\"{text}\"")) && rules == ["unknown-sid"],
            "{json}"
        );
    }
}

#[test]
fn a_misused_stand_in_is_reported_and_still_shown() {
    for (name, standin, json, rule) in [
        ("mac", "52(h'c0000201')", r#""192.0.2.1""#, "wrong-stand-in"),
        (
            "uplink",
            "54(h'00000000000000000000000000000001')",
            r#""::1""#,
            "wrong-stand-in",
        ),
        (
            "uplink",
            "52([24, h'c00002'])",
            r#""192.0.2.0/24""#,
            "wrong-stand-in",
        ),
        (
            "uplink",
            "52([h'c0000201', null, 1])",
            r#""192.0.2.1%1""#,
            "wrong-stand-in",
        ),
        ("asset", "113(h'01')", r#""01""#, "wrong-stand-in"),
        (
            "seen",
            r#"0("2026-01-01T00:00:00Z")"#,
            r#""2026-01-01T00:00:00Z""#,
            "wrong-type",
        ),
        ("uplink", "52(h'c00002')", r#""wAAC""#, "bad-stand-in"),
        ("id", "37(h'00')", r#""AA==""#, "bad-stand-in"),
        ("router", "114(4294967296)", "4294967296", "bad-stand-in"),
        ("seen", "1(1.0e30)", "1e30", "bad-stand-in"),
        (
            "built",
            "100(18446744073709551615)",
            "18446744073709551615",
            "bad-stand-in",
        ),
        (
            "route",
            "[52([33, h'c0'])]",
            r#"[[33,"wA=="]]"#,
            "bad-stand-in",
        ),
        (
            "route",
            "[52([8, h'c001'])]",
            r#"["192.1.0.0/8"]"#,
            "bad-stand-in",
        ),
        ("mac", "113(h'0102')", r#""01:02""#, "pattern"),
        ("link-local", "52(h'c0000201')", r#""192.0.2.1""#, "pattern"),
        (
            "peer",
            r#"[{"address": 52(h'c0000201')}, {"address": "192.0.2.1"}]"#,
            r#"[{"address":"192.0.2.1"},{"address":"192.0.2.1"}]"#,
            "repeated-entry",
        ),
    ] {
        assert_eq!(
            network(&EXAMPLE, name, standin),
            Seen(json.into(), vec![rule]),
            "{standin}"
        );
    }
}

#[test]
fn a_stand_in_file_forbids_extends_and_moves_tags() {
    let file = r#"{"tags": {"1113": "hex-string"}, "types": {"example-device:asset-id": [1113], "ietf-yang-types:date-and-time": []}}"#;
    let library = library(&[
        (
            "m.yang",
            include_str!("../../../captures/models/example-device.yang"),
        ),
        ("vendor.standin", file),
    ]);
    assert_eq!(
        network(&library, "asset", "1113(h'0a0b')"),
        Seen::new(r#""0a:0b""#, &[])
    );
    assert_eq!(network(&library, "asset", "113(h'0a0b')").1, ["wrong-type"]);
    assert_stands_in(&library, "asset", "0a:0b", "1113(h'0a0b')");
    assert_stands_in(&library, "uplink", "192.0.2.1", r#""192.0.2.1""#);
    assert_eq!(network(&library, "seen", "1(0)").1, ["wrong-stand-in"]);
    assert_eq!(
        network(&library, "uplink", "52(h'c0000201')").1,
        ["wrong-stand-in"]
    );
}

/// The draft counts 19 bytes against 40.
#[test]
fn the_saving_is_the_difference_to_the_encoded_text() {
    let payload = cbor("{60046: 54(h'20010db81234deedbeefcafefacefeed')}");
    assert_eq!(
        Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::DATA)).standin_saving(0),
        Some((54, 21))
    );
}
