//! The keys in a path that is sent as text.

use std::sync::LazyLock;

use dissector::{DecodeOptions, Document, Format};
use sid_db::Library;

use crate::{Seen, library, see};

/// Each list is named after the type of its key.
static LISTS: LazyLock<Library> = LazyLock::new(|| {
    let lists = [
        ("small", "uint8;"),
        ("large", "int64;"),
        ("decimal", "decimal64 { fraction-digits 2; }"),
        ("boolean", "boolean;"),
        ("enum", "enumeration { enum on; }"),
        ("bits", "bits { bit low; bit high; }"),
        ("binary", "binary;"),
        ("identity", "identityref { base base; }"),
        ("union", "union { type uint8; type string { length 2; } }"),
        ("address", "inet:ip-address;"),
        ("mac", "yang:mac-address;"),
        ("path", "instance-identifier;"),
    ]
    .map(|(name, ty)| format!("list {name} {{ key k; leaf k {{ type {ty} }} }}"));
    let module = format!(
        "module m {{ prefix m; import ietf-inet-types {{ prefix inet; }} import ietf-yang-types {{ prefix yang; }}
            identity base; identity one {{ base base; }} {} }}",
        lists.concat()
    );
    library(&[("m.yang", &module)])
});

fn path(list: &str, key: &str) -> String {
    let quote = if key.contains('\'') { '"' } else { '\'' };
    format!("/m:{list}[k={quote}{key}{quote}]")
}

fn encoded(path: &str) -> Vec<u8> {
    captures::to_bytes(&path.into())
}

#[test]
fn a_key_has_its_leafs_type_and_canonical_form() {
    for (list, sent, canonical, variant) in [
        ("small", "+007", "7", "Integer("),
        ("large", "-0", "0", "Integer64("),
        ("decimal", "+01.500", "1.5", "Decimal"),
        ("decimal", "-0.05", "-0.05", "Decimal"),
        ("boolean", "true", "true", "Bool("),
        ("enum", "on", "on", "Enum"),
        ("bits", "high  low", "low high", "Text("),
        ("binary", "AQI=", "AQI=", "Bytes("),
        ("identity", "one", "m:one", "Identity("),
        ("union", "01", "1", "Integer("),
        ("union", "ab", "ab", "Text("),
        ("address", "2001:DB8:0::1%Eth0", "2001:db8::1%Eth0", "Text("),
        ("mac", "0A:00:00:00:00:FF", "0a:00:00:00:00:ff", "Text("),
        ("path", "/m:small[k='01']", "/m:small[k='1']", "Identifier("),
    ] {
        let payload = encoded(&path(list, sent));
        let document = Document::decode(&payload, &DecodeOptions::new(&LISTS, Format::Identifiers));
        let json = serde_json::json!([path(list, canonical)]).to_string();
        assert_eq!(Seen::of(&document), Seen::new(&json, &[]));
        let identifier = document.identifier(document.elements[0].locating_identifier().unwrap());
        let key = format!("{:?}", document.keys_of(identifier)[0]);
        assert!(key.starts_with(variant), "{list}: {key}");
    }
}

#[test]
fn a_key_that_its_type_refuses_is_reported_and_kept() {
    for (list, sent, rule) in [
        ("small", "256", "range"),
        ("small", "0x1", "wrong-type"),
        ("small", "", "wrong-type"),
        ("decimal", "1.234", "fraction-digits"),
        ("decimal", "1.", "wrong-type"),
        ("boolean", "yes", "wrong-type"),
        ("enum", "off", "no-such-enum"),
        ("bits", "mid", "no-such-bit"),
        ("binary", "!", "wrong-type"),
        ("identity", "m:base", "identity"),
        ("union", "abc", "length"),
        ("address", "1.2.3", "pattern"),
    ] {
        let path = path(list, sent);
        let json = serde_json::json!([path]).to_string();
        assert_eq!(
            see(&LISTS, Format::Identifiers, &encoded(&path)),
            Seen::new(&json, &[rule])
        );
    }
}

#[test]
fn a_key_cannot_be_given_twice() {
    let payload = encoded("/m:small[k='1'][k='2']");
    assert_eq!(
        see(&LISTS, Format::Identifiers, &payload).1,
        ["bad-identifier"]
    );
}

#[test]
fn an_entry_may_repeat_its_key_in_another_form() {
    let rules = |list, in_path, in_entry| {
        let instance = format!(r#"{{"{}": {{"k": {in_entry}}}}}"#, path(list, in_path));
        see(&LISTS, Format::Instances, &captures::cbor(&instance)).1
    };
    assert_eq!(rules("decimal", "1.50", "4([-1, 15])"), [""; 0]);
    assert_eq!(rules("bits", "high low", "h'03'"), [""; 0]);
    assert_eq!(
        rules("mac", "0a:00:00:00:00:ff", r#""0A:00:00:00:00:FF""#),
        [""; 0]
    );
    assert_eq!(rules("decimal", "1.51", "4([-1, 15])"), ["other-key"]);
}
