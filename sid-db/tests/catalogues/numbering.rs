//! `.sid` files in every shape, and beside modules that they do not quite fit.

use captures::sid_file;
use sid_db::{Kind, Library};

use crate::{NONE, errors, first, load, node, outline};

const MODULE: &str = "module m { prefix m; revision 2025-01-01; identity i;
    container c { choice how { container udp { leaf port { type uint16; } } } }
    rpc r { input { leaf a { type int8; } } output { leaf b { type int8; } } } }";

fn sids(library: &Library) -> [Option<u64>; 5] {
    [
        "/m:c",
        "/m:c/udp",
        "/m:c/udp/port",
        "/m:r/input/a",
        "/m:r/output/b",
    ]
    .map(|path| node(library, path).sid)
}

const ALL: [Option<u64>; 5] = [Some(1), Some(2), Some(3), Some(4), Some(5)];

#[test]
fn every_spelling_of_a_path_finds_its_node() {
    for paths in [
        &[
            "/m:c",
            "/m:c/udp",
            "/m:c/udp/port",
            "/m:r/input/a",
            "/m:r/output/b",
        ][..],
        &["/c", "/c/udp", "/c/udp/port", "/r/a", "/r/b"],
        &[
            "/m:c",
            "/m:c/m:udp",
            "/m:c/m:udp/m:port",
            "/m:r/m:input/m:a",
            "/m:r/m:output/m:b",
        ],
        &[
            "/m:c",
            "/m:c/how/udp",
            "/m:c/how/udp/port",
            "/m:r/a",
            "/m:r/b",
        ],
        &[
            "/m:c",
            "/m:c/how/udp/udp",
            "/m:c/how/udp/udp/port",
            "/m:r/a",
            "/m:r/b",
            "/m:c/how",
            "/m:c/how/udp",
        ],
        &[
            "/sub:c",
            "/sub:c/lib:udp",
            "/sub:c/lib:udp/port",
            "/m:r/a",
            "/m:r/b",
        ],
    ] {
        let library = load(&[
            ("m.yang", MODULE),
            (
                "m.sid",
                &sid_file("m", &(1..).zip(paths.iter().copied()).collect::<Vec<_>>()),
            ),
        ]);
        assert_eq!(
            (sids(&library), first(&library).defects.len()),
            (ALL, 0),
            "{paths:?}"
        );
    }
}

#[test]
fn many_modules_may_use_one_name() {
    let files = (0..200)
        .map(|n| format!("m{n}"))
        .zip(1..)
        .flat_map(|(name, sid)| {
            let yang = format!("module {name} {{ container state; }}");
            [
                (
                    format!("{name}.sid"),
                    sid_file(&name, &[(sid, &format!("/{name}:state"))]),
                ),
                (format!("{name}.yang"), yang),
            ]
        });
    let files: Vec<_> = files.collect();
    let library = load(
        &files
            .iter()
            .map(|(name, text)| (&**name, &**text))
            .collect::<Vec<_>>(),
    );
    assert_eq!(
        (
            first(&library).data_nodes().count(),
            node(&library, "/m199:state").sid
        ),
        (200, Some(200))
    );
}

/// Wireshark aborts on a field whose name has other characters.
#[test]
fn a_path_that_no_field_could_be_named_by_is_refused() {
    for path in ["/m:a:b", "/m:a b", "/m:a//b", "/:a"] {
        let library = load(&[("m.sid", &sid_file("m", &[(1, path)]))]);
        assert_eq!(
            errors(&library),
            [format!("m.sid:8: \"{path}\" is not a valid identifier")]
        );
        assert_eq!(first(&library).data_nodes().count(), 0);
    }
}

#[test]
fn the_oldest_shape_has_types_and_labels() {
    let file = r#"{"module-name": "m", "things": [
        {"type": "Module", "label": "m", "sid": 9}, {"type": "identity", "label": "/base/i", "sid": 8},
        {"type": "node", "label": "/c", "sid": 1}, {"type": "node", "label": "/c/udp", "sid": 2},
        {"type": "node", "label": "/c/udp/port", "sid": "3"},
        {"type": "rpc-input r", "label": "/a", "sid": 4}, {"type": "rpc-output r", "label": "/b", "sid": 5}]}"#;
    let library = load(&[("m.yang", MODULE), ("m.sid", file)]);
    assert_eq!(
        (
            sids(&library),
            first(&library).identity("m", "i").unwrap().sid
        ),
        (ALL, Some(8))
    );
}

