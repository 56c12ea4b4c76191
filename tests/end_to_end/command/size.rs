//! `yangcbor size`.

use harness::Home;
use serde_json::{Value, json};

use super::home;
use crate::{data, parsed, reads};

const NETWORK: &str = r#"{"example-device:network":{"uplink":"192.0.2.1"}}"#;

fn total(home: &Home, inputs: &[&str]) -> Value {
    let ended =
        home.yangcbor(&[&["--schema", "models", "size", "--format", "json"], inputs].concat());
    assert_eq!(ended.status, 0, "{ended:?}");
    parsed(&ended.out)["total"].take()
}

#[test]
fn a_payload_has_the_same_sizes_in_any_file_and_in_a_capture() {
    let home = home();
    let response = data(r#"{"/:network": {"uplink": "192.0.2.1"}}"#);
    home.write("payload.cbor", &response.payload);
    home.write("payload.txt", hex::encode(&response.payload));
    home.write("folder/once.pcap", reads([response]));
    home.write("data.json", NETWORK);
    home.write(
        "data.yaml",
        "example-device:network:\n  uplink: 192.0.2.1\n",
    );
    let expected = |sent: usize, times: usize| {
        let [json, names, sids, stand_ins] = [NETWORK.len(), 42, 16, 13].map(|bytes| bytes * times);
        json!({"sent": sent, "json": json, "names": names, "sids": sids, "stand_ins": stand_ins, "yids": null})
    };
    for input in ["payload.cbor", "payload.txt", "folder"] {
        assert_eq!(total(&home, &[input]), expected(16, 1), "{input}");
    }
    let both = total(&home, &["data.json", "data.yaml"]);
    assert_eq!(both, expected(2 * NETWORK.len(), 2));
}

#[test]
fn an_estimate_says_so_in_the_table_and_in_a_note() {
    let home = Home::default();
    home.write(
        "models/m.yang",
        "module m { container c { leaf a { type uint8; } } }",
    );
    home.write("data.json", r#"{"m:c": {"a": 1}}"#);
    let ended = home.yangcbor(&["--schema", "models", "size", "data.json"]);
    let table = "\
as given  JSON  names  SIDs (estimate)  stand-ins (estimate)
      17    15      9                7                     7  bytes in 1 payload
    113%  100%    60%              47%                   47%  of the JSON
      15    13      8                6                     6  /m:c
";
    assert_eq!(ended.out, table);
    assert!(ended.err.contains("RFC 9595 would give in m"), "{ended:?}");
}

#[test]
fn what_cannot_be_counted_is_not_passed_over_in_silence() {
    let home = home();
    home.write("cut.cbor", b"\xa1\x19\x06\xd8\x62u");
    home.write("data.json", NETWORK);
    let some = home.yangcbor(&["--schema", "models", "size", "cut.cbor", "data.json"]);
    assert_eq!(some.status, 1);
    assert!(
        some.err
            .contains("left out as malformed or cut short: 1 payload"),
        "{some:?}"
    );
    let none = home.yangcbor(&["size", "cut.cbor"]);
    assert_eq!((none.status, &*none.out), (2, ""));
    assert_eq!(home.yangcbor(&["size", "absent", "data.json"]).status, 2);
}
