//! What the built-in table knows, and what it gives to a user's catalogue.

use std::collections::BTreeSet;

use sid_db::{Kind, Library, Node};

use crate::{NONE, bundle, errors, first, module, node};

const ENABLED: &str = "/ietf-interfaces:interfaces/interface/enabled";

fn built_in_node<'a>(library: &'a Library, path: &str) -> Node<'a> {
    library.built_in().node_by_path(path).expect(path)
}

#[test]
fn the_table_keeps_defaults_and_mount_points() {
    let library = Library::load(&[]);
    let default = built_in_node(&library, ENABLED).default_value();
    assert_eq!(default.unwrap(), "true");
    let root = "/ietf-network-instance:network-instances/network-instance/vrf-root";
    assert!(built_in_node(&library, root).is_mount_point());
}

#[test]
fn the_table_has_publishers_origins_and_factory_resets() {
    let library = Library::load(&[]);
    for update in ["push-update", "push-change-update"] {
        let path = format!("/ietf-yang-push:{update}/ietf-distributed-notif:message-publisher-id");
        let publisher = built_in_node(&library, &path);
        assert_eq!(publisher.ty.as_ref().unwrap().base_name(), "uint32");
    }
    let started = "/ietf-subscribed-notifications:subscription-started";
    for name in ["message-publisher-id", "message-publisher-ids"] {
        let path = format!("{started}/ietf-distributed-notif:{name}");
        assert_eq!(built_in_node(&library, &path).kind, Kind::LeafList);
    }
    built_in_node(&library, "/ietf-factory-default:factory-reset");
    let built_in = library.built_in();
    assert!(built_in.identity("ietf-origin", "learned").is_some());
    assert!(built_in.module("ietf-yang-metadata").is_some());
}

#[test]
fn a_mount_point_is_known_by_its_module_and_needs_no_file() {
    let library = module(
        "import ietf-yang-schema-mount { prefix any; } extension mount-point { argument label; }
        grouping g { list entry { any:mount-point a; } } uses g;
        container root { any:mount-point b; container inner; } container own { m:mount-point c; }",
    );
    assert_eq!(errors(&library), NONE);
    let paths = ["/m:entry", "/m:root", "/m:root/inner", "/m:own"];
    assert_eq!(
        paths.map(|path| node(&library, path).is_mount_point()),
        [true, true, false, false]
    );
}

#[test]
fn only_the_built_in_sids_of_ietf_system_are_published() {
    let library = Library::load(&[]);
    let modules = |is_draft| -> BTreeSet<_> {
        let numbered = library.built_in().nodes().filter(|node| node.sid.is_some());
        let chosen = numbered.filter(|node| node.has_draft_sid() == is_draft);
        chosen.map(|node| &*node.data().module).collect()
    };
    assert_eq!(modules(false), BTreeSet::from(["ietf-system"]));
    assert!(modules(true).contains("ietf-ip"));
    assert!(!built_in_node(&library, "/ietf-yang-push:push-update").has_draft_sid());
}

#[test]
fn a_users_node_has_a_draft_sid_until_a_file_of_the_users_numbers_it() {
    let importer = (
        "m.yang",
        "module m { prefix m; import ietf-interfaces { prefix if; } }",
    );
    let numbers = (
        "if.sid",
        r#"{"module-name": "ietf-interfaces", "item": [{"namespace": "data", "sid": 7000,
        "identifier": "/ietf-interfaces:interfaces/interface/enabled"}]}"#,
    );
    let is_draft = |bundles| {
        let library = Library::from_bundles(bundles);
        let enabled = first(&library).node_by_path(ENABLED).unwrap();
        enabled.has_draft_sid()
    };
    assert!(is_draft(vec![bundle("a", &[importer])]));
    assert!(!is_draft(vec![bundle("a", &[importer, numbers])]));
    let apart = vec![bundle("a", &[importer]), bundle("b", &[numbers])];
    assert!(!is_draft(apart));
}
