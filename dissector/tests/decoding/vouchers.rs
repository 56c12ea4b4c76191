//! A voucher's extensions.

use captures::cbor;
use dissector::Format;
use sid_db::Library;

use crate::{Seen, library, see};

fn with_extension() -> Library {
    let sids = r#"{"module-name": "seal", "item": [
        {"namespace": "module", "identifier": "seal", "sid": 70000},
        {"namespace": "data", "identifier": "/seal:grade", "sid": 70001}]}"#;
    let module = "module seal { leaf grade { type enumeration { enum gold; } } }";
    library(&[("seal.yang", module), ("seal.sid", sids)])
}

#[test]
fn an_extension_is_keyed_by_its_module() {
    let library = with_extension();
    let json = r#"{"ietf-voucher:voucher": {"extension:seal": {"grade": "gold"}}}"#;
    for payload in [
        "{2451: {47(70000): {1: 0}}}",
        "{2451: {67549: {1: 0}}}",
        r#"{"ietf-voucher:voucher": {"extension:seal": {"grade": 0}}}"#,
    ] {
        assert_eq!(
            see(&library, Format::Voucher, &cbor(payload)),
            Seen::new(json, &[]),
            "{payload}"
        );
    }
    let request = cbor("{2501: {47(70000): {1: 0}}}");
    assert_eq!(see(&library, Format::Voucher, &request).1, [""; 0]);
}

#[test]
fn an_extension_is_checked_and_is_one_only_in_a_voucher() {
    let library = with_extension();
    for (payload, rule) in [
        ("{2451: {47(70000): {1: 9}}}", "no-such-enum"),
        (
            r#"{2451: {"extension:seal": {"colour": 1}}}"#,
            "unknown-name",
        ),
        (
            r#"{2451: {"extension:absent": {"grade": 0}}}"#,
            "unknown-module",
        ),
        ("{1717: {47(70000): {1: 0}}}", "misplaced"),
    ] {
        assert_eq!(
            see(&library, Format::DATA, &cbor(payload)).1[0],
            rule,
            "{payload}"
        );
    }
}
