//! The paths that each version of pyang writes for an augment with a `uses`.

use captures::sid_file;
use sid_db::{Kind, Library};

use crate::{NONE, errors, first, load, node, notes};

const SHED: &str = "module shed { prefix sh; container shed { container wall; container roof; } }";
const PARTS: &str = "module parts { prefix p;
    grouping light { container lamp { leaf watts { type uint8; } action test; } } uses light; }";

/// The module `lamps` with this body, and a `.sid` file that numbers `paths` from 1.
fn lamps(body: &str, paths: &[&str]) -> Library {
    let module = format!(
        "module lamps {{ prefix l; import shed {{ prefix s; }} import parts {{ prefix p; }} {body} }}"
    );
    load(&[
        ("shed.yang", SHED),
        ("parts.yang", PARTS),
        ("lamps.yang", &module),
        ("lamps.sid", &numbered("lamps", 1, paths)),
    ])
}

fn numbered(module: &str, first: u64, paths: &[&str]) -> String {
    let items: Vec<_> = (first..).zip(paths.iter().copied()).collect();
    sid_file(module, &items)
}

fn paths_by_sid(library: &Library) -> Vec<String> {
    let catalogue = first(library);
    let path = |sid| catalogue.node_by_sid(sid).unwrap().path();
    catalogue.sids().into_iter().map(path).collect()
}

const ON_THE_WALL: &str = "augment /s:shed/s:wall { uses p:light; }";
const ON_BOTH: &str =
    "augment /s:shed/s:wall { uses p:light; } augment /s:shed/s:roof { uses p:light; }";

#[test]
fn each_versions_paths_find_the_nodes_in_the_augment() {
    let pyang_2_4 = ["/parts:lamp", "/parts:lamp/watts", "/parts:lamp/test/input"];
    let pyang_2_7 = [
        "/lamps:/s:shed/s:wall/lamp",
        "/lamps:/s:shed/s:wall/lamp/watts",
        "/parts:lamp/test/input",
    ];
    for paths in [pyang_2_4, pyang_2_7] {
        let library = lamps(ON_THE_WALL, &paths);
        assert_eq!(
            paths_by_sid(&library),
            [
                "/shed:shed/wall/lamps:lamp",
                "/shed:shed/wall/lamps:lamp/watts",
                "/shed:shed/wall/lamps:lamp/test/input"
            ]
        );
        assert_eq!(library.all_defects().count(), 0);
    }
}

#[test]
fn a_parentless_path_that_fits_several_nodes_means_none_of_them_alone() {
    let library = lamps(ON_BOTH, &["/parts:lamp"]);
    let alone = first(&library).node_by_sid(1).unwrap();
    assert_eq!(
        (alone.path(), alone.kind),
        ("/lamps:lamp".into(), Kind::Unknown)
    );
    for path in ["/shed:shed/wall/lamps:lamp", "/shed:shed/roof/lamps:lamp"] {
        assert_eq!(node(&library, path).sid, Some(1));
    }
    assert_eq!(
        notes(&library),
        [
            "lamps.sid:8: /parts:lamp names no parent, and fits 2 nodes, such as \
          /shed:shed/wall/lamps:lamp and /shed:shed/roof/lamps:lamp; \
          its SID is typed only inside its parent"
        ]
    );
}

#[test]
fn a_parentless_path_does_not_mean_a_node_that_has_a_path_of_its_own() {
    let body = format!("uses p:light; {ON_BOTH}");
    let library = lamps(
        &body,
        &["/parts:lamp", "/lamps:lamp", "/shed:shed/wall/lamps:lamp"],
    );
    assert_eq!(
        paths_by_sid(&library),
        [
            "/shed:shed/roof/lamps:lamp",
            "/lamps:lamp",
            "/shed:shed/wall/lamps:lamp"
        ]
    );
}

#[test]
fn a_removed_top_level_node_is_not_taken_for_one_in_an_augment() {
    let library = lamps("augment /s:shed { container old; }", &["/lamps:old"]);
    assert_eq!(paths_by_sid(&library), ["/lamps:old"]);
    assert_eq!(
        notes(&library),
        ["lamps.sid:8: /lamps:old is not in the loaded revision of lamps"]
    );
}

#[test]
fn of_two_sids_for_one_node_the_standard_paths_is_its_own() {
    let library = lamps(
        "container own; augment /l:own { uses p:light; }",
        &["/lamps:/l:own/lamp", "/lamps:own/lamp"],
    );
    assert_eq!(paths_by_sid(&library), ["/lamps:own/lamp"; 2]);
    assert_eq!(node(&library, "/lamps:own/lamp").sid, Some(2));
}

#[test]
fn without_the_module_a_prefix_is_known_by_the_nodes_that_it_leads_through() {
    let paths = [
        "/lamps:/s:shed/l:own/lamp",
        "/lamps:/s:shed/l:own/lamp/watts",
        "/shed:shed/lamps:own",
        "/lamps:/s:shed/s:wall/lamp",
    ];
    let library = load(&[
        ("lamps.sid", &numbered("lamps", 1, &paths)),
        (
            "shed.sid",
            &numbered("shed", 5, &["/shed:shed", "/shed:shed/wall"]),
        ),
    ]);
    assert_eq!(
        paths_by_sid(&library)[..4],
        [
            "/shed:shed/lamps:own/lamp",
            "/shed:shed/lamps:own/lamp/watts",
            "/shed:shed/lamps:own",
            "/shed:shed/wall/lamps:lamp"
        ]
    );
    assert_eq!(errors(&library), NONE);
}

#[test]
fn a_prefix_that_nothing_explains_is_not_guessed() {
    let library = load(&[
        ("a.yang", "module a { container shed; }"),
        ("b.yang", "module b { container shed; }"),
        ("lamps.sid", &numbered("lamps", 1, &["/lamps:/s:shed/lamp"])),
    ]);
    assert_eq!(
        errors(&library),
        [
            "lamps.sid:8: /lamps:/s:shed/lamp needs the .yang file of lamps that declares the prefix s"
        ]
    );
    assert!(!first(&library).has_sids());
}

/// Wireshark aborts on a field whose name has other characters.
#[test]
fn a_faulty_import_gives_no_node_its_name() {
    let library = lamps("import 'a b' { prefix x; }", &["/lamps:/x:cellar/lamp"]);
    assert!(!first(&library).has_sids());
}
