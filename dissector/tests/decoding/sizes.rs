//! The bytes that a payload would take in each encoding.

use captures::{cbor, numbered, sid_file};
use dissector::encode::{EncodeOptions, Keys, Sizes, read_json};
use dissector::{DecodeOptions, Document, Format};
use sid_db::Library;

use crate::{EXAMPLE, encoded, library};

fn of_json(library: &Library, json: &str) -> Sizes {
    let document = read_json(json.as_bytes(), &EncodeOptions::new(library)).unwrap();
    Sizes::of(&document, library)
}

#[test]
fn each_figure_is_the_length_of_what_the_encoder_writes() {
    let json = r#"{"example-device:network":{"uplink":"192.0.2.1","peer":[{"address":"2001:db8:1:2:3:4:5:6"}]}}"#;
    let length = |keys, uses_standins| {
        let result = encoded(&EXAMPLE, json, |options| {
            options.keys = Some(keys);
            options.uses_standins = uses_standins;
        });
        assert!(result.is_valid(), "{:?}", result.problems);
        result.bytes.len() as u64
    };
    let sizes = of_json(&EXAMPLE, json);
    let total = sizes.total;
    assert_eq!(total.json, json.len() as u64);
    assert_eq!(
        (total.names, total.sids),
        (length(Keys::Name, false), length(Keys::Sid, false))
    );
    assert_eq!(
        (total.stand_ins, total.yids),
        (length(Keys::Sid, true), Some(length(Keys::Yid, false)))
    );
    assert!(total.stand_ins < total.sids && sizes.estimated_modules.is_empty());
    // All but the outermost map's head, or its braces.
    let (path, network) = sizes.costliest()[0];
    assert_eq!(
        (path, network.sids, network.json),
        ("/example-device:network", total.sids - 1, total.json - 2)
    );
}

#[test]
fn an_estimate_is_what_sids_in_alphabetical_order_give() {
    let leaves: String = (10..50)
        .map(|number| format!("leaf l{number} {{ type uint8; }}"))
        .collect();
    let module = format!("module m {{ container c {{ {leaves} }} }}");
    let json = r#"{"m:c": {"l10": 1, "l32": 2, "l33": 3}}"#;
    let estimate = of_json(&library(&[("m.yang", &module)]), json);
    let real = of_json(
        &library(&[
            ("m.yang", &module),
            ("m.sid", &numbered("m", &module, 60_001)),
        ]),
        json,
    );
    assert_eq!(Vec::from_iter(estimate.estimated_modules), ["m"]);
    assert_eq!(estimate.total, real.total);
    assert_eq!(
        real.total.sids,
        cbor("{60001: {1: 1, 23: 2, 24: 3}}").len() as u64
    );
    assert_eq!(real.total.yids, None);
}

#[test]
fn a_response_is_counted_without_the_keys_that_it_has_left_out() {
    let (request, response) = (
        cbor(r#"[60026, "a", 1] ; 60013"#),
        cbor("{60026: 7} ; null"),
    );
    let options = DecodeOptions::new(&EXAMPLE, Format::Instances).answering(&request);
    let total = Sizes::of(&Document::decode(&response, &options), &EXAMPLE).total;
    assert_eq!(
        (total.sent, total.sids),
        (response.len() as u64, response.len() as u64)
    );
}

#[test]
fn what_is_unknown_or_cut_is_counted_as_such() {
    let library = library(&[
        ("m.yang", "module m { leaf a { type uint8; } }"),
        ("m.sid", &sid_file("m", &[(5, "/a")])),
    ]);
    let mut sizes = of_json(&library, r#"{"m:a": 1, "n:b": {"c": 2}}"#);
    let cut = Document::decode(b"\xa1\x05", &DecodeOptions::new(&library, Format::DATA));
    sizes.add(&Sizes::of(&cut, &library));
    assert_eq!(
        (sizes.payloads, sizes.incomplete, sizes.unknown_members),
        (1, 1, 2)
    );
    assert_eq!(
        sizes.total.sids,
        cbor(r#"{5: 1, "n:b": {"c": 2}}"#).len() as u64
    );
}
