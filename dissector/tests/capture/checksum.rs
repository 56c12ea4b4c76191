//! The checksum by which a device names the archive of its models.

use std::fs::File;

use captures::numbers::format;
use captures::{Coap, cbor, numbered, sid_file};
use dissector::Settings;
use tempfile::TempDir;

use crate::driver::*;

const OLD: &str = "11111111111111111111111111111111";
const NEW: &str = "22222222222222222222222222222222";
const CHECKSUM_SID: u64 = 29304;

const LIBRARY_YANG: &str = "module ietf-constrained-yang-library {
    namespace urn:example:library; prefix l;
    container yang-library { config false; leaf checksum { type binary; } } }";

/// Archives that are named by their checksums. In the new firmware, `name` is called `title`.
fn archives(folder: &TempDir, checksums: &[&str]) -> Settings {
    let library_sids = sid_file(
        "ietf-constrained-yang-library",
        &[
            (
                CHECKSUM_SID - 1,
                "/ietf-constrained-yang-library:yang-library",
            ),
            (
                CHECKSUM_SID,
                "/ietf-constrained-yang-library:yang-library/checksum",
            ),
        ],
    );
    let mut settings = Settings::default();
    for checksum in checksums {
        let yang = match *checksum {
            NEW => LAB_YANG.replace("leaf name", "leaf title"),
            _ => LAB_YANG.into(),
        };
        let path = folder.path().join(format!("{checksum}.tar.gz"));
        let mut archive = tar::Builder::new(File::create(&path).unwrap());
        for (name, text) in [
            ("lab.sid", &*numbered("lab", &yang, LAB_FIRST_SID)),
            ("lab.yang", &yang),
            ("library.sid", &library_sids),
            ("library.yang", LIBRARY_YANG),
        ] {
            let mut header = tar::Header::new_gnu();
            header.set_size(text.len() as u64);
            archive
                .append_data(&mut header, name, text.as_bytes())
                .unwrap();
        }
        archive.finish().unwrap();
        settings.schema_paths.push(path);
    }
    settings
}

fn report(wire: &mut Wire, checksum: &str) {
    let request = cbor(&CHECKSUM_SID.to_string());
    let answer = cbor(&format!("{{{CHECKSUM_SID}: h'{checksum}'}}"));
    wire.exchange(
        Coap::request("FETCH", "/c").content(format::IDENTIFIERS, &request),
        Coap::response(205).content(format::INSTANCES, &answer),
    );
}

fn read_name(wire: &mut Wire) {
    wire.exchange(get("/c"), data(&named("a")));
}

#[test]
fn the_checksum_chooses_the_catalogue_from_then_on() {
    let folder = TempDir::new().unwrap();
    let mut wire = Wire::with(archives(&folder, &[OLD, NEW]));
    for checksum in [NEW, OLD] {
        report(&mut wire, checksum);
        read_name(&mut wire);
    }
    let reading = wire.read();
    assert_eq!(
        reading.frame(4).payloads,
        [r#"{"lab:system":{"title":"a"}}"#]
    );
    assert_eq!(
        reading.frame(8).payloads,
        [r#"{"lab:system":{"name":"a"}}"#]
    );
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn another_firmwares_archive_is_warned_of_in_each_later_payload_of_that_device() {
    let folder = TempDir::new().unwrap();
    let mut wire = Wire::with(archives(&folder, &[OLD]));
    read_name(&mut wire);
    report(&mut wire, NEW);
    read_name(&mut wire);
    wire.device.set_port(4000);
    read_name(&mut wire);
    let reading = wire.read();
    assert_eq!(
        reading.findings(),
        [
            "4 yangcbor.checksum_mismatch",
            "4 yangcbor.unknown_checksum",
            "6 yangcbor.checksum_mismatch"
        ]
    );
    assert!(reading.messages()[2].contains(&format!("Get {NEW}.tar.gz")));
    let address = format!(".amazonaws.com/public_root/velocitydrivesp/yang-by-sha/{NEW}.tar.gz ");
    let note = reading.messages()[1];
    assert!(note.contains(&address) && note.len() < 240, "{note}");
}

#[test]
fn a_device_table_that_contradicts_the_checksum_is_followed_with_a_warning() {
    let folder = TempDir::new().unwrap();
    let mut settings = archives(&folder, &[OLD, NEW]);
    settings.devices = vec![("192.0.2.10".parse().unwrap(), OLD.into())];
    let mut wire = Wire::with(settings);
    report(&mut wire, NEW);
    read_name(&mut wire);
    let reading = wire.read();
    assert_eq!(
        reading.frame(4).payloads,
        [r#"{"lab:system":{"name":"a"}}"#]
    );
    assert_eq!(reading.findings(), ["4 yangcbor.checksum_mismatch"]);
    assert!(reading.messages()[0].ends_with("correct the device table"));
}

#[test]
fn a_catalogue_that_is_no_archive_has_no_checksum_to_differ() {
    let mut wire = Wire::new();
    report(&mut wire, NEW);
    read_name(&mut wire);
    let reading = wire.read();
    assert!(
        reading
            .findings()
            .contains(&"2 yangcbor.unknown_checksum".into())
    );
    assert_eq!(reading.frame(4).findings, []);
}
