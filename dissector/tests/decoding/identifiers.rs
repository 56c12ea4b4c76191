//! draft-vilimek-yang-cbor-inst-id, and identifiers in CORECONF's sequences.

use captures::{cbor, sid_file};
use dissector::encode::Keys;
use dissector::{DecodeOptions, Document, Format};

use crate::{EXAMPLE, Seen, assert_encodes, library, numbered, see};

#[test]
fn the_seven_examples_as_values_and_as_identifiers() {
    let module = "module example {
        leaf entity { type instance-identifier; }
        container adjacencies { config false; list adjacency { leaf neighbor-sysid { type string; } } }
        container auth { leaf-list foreign-user { type string; } }
        list user-group { key group-name; leaf group-name { type string; } leaf-list user { type string; } }
        list working-group { key name; leaf name { type string; } leaf-list chair { type instance-identifier; } }
        list device { key id; leaf id { type string; }
          list security { config false; list user { key name; leaf name { type string; }
            list access-token { leaf token-data { type binary; } } } } } }";
    let sids = [
        (1, "/entity"),
        (68000, "/adjacencies/adjacency/neighbor-sysid"),
        (60000, "/auth/foreign-user"),
        (61000, "/user-group/user"),
        (62000, "/working-group/chair"),
        (61500, "/device/security/user/access-token/token-data"),
    ];
    let library = library(&[("e.yang", module), ("e.sid", &sid_file("example", &sids))]);
    for (identifier, path) in [
        (
            "[68000, 2]",
            "/example:adjacencies/adjacency[2]/neighbor-sysid",
        ),
        (
            r#"[60000, "alice"]"#,
            "/example:auth/foreign-user[.='alice']",
        ),
        ("60000", "/example:auth/foreign-user"),
        (
            r#"[61000, "restricted", "eve"]"#,
            "/example:user-group[group-name='restricted']/user[.='eve']",
        ),
        (
            r#"[61000, "restricted"]"#,
            "/example:user-group[group-name='restricted']/user",
        ),
        (
            r#"[62000, "core", [60000, "John Smith"]]"#,
            r#"/example:working-group[name='core']/chair[.=\"/example:auth/foreign-user[.='John Smith']\"]"#,
        ),
        (
            r#"[61500, "id01", 1, "bob", 2]"#,
            "/example:device[id='id01']/security[1]/user[name='bob']/access-token[2]/token-data",
        ),
    ] {
        let as_value = format!(r#"{{"example:entity": "{path}"}}"#);
        assert_encodes(
            Keys::Sid,
            &library,
            &as_value,
            &cbor(&format!("{{1: {identifier}}}")),
        );
        assert_encodes(Keys::Name, &library, &as_value, &cbor(&as_value));
        for (keys, sent) in [
            (Keys::Sid, identifier.into()),
            (Keys::Name, format!("\"{path}\"")),
        ] {
            assert_encodes(keys, &library, &format!(r#"["{path}"]"#), &cbor(&sent));
            let deletion = format!(r#"[{{"{path}": null}}]"#);
            assert_encodes(
                keys,
                &library,
                &deletion,
                &cbor(&format!("{{{sent}: null}}")),
            );
            let as_value = Seen::new(&format!(r#"{{"example:entity": "{path}"}}"#), &[]);
            assert_eq!(
                see(&library, Format::DATA, &cbor(&format!("{{1: {sent}}}"))),
                as_value
            );
            assert_eq!(
                see(&library, Format::Identifiers, &cbor(&sent)),
                Seen::new(&format!(r#"["{path}"]"#), &[])
            );
            let deletion = Seen::new(&format!(r#"[{{"{path}": null}}]"#), &[]);
            assert_eq!(
                see(
                    &library,
                    Format::Instances,
                    &cbor(&format!("{{{sent}: null}}"))
                ),
                deletion
            );
        }
    }
}

#[test]
fn faulty_keys_are_reported_with_their_list() {
    for (identifier, rule, message) in [
        (
            "[60058, 0]",
            "bad-identifier",
            "Position in log: found 0, expected an integer from 1",
        ),
        (
            r#"[60058, "1"]"#,
            "wrong-type",
            "Position in log: found \"1\", expected an integer from 1",
        ),
        (
            r#"[60026, "a"]"#,
            "identifier-keys",
            "Too few keys for channel: found 1, expected 2 to reach power",
        ),
        (
            "60026",
            "identifier-keys",
            "Too few keys for channel: found 0, expected 2 to reach power",
        ),
        (
            r#"[60023, "a"]"#,
            "identifier-keys",
            "Too few keys for channel: found 1, expected 2 to reach channel",
        ),
        (
            r#"[60026, "a", 1, 2]"#,
            "identifier-keys",
            "Too many keys for channel: found 3, expected 2 to reach power",
        ),
        (
            r#"[60026, "a", "b"]"#,
            "wrong-type",
            "Key number of channel: found \"b\", expected an unsigned integer for uint8",
        ),
    ] {
        let payload = cbor(identifier);
        let findings =
            Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, Format::Identifiers)).findings;
        assert_eq!(
            findings
                .iter()
                .map(|found| (found.rule.id(), &*found.message))
                .collect::<Vec<_>>(),
            [(rule, message)]
        );
    }
}

#[test]
fn a_response_gets_its_keys_from_its_request_in_order() {
    let asked =
        cbor(r#"[60026, "a", 1] ; [60006] ; [60026, "b", 2] ; [60023, "c", 3] ; [60058, 4]"#);
    // The device skips the second, sends a bare null for the third, and leaves the entry's keys out.
    let answer = cbor("{60026: 7} ; {60026: null} ; {60023: {3: 9}} ; null");
    let options = DecodeOptions::new(&EXAMPLE, Format::Instances).answering(&asked);
    let document = Document::decode(&answer, &options);
    let json = r#"[{"/example-device:settings/channel[band='a'][number='1']/power": 7},
        {"/example-device:settings/channel[band='b'][number='2']/power": null},
        {"/example-device:settings/channel[band='c'][number='3']": {"power": 9}}, {"/example-device:status/log[4]/text": null}]"#;
    assert_eq!(Seen::of(&document), Seen::new(json, &["answer-mismatch"]));
    assert_eq!(
        document.path(3),
        "/example-device:settings/channel[band='c'][number='3']/power"
    );
}

#[test]
fn answers_must_match_their_request() {
    let request = numbered(r#""/example-device:settings/trim" ; "/example-device:settings/note""#);
    let options = DecodeOptions::new(&EXAMPLE, Format::Instances).answering(&request);
    let trim = r#"{"/example-device:settings/trim": 1}"#;
    let note = r#"{"/example-device:settings/note": "a"}"#;
    let rules =
        |answers: &[&str]| Seen::of(&Document::decode(&numbered(&answers.join(" ; ")), &options)).1;
    assert_eq!([rules(&[trim, note]), rules(&["null", note])], [[""; 0]; 2]);
    for answers in [&[trim][..], &[note, trim], &[trim, note, "null"]] {
        assert_eq!(rules(answers), ["answer-mismatch"], "{answers:?}");
    }
}

#[test]
fn an_entry_cannot_have_other_keys_than_its_identifier() {
    let rules = |entry: &str| {
        let payload = numbered(&format!(
            r#"{{["/example-device:settings/channel", "a", 1]: {entry}}}"#
        ));
        see(&EXAMPLE, Format::Instances, &payload).1
    };
    assert_eq!(
        [
            rules(r#"{"band": "a", "number": 1}"#),
            rules(r#"{"power": 1}"#)
        ],
        [[""; 0]; 2]
    );
    assert_eq!(
        [rules(r#"{"number": 2}"#), rules(r#"[{"band": "b"}]"#)],
        [["other-key"]; 2]
    );
}

#[test]
fn undefined_is_absent_wherever_null_is() {
    let request = cbor("60013 ; 60006");
    let options = DecodeOptions::new(&EXAMPLE, Format::Instances).answering(&request);
    let answer = captures::hex("a1 19ea6d f7  f7");
    let json =
        r#"[{"/example-device:settings/active": null}, {"/example-device:settings/name": null}]"#;
    assert_eq!(
        Seen::of(&Document::decode(&answer, &options)),
        Seen::new(json, &[])
    );
    assert_eq!(Format::infer(&answer[..5], &EXAMPLE), Format::Instances);
    assert_eq!(see(&EXAMPLE, Format::DATA, &answer[..5]).1, ["wrong-type"]);
}
