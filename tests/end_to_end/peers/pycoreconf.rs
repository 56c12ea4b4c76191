//! pycoreconf reads what `encode` writes.

use harness::{Home, succeed};
use serde_json::json;

use super::python;
use crate::parsed;

#[test]
fn pycoreconf_reads_our_payload() {
    let module = "module lamp { identity colour; identity red { base colour; }
        container lamps { list lamp { key name; leaf name { type string; } leaf on { type boolean; }
          leaf level { type int16; } leaf hours { type uint64; } leaf seed { type binary; }
          leaf colour { type identityref { base colour; } }
          leaf mode { type enumeration { enum steady; enum blinking; } } } } }";
    let leaves = [
        ("name", json!("string")),
        ("on", json!("boolean")),
        ("level", json!("int16")),
        ("hours", json!("uint64")),
        ("seed", json!("binary")),
        ("colour", json!("identityref")),
        ("mode", json!({"0": "steady", "1": "blinking"})),
    ];
    let mut items = vec![
        json!({"namespace": "identity", "identifier": "red", "sid": 60_001}),
        json!({"namespace": "data", "identifier": "/lamp:lamps", "sid": 60_100}),
        json!({"namespace": "data", "identifier": "/lamp:lamps/lamp", "sid": 60_050}),
    ];
    for (sid, (name, ty)) in (60_047..).step_by(2).zip(leaves) {
        let path = format!("/lamp:lamps/lamp/{name}");
        items.push(json!({"namespace": "data", "identifier": path, "sid": sid, "type": ty}));
    }
    let sids = json!({"ietf-sid-file:sid-file": {"module-name": "lamp", "item": items, "key-mapping": {}}});
    let data = json!({"lamp:lamps": {"lamp": [
        {"name": "hall", "on": true, "level": -300, "hours": "9007199254740993", "seed": "AAH/"},
        {"name": "roof", "colour": "lamp:red", "mode": "blinking"},
    ]}});

    let home = Home::default();
    home.write("models/lamp.yang", module);
    let sid_file = home.write("models/lamp.sid", sids.to_string());
    home.write("data.json", data.to_string());
    let ours = home.yangcbor(&[
        "--schema",
        "models",
        "encode",
        "--format",
        "hex",
        "data.json",
    ]);
    assert_eq!(ours.status, 0, "{ours:?}");
    let payload = home.write("payload.cbor", captures::hex(&ours.out));
    let theirs = succeed(python("read_with_pycoreconf.py").arg(sid_file).arg(payload));
    assert_eq!(parsed(&theirs), data);
}
