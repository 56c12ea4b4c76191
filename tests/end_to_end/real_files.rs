//! Other people's vouchers, captures and catalogues in `../shared`. Without it, these are skipped.
//!
//! Each subject has inputs of its own too, in `carriers` and `vendor`.

use std::fs;

use captures::numbers::format;
use captures::{Coap, shared};
use dissector::encode::{EncodeOptions, encode};
use harness::{Home, Tshark, succeed};
use sid_db::Library;

use crate::peers::pyang;
use crate::{NO_FRAME, reads};

#[test]
fn the_published_vouchers_give_trees_and_the_deviant_ones_warnings() {
    let Some(folder) = shared("data/vouchers") else {
        return;
    };
    let names = [
        "pvr",
        "pvr-nonsigned",
        "rvr",
        "voucher",
        "minerva-voucher",
        "minerva-payload-not-bstr",
        "iotconsult-rvr-names",
    ];
    let responses = names.map(|name| {
        let voucher = fs::read(folder.join(format!("{name}.cbor"))).unwrap();
        Coap::response(205).content(format::VOUCHER, &voucher)
    });
    let tshark = Tshark::new(&reads(responses));
    assert_eq!(tshark.payloads().len(), names.len());
    assert_eq!(
        tshark.frames("yangcbor.type_mismatch || yangcbor.nonconforming || yangcbor.invalid_value"),
        [10, 12, 14]
    );
    assert_eq!(tshark.frames("x509af.serialNumber"), [6, 8, 12, 14]);
}

#[test]
fn the_routers_captures_decode_whole() {
    let Some(folder) = shared("data/udp-notif") else {
        return;
    };
    for (name, port, payload) in [
        ("6wind-cbor.pcap", 10003, "yangcbor.json"),
        ("json-segmented.pcap", 57499, "json"),
    ] {
        let tshark = Tshark::new(&fs::read(folder.join(name)).unwrap())
            .with(&["-d", &format!("udp.port=={port},udpnotif")]);
        let ends =
            tshark.frames("udpnotif && (!udpnotif.segment.last || udpnotif.segment.last == 1)");
        assert_ne!(ends, NO_FRAME);
        assert_eq!(tshark.frames(payload), ends);
        // One of them has SNMP on the same port.
        assert_eq!(tshark.frames("!udpnotif"), tshark.frames("snmp"));
        assert_eq!(
            tshark.frames("udpnotif.malformed || udpnotif.incomplete || _ws.malformed"),
            NO_FRAME
        );
    }
}

#[test]
fn the_switchs_catalogue_resolves_as_in_pyang() {
    let Some(folder) = shared("data/lan9662") else {
        return;
    };
    let archive = folder.read_dir().unwrap().next().unwrap().unwrap().path();
    let unpacked = Home::default();
    succeed(unpacked.plain("tar").arg("xf").arg(&archive));
    pyang::assert_agrees(&archive, &pyang::outline(&unpacked.path("")), 700);
}

#[test]
fn the_switchs_datastore_decodes_by_name() {
    let Some(folder) = shared("data") else {
        return;
    };
    let read = |name: &str| fs::read(folder.join("lan9662-encoded").join(name)).unwrap();
    let response = Coap::response(205).content(format::DATA, &read("switch-full.cbor"));
    let tshark = Tshark::new(&reads([response])).schemas(&folder.join("lan9662"));
    let json = serde_json::from_slice(&read("switch-full.json")).unwrap();
    assert_eq!(tshark.payloads(), [(2, json)]);

    // The switch writes its three MAC addresses with dashes.
    let messages = &tshark.fields(&["_ws.expert.message"])[0];
    assert_eq!(messages.matches("found").count(), 3, "{messages}");
    assert_eq!(
        messages.matches("phys-address: found").count(),
        3,
        "{messages}"
    );
}

#[test]
fn the_vendors_json_is_encoded_to_the_vendors_bytes() {
    let Some(data) = shared("data") else {
        return;
    };
    let library = Library::load(&[data.join("lan9662")]);
    let mut count = 0;
    for entry in data.join("lan9662-encoded").read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path
            .extension()
            .is_some_and(|extension| extension == "json")
        {
            let encoded = encode(&fs::read(&path).unwrap(), &EncodeOptions::new(&library));
            let theirs = fs::read(path.with_extension("cbor")).unwrap();
            assert_eq!(encoded.unwrap().bytes, theirs, "{}", path.display());
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} pairs");
}
