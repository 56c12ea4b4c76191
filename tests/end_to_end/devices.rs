//! Choosing each device's catalogue, and both preference tables.

use captures::{Coap, cbor, numbered};
use harness::Tshark;
use serde_json::json;

use crate::{NO_FRAME, get, talk};

/// Catalogues `a` and `b`, which give SID 500 to different leaves, and the checksum leaf its real SID.
fn with_two_catalogues(capture: &[u8]) -> Tshark {
    let tshark = Tshark::new(capture);
    let library = "module ietf-constrained-yang-library { container yang-library { leaf checksum { type binary; } } }";
    let module = |name: &str| format!("module {name} {{ leaf x {{ type uint8; }} }}");
    tshark.home.write("a/library.yang", library);
    tshark.home.write(
        "a/library.sid",
        numbered("ietf-constrained-yang-library", library, 29303),
    );
    for name in ["a", "b"] {
        tshark.home.write(&format!("{name}/m.yang"), module(name));
        tshark
            .home
            .write(&format!("{name}/m.sid"), numbered(name, &module(name), 500));
    }
    harness::succeed(tshark.home.plain("tar").args(["czf", "b.tar.gz", "b"]));
    tshark.with(&["-o", "yangcbor.schema_path:a:b.tar.gz"])
}

fn x() -> Coap {
    Coap::response(205).content(140, &cbor("{500: 1}"))
}

fn checksum(hex: &str) -> (Coap, Coap) {
    (
        Coap::request("FETCH", "/c").content(141, &cbor("[29304]")),
        Coap::response(205).content(142, &cbor(&format!("{{29304: h'{hex}'}}"))),
    )
}

#[test]
fn the_table_comes_before_the_checksum_and_that_before_the_order() {
    let tshark = with_two_catalogues(b"");
    let (request, response) =
        checksum(&harness::succeed(tshark.home.plain("md5sum").arg("b.tar.gz"))[..32]);
    let capture = talk(|talk| {
        talk.exchange(get(), x())
            .exchange(request, response)
            .exchange(get(), x());
        talk.device = "192.0.2.11:5683".parse().unwrap();
        talk.exchange(get(), x());
    });
    tshark.home.write("capture.pcap", capture);
    assert_eq!(
        (tshark.frames("yang.a.x"), tshark.frames("yang.b.x")),
        (vec![2, 8], vec![6])
    );
    let tshark = tshark.with(&[
        "-o",
        r#"uat:yangcbor_devices:"192.0.2.10","a""#,
        "-o",
        r#"uat:yangcbor_devices:"192.0.2.11","b""#,
    ]);
    assert_eq!(
        (tshark.frames("yang.a.x"), tshark.frames("yang.b.x")),
        (vec![2, 6], vec![8])
    );
}

#[test]
fn an_unknown_checksum_says_which_file_to_get_even_with_no_catalogue() {
    let (request, response) = checksum(&"ab".repeat(16));
    let capture = talk(|talk| _ = talk.exchange(request, response));
    for tshark in [with_two_catalogues(&capture), Tshark::new(&capture)] {
        assert_eq!(
            tshark.frames(&format!(
                "yangcbor.unknown_checksum && _ws.expert.message contains \"{}.tar.gz\"",
                "ab".repeat(16)
            )),
            [2]
        );
    }
}

#[test]
fn the_personal_folder_comes_before_the_built_in_catalogue() {
    let tshark = Tshark::new(&crate::reads([
        Coap::response(205).content(140, &cbor("{1752: \"a\"}"))
    ]));
    assert_eq!(
        tshark.fields(&["yangcbor.catalogue", "yangcbor.path"]),
        ["2|built-in|/ietf-system:system/hostname"]
    );
    tshark.home.write(
        ".config/wireshark/yang/m.sid",
        captures::sid_file("m", &[(1752, "/m:mine")]),
    );
    assert_eq!(
        tshark.fields(&["yangcbor.catalogue", "yangcbor.path"]),
        ["2|yang|/m:mine"]
    );
}

