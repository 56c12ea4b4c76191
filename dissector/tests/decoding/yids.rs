//! draft-vanderstok-core-cbor-yid: its examples, hashes and clashes.

use captures::cbor;
use dissector::encode::Keys;
use dissector::{DecodeOptions, Document, Format};
use sid_db::Library;

use crate::{Seen, assert_encodes, encoded, library, see};

const CLOCK: &str = r#""ietf-system:clock": {"current-datetime": "2014-10-26T12:16:51Z", "boot-datetime": "2014-10-21T03:00:00Z"}"#;
const NEIGHBOR: &str = r#""ietf-ip:neighbor": {"ip": "fe80::200:f8ff:fe21:67cf", "link-layer-address": "00:00::10:01:23:45"}"#;

/// Hashes give the draft's ids, except that of `boot-datetime` and a rehash of `current-datetime`.
fn registry(rehash: &str) -> Library {
    let clock = "/ietf-system:system-state/clock";
    library(&[(
        "draft.yid",
        &format!(
            r#"{{"modules": [
              {{"name": "ietf-system", "module-id": 24, "local-bits": 7, "hash-bits": 5, "assigned": {{"{clock}": 17, "{clock}/boot-datetime": 8 {rehash}}}}},
              {{"name": "ietf-interfaces", "module-id": 7, "local-bits": 8, "hash-bits": 7,
                "assigned": {{"/ietf-interfaces:interfaces/interface/ietf-ip:ipv6/neighbor": 120}}}}]}}"#
        ),
    )])
}

