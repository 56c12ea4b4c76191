//! What a stand-in file allows for each type.

use sid_db::{Library, StandIn};

use crate::{NONE, errors, first, load, type_of};

const MODULE: &str = "module m { prefix m; import ietf-yang-types { prefix yang; }
    typedef label { type string; } typedef name { type string; } typedef link { type leafref { path /m:name; } }
    leaf plain { type string; } leaf label { type label; } leaf name { type name; } leaf link { type link; }
    leaf time { type yang:date-and-time; } leaf count { type uint8; } }";

fn with_standins(file: &str) -> Library {
    load(&[("m.yang", MODULE), ("s.standin", file)])
}

fn allows(library: &Library, path: &str, standin: StandIn) -> bool {
    let allowed = type_of(library, path).standins;
    allowed.is_some_and(|allowed| allowed.contains(standin))
}

#[test]
fn a_built_in_type_is_the_last_in_each_chain() {
    let library = with_standins(r#"{"types": {"string": [113], "m:name": []}}"#);
    let paths = ["/m:plain", "/m:label", "/m:name", "/m:count"];
    assert_eq!(
        paths.map(|path| allows(&library, path, StandIn::HexString)),
        [true, true, false, false]
    );
    assert_eq!(errors(&library), NONE);
}

#[test]
fn a_leafrefs_typedef_is_nearer_than_its_targets() {
    let library = with_standins(r#"{"types": {"m:link": [37], "m:name": []}}"#);
    assert!(allows(&library, "/m:link", StandIn::Uuid));
}

#[test]
fn a_faulty_entry_spares_the_others() {
    let library = with_standins(
        r#"{"tags": {"x": "uuid",
                     "1113": "hex-string"},
            "types": {"label": [1],
                      "m:label": [1113]}}"#,
    );
    assert_eq!(
        errors(&library),
        [
            r#"s.standin:1: "x" is not a tag number"#,
            r#"s.standin:3: "label" must be a built-in type, or be written module:typedef"#
        ]
    );
    assert_eq!(first(&library).standin(1113), Some(StandIn::HexString));
    assert!(allows(&library, "/m:label", StandIn::HexString));
}

#[test]
fn an_empty_table_replaces_the_drafts_and_one_of_faults_alone_does_not() {
    for (file, expected) in [
        (r#"{"types": {}}"#, false),
        (r#"{"types": {"x": 1}}"#, true),
    ] {
        assert_eq!(
            allows(&with_standins(file), "/m:time", StandIn::DateTime),
            expected
        );
    }
}
