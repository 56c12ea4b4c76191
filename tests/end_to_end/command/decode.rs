//! `yangcbor decode`.

use captures::{cbor, sid_file};
use harness::{Ended, Home, run, succeed};
use serde_json::json;

use super::home;
use crate::parsed;

/// With no tshark to be found.
fn decode(home: &Home, arguments: &[&str], input: &[u8]) -> Ended {
    run(
        home.plain(harness::command())
            .env("PATH", "")
            .arg("decode")
            .args(arguments),
        input,
    )
}

#[test]
fn decode_has_four_formats() {
    let home = Home::default();
    for (format, output) in [
        (
            "tree",
            "YANG-CBOR, catalogue built-in\n    ietf-system:clock (SID 1738)\n        timezone-utc-offset: 60 minutes (1 h)\n",
        ),
        (
            "json",
            "{\n  \"ietf-system:clock\": {\n    \"timezone-utc-offset\": 60\n  }\n}\n",
        ),
        ("yaml", "ietf-system:clock:\n  timezone-utc-offset: 60\n"),
        (
            "annotated",
            "0000  a1                                   map\n\
             0001  19 06 ca bf                          ietf-system:clock (SID 1738), map(*)\n\
             0005  02 18 3c                               timezone-utc-offset: 60 minutes (1 h)\n\
             0008  ff                                   break\n",
        ),
    ] {
        let ended = decode(
            &home,
            &["--format", format],
            b"0xA1, 0x19, 0x06, 0xCA, 0xBF, 0x02, 0x18, 0x3C, 0xFF\n",
        );
        assert_eq!((ended.status, &*ended.out, &*ended.err), (0, output, ""));
    }
}

#[test]
fn decode_exits_with_1_for_findings_and_2_for_failure() {
    let home = Home::default();
    let ended = decode(&home, &["--format", "json"], &cbor("{1740: 6000}"));
    assert_eq!(
        (ended.status, parsed(&ended.out)),
        (1, json!({"ietf-system:timezone-utc-offset": 6000}))
    );
    assert_eq!(
        ended.err,
        "warning: offset 4: timezone-utc-offset: found 6000, expected a value in -1500..1500 [yangcbor.invalid_value]\n"
    );
    // The system's own words come between the two.
    let absent = decode(&home, &["absent"], b"");
    assert!(
        absent.status == 2
            && absent.err.starts_with("error: absent: ")
            && absent.err.contains("(os error 2)"),
        "{absent:?}"
    );
    for (arguments, input, cause) in [
        (&[][..], "", "it is empty"),
        (&[], "a1 1", "line 1"),
        (&["--schema", "absent"], "a0", "--schema absent"),
    ] {
        let ended = decode(&home, arguments, input.as_bytes());
        assert!(
            ended.status == 2 && ended.out.is_empty() && ended.err.contains(cause),
            "{ended:?}"
        );
    }
}

#[test]
fn decode_uses_the_plugins_catalogues_and_takes_keys_from_a_request() {
    let home = home();
    home.write("request.cbor", cbor(r#"[60026, "a", 1]"#));
    home.write(
        ".config/wireshark/preferences",
        format!("yangcbor.schema_path: {}\n", home.path("models").display()),
    );
    let answer = decode(
        &home,
        &["--format", "json", "--request", "request.cbor"],
        &cbor("{60026: 4}"),
    );
    assert_eq!(
        parsed(&answer.out),
        json!([{"/example-device:settings/channel[band='a'][number='1']/power": 4}])
    );
    let stated = decode(
        &home,
        &["--format", "json", "--kind", "instances"],
        &cbor("{60010: 4}"),
    );
    assert_eq!(
        parsed(&stated.out),
        json!([{"/example-device:settings/trim": 4}])
    );
}

#[test]
fn decode_goes_by_the_checksum_that_a_payload_reports() {
    const LIBRARY: &str = "ietf-constrained-yang-library";
    let home = Home::default();
    let checksum = format!("/{LIBRARY}:yang-library/checksum");
    // Each firmware gives SID 500 to a leaf of its own.
    for name in ["old", "new"] {
        let own = sid_file(name, &[(500, &format!("/{name}:x"))]);
        home.write(&format!("{name}/own.sid"), own);
        home.write(
            &format!("{name}/library.sid"),
            sid_file(LIBRARY, &[(29304, &checksum)]),
        );
        succeed(
            home.plain("tar")
                .args(["czf", &format!("{name}.tar.gz"), name]),
        );
    }
    let md5 = &succeed(home.plain("md5sum").arg("new.tar.gz"))[..32];
    let payload = cbor(&format!("{{500: 1, 29304: h'{md5}'}}"));

    let wrong = decode(&home, &["--schema=old.tar.gz"], &payload);
    assert!(
        wrong.status == 1 && wrong.err.contains(&format!("Get {md5}.tar.gz")),
        "{wrong:?}"
    );
    let both = decode(
        &home,
        &["--schema=old.tar.gz", "--schema=new.tar.gz"],
        &payload,
    );
    assert!(
        both.status == 0 && both.out.contains("new:x (SID 500): 1"),
        "{both:?}"
    );
}