#[test]
fn without_its_module_a_file_gives_names_and_what_pyang_adds() {
    let file = r#"{"module-name": "m", "key-mapping": {"1": [2]}, "item": [
        {"namespace": "data", "identifier": "/m:l", "sid": 1},
        {"namespace": "data", "identifier": "/m:l/k", "sid": 2, "type": "uint8"},
        {"namespace": "data", "identifier": "/m:l/choice/case/e", "sid": 3, "type": {"0": "off"}}]}"#;
    let library = load(&[("m.sid", file)]);
    assert_eq!(
        outline(&library),
        [
            "Some(1) /m:l list",
            "Some(2) /m:l/k uint8",
            "Some(3) /m:l/e enumeration"
        ]
    );
    assert_eq!(
        (node(&library, "/m:l").keys().len(), errors(&library).len()),
        (1, 0)
    );
}

#[test]
fn a_file_for_another_revision_keeps_the_names_that_the_module_lacks() {
    let library = load(&[
        ("m.yang", MODULE),
        ("m.sid", &sid_file("m", &[(1, "/m:c"), (7, "/m:c/old")])),
    ]);
    assert_eq!(
        (
            node(&library, "/m:c/old").kind,
            node(&library, "/m:c/udp").sid
        ),
        (Kind::Unknown, None)
    );
    assert_eq!(errors(&library), NONE);
    assert!(
        first(&library).defects[0]
            .to_string()
            .ends_with("/m:c/old is not in the loaded revision of m")
    );
}

#[test]
fn two_files_that_claim_one_sid_are_both_named() {
    let ours = sid_file("m", &[(1, "/m:c")]);
    let theirs = sid_file("other", &[(1, "/other:x"), (6, "/other:y")]);
    let library = load(&[("m.yang", MODULE), ("m.sid", &ours), ("other.sid", &theirs)]);
    assert_eq!(
        errors(&library),
        ["other.sid:8: it gives SID 1 to /other:x, but m.sid gives it to /m:c"]
    );
    assert_eq!(
        [1, 6].map(|sid| first(&library).node_by_sid(sid).unwrap().path()),
        ["/m:c", "/other:y"]
    );
}

#[test]
fn a_second_numbering_of_one_module_is_not_mixed_in() {
    let one = sid_file("m", &[(1, "/m:c")]);
    let two = sid_file("m", &[(1, "/m:c/udp"), (2, "/m:c/udp/port")]);
    let library = load(&[("m.yang", MODULE), ("a.sid", &one), ("b.sid", &two)]);
    assert_eq!(
        errors(&library),
        ["b.sid:8: not used: it gives SID 1 to /m:c/udp, but a.sid gives it to /m:c"]
    );
    assert_eq!(first(&library).sids(), [1]);
}

#[test]
fn a_file_alone_borrows_its_module_from_the_built_in_catalogue() {
    let library = load(&[(
        "s.sid",
        &sid_file("ietf-system", &[(5, "/ietf-system:system/hostname")]),
    )]);
    assert_eq!(
        first(&library)
            .node_by_sid(5)
            .unwrap()
            .ty
            .as_ref()
            .unwrap()
            .name(),
        "ietf-inet-types:domain-name"
    );
    assert_eq!(
        first(&library)
            .module("ietf-system")
            .unwrap()
            .borrowed_from
            .as_deref(),
        Some("built-in")
    );
}

#[test]
fn a_catalogue_says_whether_it_has_sids_and_which_file_reserves_one() {
    let file = r#"{"module-name": "m", "assignment-range": [{"entry-point": 10, "size": 5}],
        "item": [{"namespace": "data", "identifier": "/m:c", "sid": 10}]}"#;
    let numbered = load(&[("m.yang", MODULE), ("sids/m.sid", file)]);
    assert!(first(&numbered).has_sids());
    assert_eq!(
        [9, 10, 14, 15].map(|sid| first(&numbered).sid_file_reserving(sid)),
        [None, Some("sids/m.sid"), Some("sids/m.sid"), None]
    );
    // What it borrows brings no SIDs along.
    let bare = load(&[("m.yang", "module m { import ietf-system { prefix s; } }")]);
    assert!(!first(&bare).has_sids());
}
