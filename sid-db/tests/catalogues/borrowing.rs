//! Which revision a catalogue gets of a module that others have.

use sid_db::Library;

use crate::{NONE, bundle, errors, first, node, notes, type_of};

const OLD: &str = "module lib { revision 2020-01-01; typedef kept { type uint8; } typedef dropped { type int8; } }";
const NEW: &str = "module lib { revision 2024-01-01; include more; typedef kept { type uint16; } }";
const MORE: &str =
    "submodule more { belongs-to lib { prefix l; } typedef added { type boolean; } }";

/// The module `m` in a catalogue of its own, before the two revisions of `lib` in either order.
fn with_both_revisions(body: &str) -> [Library; 2] {
    let own = bundle("own", &[("m.yang", &format!("module m {{ {body} }}"))]);
    let old = bundle("old", &[("lib.yang", OLD)]);
    let new = bundle("new", &[("lib.yang", NEW), ("more.yang", MORE)]);
    [
        vec![own.clone(), old.clone(), new.clone()],
        vec![own, new, old],
    ]
    .map(Library::from_bundles)
}

#[test]
fn the_order_of_the_other_catalogues_does_not_decide_an_import() {
    for (date, typedef, expected) in [
        ("", "kept", "uint16"),
        ("", "added", "boolean"),
        ("", "dropped", "int8"),
        ("revision-date 2020-01-01;", "kept", "uint8"),
        ("revision-date 2024-01-01;", "kept", "uint16"),
    ] {
        let body = format!("import lib {{ prefix l; {date} }} leaf a {{ type l:{typedef}; }}");
        for library in with_both_revisions(&body) {
            assert_eq!(type_of(&library, "/m:a").base_name(), expected, "{body}");
            assert_eq!(library.all_defects().count(), 0, "{body}");
        }
    }
}

#[test]
fn an_older_standard_module_elsewhere_does_not_hide_the_built_in_one() {
    let own = "module m { import ietf-yang-types { prefix y; } leaf a { type y:date-no-zone; } }";
    let library = Library::from_bundles(vec![
        bundle("own", &[("m.yang", own)]),
        bundle(
            "old",
            &[("t.yang", "module ietf-yang-types { revision 2013-07-15; }")],
        ),
    ]);
    assert_eq!(type_of(&library, "/m:a").base_name(), "string");
    assert_eq!(errors(&library), NONE);
}

#[test]
fn a_borrowed_module_is_not_broken_by_the_borrowers_older_copy() {
    let user = "module user { import lib { prefix l; } leaf a { type l:added; } }";
    let sids = captures::sid_file("user", &[(1, "/user:a")]);
    let library = Library::from_bundles(vec![
        bundle("own", &[("lib.yang", OLD), ("user.sid", &sids)]),
        bundle(
            "new",
            &[("lib.yang", NEW), ("more.yang", MORE), ("user.yang", user)],
        ),
    ]);
    assert_eq!(type_of(&library, "/user:a").base_name(), "boolean");
    assert_eq!(errors(&library), NONE);
}

#[test]
fn a_catalogues_own_copy_is_used_even_where_it_falls_short() {
    let own = "module m { import lib { prefix l; } leaf a { type l:added; } }";
    let library = Library::from_bundles(vec![
        bundle("own", &[("lib.yang", OLD), ("m.yang", own)]),
        bundle("new", &[("lib.yang", NEW), ("more.yang", MORE)]),
    ]);
    assert_eq!(errors(&library), ["m.yang:1: type l:added is not defined"]);
}

#[test]
fn a_revision_that_no_catalogue_has_is_a_note() {
    for library in with_both_revisions("import lib { prefix l; revision-date 2022-01-01; }") {
        assert_eq!(
            notes(&library),
            ["m.yang:1: revision 2022-01-01 of lib is in no catalogue; 2024-01-01 is used"]
        );
    }
}

#[test]
fn a_sid_file_borrows_the_revision_that_it_numbers() {
    let sids = r#"{"module-name": "m", "module-revision": "2020-01-01",
        "item": [{"namespace": "data", "identifier": "/m:a", "sid": 1}]}"#;
    let library = Library::from_bundles(vec![
        bundle("own", &[("m.sid", sids)]),
        bundle("new", &[("m.yang", "module m { revision 2024-01-01; }")]),
        bundle(
            "old",
            &[(
                "m.yang",
                "module m { revision 2020-01-01; leaf a { type int8; } }",
            )],
        ),
    ]);
    assert_eq!(node(&library, "/m:a").sid, Some(1));
    let lender = &first(&library).module("m").unwrap().borrowed_from;
    assert_eq!(lender.as_deref(), Some("old"));
}
