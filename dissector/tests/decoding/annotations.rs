//! Annotations (RFC 7952) have the same JSON and the same findings in every encoding.

use captures::hex;
use dissector::encode::{EncodeOptions, encode};
use dissector::{DecodeOptions, Document, Encoding, Format};
use serde_json::{Value, json};
use sid_db::Library;

use crate::library;

const MODULE: &str = r#"module barn {
  namespace "urn:example:barn"; prefix b;
  import ietf-yang-metadata { prefix md; }
  md:annotation grade { type uint8 { range "1..9"; } }
  container barn {
    leaf warm { type boolean; }
    leaf-list bale { type uint8; }
    list cow { key name; leaf name { type string; } }
  }
}"#;

fn barn(standins: &str) -> Library {
    let item = |namespace, identifier, sid| json!({"namespace": namespace, "identifier": identifier, "sid": sid});
    let sids = json!({"module-name": "barn", "item": [
        item("data", "/barn:barn", 60001),
        item("data", "/barn:barn/warm", 60002),
        item("data", "/barn:barn/bale", 60003),
        item("data", "/barn:barn/cow", 60004),
        item("data", "/barn:barn/cow/name", 60005),
        item("annotation", "grade", 60006),
    ]});
    library(&[
        ("barn.yang", MODULE),
        ("barn.sid", &sids.to_string()),
        ("barn.standin", standins),
    ])
}

const USUAL_TAGS: &str = r#"{"tags": {}}"#;

fn read(payload: &[u8], encoding: Encoding, library: &Library) -> (Value, Vec<&'static str>) {
    let mut options = DecodeOptions::new(library, Format::DATA);
    options.encoding = encoding;
    let document = Document::decode(payload, &options);
    let rules = document.findings.iter().map(|finding| finding.rule.id());
    (
        serde_json::from_str(&document.partial_json()).unwrap(),
        rules.collect(),
    )
}

fn samples() -> [(Value, &'static str); 4] {
    let grade = json!({"barn:grade": 7});
    [
        (json!({"@": grade, "warm": true}), "d86d 82 a10507 a101f5"),
        (
            json!({"warm": true, "@warm": grade}),
            "a101 d86d 82 a10407 f5",
        ),
        (
            json!({"bale": [1, 2], "@bale": [null, grade]}),
            "a102 82 01 d86d 82 a10307 02",
        ),
        (
            json!({"cow": [{"@": grade, "name": "a"}]}),
            "a103 81 d86d 82 a10207 a1016161",
        ),
    ]
    .map(|(inside, bytes)| (json!({"barn:barn": inside}), bytes))
}

#[test]
fn each_kind_of_node_is_annotated_in_both_directions() {
    let library = barn(USUAL_TAGS);
    assert_eq!(library.all_defects().count(), 0);
    for (json, bytes) in samples() {
        let bytes = hex(&format!("a1 19ea61 {bytes}"));
        assert_eq!(
            read(&bytes, Encoding::Cbor, &library),
            (json.clone(), vec![])
        );
        let encoded = encode(json.to_string().as_bytes(), &EncodeOptions::new(&library));
        assert_eq!(encoded.unwrap().bytes, bytes, "{json}");
    }
}

#[test]
fn an_annotated_payload_that_is_cut_anywhere_has_a_finding() {
    let library = barn(USUAL_TAGS);
    for (_, bytes) in samples() {
        let bytes = hex(&format!("a1 19ea61 {bytes}"));
        for length in 1..bytes.len() {
            assert!(
                !read(&bytes[..length], Encoding::Cbor, &library)
                    .1
                    .is_empty()
            );
        }
    }
}

#[test]
fn an_annotation_is_checked_in_every_encoding() {
    let library = barn(USUAL_TAGS);
    let json = json!({"barn:barn": {"warm": true, "@warm": {"barn:grade": 10}}});
    let xml = r#"<barn xmlns="urn:example:barn" xmlns:b="urn:example:barn"><warm b:grade="10">true</warm></barn>"#;
    for (payload, encoding) in [
        (hex("a1 19ea61 a101 d86d 82 a1040a f5"), Encoding::Cbor),
        (json.to_string().into_bytes(), Encoding::Json),
        (xml.into(), Encoding::Xml),
    ] {
        assert_eq!(
            read(&payload, encoding, &library),
            (json.clone(), vec!["range"])
        );
    }
}

#[test]
fn a_standin_file_moves_the_tag() {
    let library = barn(r#"{"tags": {"200": "metadata"}}"#);
    let rules = |tag| {
        read(
            &hex(&format!("a1 19ea61 a101 {tag} 82 a10407 f5")),
            Encoding::Cbor,
            &library,
        )
        .1
    };
    assert!(rules("d8c8").is_empty());
    assert_eq!(rules("d86d"), ["wrong-type"]);
}
