//! A finding names the cause that holds, and asks for files only where they would help.

use captures::{cbor, hex};
use dissector::Format;

use crate::{EXAMPLE, Seen, library, messages, see};

const MODULE: &str = "module m { container c { leaf a { type uint8; } leaf b { type uint8; } } }";

#[test]
fn an_absolute_sid_in_place_of_its_delta_is_named() {
    assert_eq!(
        messages(
            &EXAMPLE,
            Format::DATA,
            &cbor(r#"{1717: {1752: "a", 1753: "b"}}"#)
        ),
        [
            "hostname: found its absolute SID 1752 as the key, expected the delta 35",
            "location: found its absolute SID 1753 as the key, expected the delta 36"
        ]
    );
    // The first is the same sum, sent whole. The second is no child of that parent.
    for payload in [r#"{1717: {47(3469): "a"}}"#, "{1717: {1755: true}}"] {
        let found = messages(&EXAMPLE, Format::DATA, &cbor(payload));
        assert!(found[0].contains("is in no catalogue"), "{found:?}");
    }
}

#[test]
fn a_sid_file_that_lacks_the_item_is_named() {
    let sids = r#"{"module-name": "m", "assignment-range": [{"entry-point": 70000, "size": 10}],
        "item": [{"namespace": "data", "identifier": "/m:c", "sid": 70001}]}"#;
    let library = library(&[("m.yang", MODULE), ("old.sid", sids)]);
    let advice = |payload| messages(&library, Format::DATA, &cbor(payload)).remove(0);
    assert!(
        advice("{70001: {2: 1}}")
            .starts_with("SID 70003 is in the range of old.sid, which lacks this item")
    );
    assert!(advice("{70010: 1}").contains("Put the .sid and .yang files"));
}

#[test]
fn a_catalogue_without_sids_is_named() {
    let found = messages(
        &library(&[("m.yang", MODULE)]),
        Format::DATA,
        &cbor("{70001: {}}"),
    );
    assert!(
        found[0]
            .ends_with("Catalogue test has modules and no SIDs; it needs the device's .sid files"),
        "{found:?}"
    );
}

#[test]
fn cbor_inside_a_byte_string_is_shown() {
    for (payload, format, json) in [
        (
            "46 a11906d86161",
            Format::DATA,
            r#"{"ietf-system:hostname": "a"}"#,
        ),
        (
            "d818 46 a11906d86161",
            Format::DATA,
            r#"{"ietf-system:hostname": "a"}"#,
        ),
        (
            "43 1906d8",
            Format::Identifiers,
            r#"["/ietf-system:system/hostname"]"#,
        ),
        (
            "45 a11906d8f6",
            Format::Instances,
            r#"[{"/ietf-system:system/hostname": null}]"#,
        ),
    ] {
        let payload = hex(payload);
        assert_eq!(Format::infer(&payload, &EXAMPLE), format);
        assert_eq!(
            see(&EXAMPLE, format, &payload),
            Seen::new(json, &["envelope"])
        );
    }
    for other_bytes in ["42 0102", "43 a11906"] {
        assert_eq!(
            see(&EXAMPLE, Format::DATA, &hex(other_bytes)).1,
            ["wrong-type"]
        );
    }
}

#[test]
fn no_more_nodes_misfit_than_there_are() {
    // Only one key is a SID, and each of the list's entries has the wrong shape.
    let found = messages(&EXAMPLE, Format::DATA, &cbor("{1756: [1, 2, 3, 4, 5, 6]}"));
    assert!(found[6].contains("(6 of 7 nodes)"), "{found:?}");
}