#[test]
fn other_numbers_and_paths_can_be_given_a_format() {
    let tshark = Tshark::new(&talk(|talk| {
        talk.exchange(
            Coap::request("GET", "/a"),
            Coap::response(205).content(65100, &cbor("{1752: \"a\"}")),
        );
        talk.exchange(
            Coap::request("FETCH", "/old/c").content(60, &cbor("1752")),
            Coap::response(205).content(60, &cbor("{1752: \"a\"}")),
        );
        talk.exchange(
            Coap::request("GET", "/older"),
            Coap::response(205).content(60, &cbor("{1752: \"a\"}")),
        );
    }));
    assert_eq!(tshark.frames("yangcbor"), NO_FRAME);
    tshark.home.write(
        ".config/wireshark/yangcbor_formats",
        "\"65100\",\"data\"\n\"/old\",\"instances\"\n",
    );
    assert_eq!(
        tshark.fields(&["yangcbor.format"]),
        ["2|data", "3|identifiers", "4|instances"]
    );
}

/// sharkd, like the window, keeps one process over several files and shows frames in any order.
#[test]
fn a_changed_schema_path_applies_without_a_restart_and_in_any_order_of_frames() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let tshark = with_two_catalogues(&crate::reads(
        [1, 2].map(|x| Coap::response(205).content(140, &cbor(&format!("{{500: {x}}}")))),
    ));
    let set_path = |path| {
        (
            "setconf",
            json!({ "name": "yangcbor.schema_path", "value": path }),
        )
    };
    let load = ("load", json!({ "file": "capture.pcap" }));
    let frame = |number| ("frame", json!({ "frame": number, "proto": true }));
    let calls = [
        set_path("a"),
        load.clone(),
        frame(4),
        frame(2),
        frame(4),
        set_path("b"),
        load,
        frame(4),
    ];
    let line = |(id, (method, params))| {
        format!(
            "{}\n",
            json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params })
        )
    };
    let ended = harness::run(
        tshark.home.with_plugin("sharkd").arg("-"),
        (1..).zip(calls).map(line).collect::<String>().as_bytes(),
    );
    let rows: Vec<_> = ended
        .out
        .split("\"l\":\"")
        .filter_map(|rest| rest.split('"').next())
        .filter(|label| label.contains(":x (SID"))
        .collect();
    let changed = |module| format!("{module}:x (SID 500): 2 [was 1, frame 2]");
    assert_eq!(
        rows,
        [
            changed("a"),
            "a:x (SID 500): 1".into(),
            changed("a"),
            changed("b")
        ],
        "{ended:?}"
    );
}

#[test]
fn a_faulty_row_is_refused_with_its_cause() {
    let ended = harness::run(
        &mut Tshark::new(b"").command(&["-o", r#"uat:yangcbor_formats:"65100","date""#]),
        b"",
    );
    assert!(
        ended.status != 0 && ended.err.contains("\"date\" is not one of data, "),
        "{ended:?}"
    );
}

#[test]
fn schema_errors_are_on_the_first_payload_only() {
    let tshark = with_two_catalogues(&crate::reads([x(), x()]));
    tshark.home.write("a/broken.sid", "{\n\"item\": [}");
    let tshark = tshark.with(&[
        "-o",
        "yangcbor.schema_path:absent:a",
        "-o",
        r#"uat:yangcbor_devices:"192.0.2.10","typo""#,
    ]);
    let errors = "absent: this schema path does not exist,broken.sid:2: not valid JSON: expected value,\
        The device table gives \"typo\" for 192.0.2.10, but no catalogue on the schema path has that name";
    assert_eq!(
        tshark.fields(&["_ws.expert.message"]),
        [format!("2|{errors}")]
    );
    assert_eq!(tshark.frames("yang.a.x == 1"), [2, 4]);
}