fn clock(current: i32) -> String {
    format!(r#"{{{current}: "2014-10-26T12:16:51Z", -9: "2014-10-21T03:00:00Z"}}"#)
}

fn both_modules(current: i32) -> Vec<u8> {
    let neighbor =
        r#"{0x700: {0x78: {-56: "fe80::200:f8ff:fe21:67cf", -49: "00:00::10:01:23:45"}}}"#;
    cbor(&format!(
        "[{{0xc00: {{0x11: {}}}}}, {neighbor}]",
        clock(current)
    ))
}

#[test]
fn sections_6_1_and_6_2_module_form_and_single_root_form() {
    for payload in [
        format!("{{0xc00: {{0x11: {}}}}}", clock(-6)),
        format!("{{0xc11: {}}}", clock(-6)),
    ] {
        assert_eq!(
            see(&registry(""), Format::Yid, &cbor(&payload)),
            Seen::new(&format!("{{{CLOCK}}}"), &[])
        );
    }
}

/// The draft's link-layer address breaks its own pattern.
#[test]
fn sections_6_3_and_6_4_several_modules_and_a_rehash() {
    let asked = r#"["/ietf-system:system-state/clock", "/ietf-interfaces:interfaces/interface/ietf-ip:ipv6/neighbor"]"#;
    assert_eq!(
        see(
            &registry(""),
            Format::YidIdentifiers,
            &cbor("[{0xc00: 0x11}, {0x700: 0x78}]")
        ),
        Seen::new(asked, &[])
    );
    let answer = Seen::new(&format!("{{{CLOCK}, {NEIGHBOR}}}"), &["pattern"]);
    assert_eq!(see(&registry(""), Format::Yid, &both_modules(-6)), answer);
    assert_eq!(
        see(
            &registry(r#", "/ietf-system:system-state/clock/current-datetime": 33"#),
            Format::Yid,
            &both_modules(0x10)
        ),
        answer
    );
}

#[test]
fn each_example_is_encoded_as_the_draft_has_it() {
    let library = registry("");
    let json = format!("{{{CLOCK}}}");
    assert_encodes(
        Keys::Yid,
        &library,
        &json,
        &cbor(&format!("{{0xc11: {}}}", clock(-6))),
    );
    let in_module = encoded(&library, &json, |options| {
        options.format = Some(Format::Yid);
        options.keeps_yid_module = true;
    });
    assert_eq!(
        in_module.bytes,
        cbor(&format!("{{0xc00: {{0x11: {}}}}}", clock(-6)))
    );

    let asked = r#"["/ietf-system:system-state/clock", "/ietf-interfaces:interfaces/interface/ietf-ip:ipv6/neighbor"]"#;
    assert_encodes(
        Keys::Yid,
        &library,
        asked,
        &cbor("[{0xc00: 0x11}, {0x700: 0x78}]"),
    );
    // Four nodes have that name.
    let path = "/ietf-interfaces:interfaces/interface/ietf-ip:ipv6/neighbor";
    let both = format!(
        "{{{CLOCK}, {}}}",
        NEIGHBOR.replace("ietf-ip:neighbor", path)
    );
    assert_encodes(Keys::Yid, &library, &both, &both_modules(-6));
    let rehashed = registry(r#", "/ietf-system:system-state/clock/current-datetime": 33"#);
    assert_encodes(Keys::Yid, &rehashed, &both, &both_modules(0x10));
}

#[test]
fn a_node_whose_yid_a_reader_could_not_tell_is_refused() {
    let problem = |json: &str| {
        let result = encoded(&registry(""), json, |options| {
            options.keys = Some(Keys::Yid)
        });
        result.problems[0].message.clone()
    };
    let clash =
        problem(r#"{"/ietf-system:system-state/clock/current-datetime": "2014-10-26T12:16:51Z"}"#);
    assert!(
        clash.starts_with("YID 0xc0b is also that of /ietf-system:"),
        "{clash}"
    );
    let unregistered = problem(r#"{"ietf-coreconf:error": {}}"#);
    assert!(
        unregistered.contains("has no YID: it needs a .yid file"),
        "{unregistered}"
    );
    let keyed =
        problem(r#"["/ietf-interfaces:interfaces/interface[name='a']/ietf-ip:ipv6/neighbor"]"#);
    assert!(keyed.contains("only whole nodes"), "{keyed}");
}

#[test]
fn section_5_null_deletes_in_a_merge_patch_only() {
    let payload = cbor("{0xc00: {0x11: {-6: null}}}");
    let json = r#"{"ietf-system:clock": {"current-datetime": null}}"#;
    assert_eq!(
        see(&registry(""), Format::YidPatch, &payload),
        Seen::new(json, &[])
    );
    assert_eq!(
        see(&registry(""), Format::Yid, &payload),
        Seen::new(json, &["wrong-type"])
    );
}

#[test]
fn a_clash_that_no_enclosing_node_decides_lists_its_candidates() {
    let library = registry("");
    let payload = cbor(r#"{0xc0b: "x"}"#);
    let finding =
        &Document::decode(&payload, &DecodeOptions::new(&library, Format::Yid)).findings[0];
    assert_eq!(finding.rule.id(), "ambiguous");
    assert!(
        finding
            .message
            .starts_with("YID 0xc0b fits several nodes: ")
            && finding.message.contains("/clock/current-datetime")
    );
}

#[test]
fn an_unknown_yid_is_named_by_its_number() {
    assert_eq!(
        see(&registry(""), Format::Yid, &cbor("{0xc00: {0x7f: 1}}")),
        Seen::new(r#"{"3199": 1}"#, &["unknown-yid"])
    );
    assert_eq!(
        see(&registry(""), Format::Yid, &cbor("{5: 1}")),
        Seen::new(r#"{"5": 1}"#, &["unknown-yid"])
    );
}

#[test]
fn a_patch_may_delete_one_case_and_set_another_in_any_order() {
    let module = "module m { container c { choice either {
        leaf a { type uint8; } leaf b { type uint8; } container d { leaf e { type uint8; } } } } }";
    let registry = r#"{"modules": [{"name": "m", "module-id": 1, "local-bits": 4, "hash-bits": 3,
        "assigned": {"/m:c": 8, "/m:c/a": 9, "/m:c/b": 10, "/m:c/d": 11, "/m:c/d/e": 12}}]}"#;
    let library = library(&[("m.yang", module), ("m.yid", registry)]);
    let rules = |members: &str| {
        see(
            &library,
            Format::YidPatch,
            &cbor(&format!("{{24: {members}}}")),
        )
        .1
    };
    for members in ["{1: null, 2: 5}", "{2: 5, 1: null}", "{3: {1: null}, 2: 5}"] {
        assert_eq!(rules(members), [""; 0], "{members}");
    }
    assert_eq!(rules("{1: 4, 3: null, 2: 5}"), ["two-cases"]);
}
