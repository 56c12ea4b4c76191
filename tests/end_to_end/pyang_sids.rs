//! The `.sid` files that pyang really writes, for groupings, augments, submodules and structures.

use std::collections::BTreeSet;
use std::fs;

use harness::{Home, succeed};
use serde_json::Value;
use sid_db::{Catalogue, Library};

const PLANT: &str = r#"module plant {
  yang-version 1.1; namespace "urn:example:plant"; prefix p;
  import ietf-yang-structure-ext { prefix sx; }
  include plant-yard;
  revision 2026-01-01;
  container hall {
    list line { key name; leaf name { type string; } container config; container state { config false; } }
    choice power { case grid { leaf phases { type uint8; } } leaf battery { type empty; } }
  }
  rpc test { input { leaf depth { type uint8; } } output { leaf depth { type uint8; } } }
  notification alarm { leaf text { type string; } }
  sx:structure report { container body { leaf title { type string; } } }
}"#;

const YARD: &str = r#"submodule plant-yard {
  yang-version 1.1; belongs-to plant { prefix y; }
  revision 2026-01-01;
  container yard { leaf area { type uint32; } }
}"#;

const PARTS: &str = r#"module parts {
  yang-version 1.1; namespace "urn:example:parts"; prefix parts;
  revision 2026-01-01;
  grouping motor {
    container motor {
      choice drive { leaf belt { type empty; } case toothed { leaf chain { type empty; } } }
      action spin { input { leaf turns { type uint8; } } output { leaf turns { type uint8; } } }
    }
  }
}"#;

const ROBOT: &str = r#"module robot {
  yang-version 1.1; namespace "urn:example:robot"; prefix r;
  import plant { prefix site; }
  import parts { prefix kit; }
  import ietf-yang-structure-ext { prefix sx; }
  include robot-arm;
  revision 2026-01-01;
  grouping limit { leaf limit { type uint8; } }
  container own { uses limit; }
  augment "/site:hall/site:line" { uses kit:motor; container cell { uses limit; } }
  augment "/site:hall/site:line/r:cell" { uses arm; }
  augment "/site:hall/site:line/site:config" { uses limit; }
  augment "/site:hall/site:line/site:state" { uses limit; }
  augment "/site:hall/site:power/site:grid" { uses limit; }
  augment "/site:test/site:input" { uses limit; }
  augment "/site:test/site:output" { uses limit; }
  augment "/site:alarm" { uses limit; }
  augment "/site:yard" { uses limit; }
  sx:augment-structure "/site:report/site:body" { uses limit; leaf serial { type string; } }
}"#;

const ARM: &str = r#"submodule robot-arm {
  yang-version 1.1; belongs-to robot { prefix a; }
  revision 2026-01-01;
  grouping arm { container arm { action fold { input { leaf speed { type uint8; } } } } }
  container base { leaf height { type uint8; } }
}"#;

/// Writes the models, and has pyang number the two that have nodes.
fn numbered_models() -> Home {
    let home = Home::default();
    for (name, text) in [
        ("plant", PLANT),
        ("plant-yard", YARD),
        ("parts", PARTS),
        ("robot", ROBOT),
        ("robot-arm", ARM),
    ] {
        home.write(&format!("{name}.yang"), text);
    }
    for (range, file) in [("60000:100", "plant.yang"), ("60100:100", "robot.yang")] {
        succeed(
            home.plain("pyang")
                .args(["--sid-generate-file", range, file]),
        );
    }
    home
}

/// The SID and the identifier of each data item in the file for `module`.
fn data_items(home: &Home, module: &str) -> Vec<(u64, String)> {
    let text = fs::read(home.path(&format!("{module}@2026-01-01.sid"))).unwrap();
    let file: Value = serde_json::from_slice(&text).unwrap();
    let mut items = Vec::new();
    for item in file["ietf-sid-file:sid-file"]["item"].as_array().unwrap() {
        if item["namespace"] == "data" {
            let sid = item["sid"].as_str().unwrap().parse().unwrap();
            items.push((sid, item["identifier"].as_str().unwrap().to_owned()));
        }
    }
    items
}

fn path_of(catalogue: &Catalogue, items: &[(u64, String)], identifier: &str) -> String {
    let Some((sid, _)) = items.iter().find(|(_, written)| written == identifier) else {
        panic!("pyang wrote no {identifier}: {items:#?}");
    };
    catalogue.node_by_sid(*sid).unwrap().path()
}

#[test]
fn each_item_that_pyang_writes_numbers_a_node_of_its_own() {
    let home = numbered_models();
    let library = Library::load(&[home.path("")]);
    let catalogue = &library.catalogues()[0];
    assert_eq!(catalogue.defects, []);

    let items = [data_items(&home, "plant"), data_items(&home, "robot")].concat();
    let mut numbered = BTreeSet::new();
    for (sid, identifier) in &items {
        let node = catalogue.node_by_sid(*sid).unwrap();
        assert_eq!(identifier.rsplit(['/', ':']).next(), Some(&*node.name));
        assert!(
            numbered.insert(node.id()),
            "{identifier} means {node:?} again"
        );
    }
    let unnumbered: Vec<_> = catalogue
        .data_nodes()
        .filter(|node| node.sid.is_none())
        .collect();
    assert_eq!(unnumbered, []);

    for (identifier, path) in [
        (
            "/robot:/site:hall/site:line/site:state/limit",
            "/plant:hall/line/state/robot:limit",
        ),
        (
            "/robot:/site:hall/site:line/r:cell/arm",
            "/plant:hall/line/robot:cell/arm",
        ),
        (
            "/robot:/site:hall/site:power/site:grid/limit",
            "/plant:hall/robot:limit",
        ),
        (
            "/robot:/site:test/site:output/limit",
            "/plant:test/output/robot:limit",
        ),
        (
            "/robot:/site:report/site:body/limit",
            "/plant:report/body/robot:limit",
        ),
        (
            "/parts:motor/spin/output",
            "/plant:hall/line/robot:motor/spin/output",
        ),
        (
            "/robot-arm:arm/fold/input",
            "/plant:hall/line/robot:cell/arm/fold/input",
        ),
    ] {
        assert_eq!(path_of(catalogue, &items, identifier), path);
    }
}
