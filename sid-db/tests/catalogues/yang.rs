//! What valid modules resolve to.

use sid_db::{Base, Kind, NameHash, Role};

use crate::{NONE, errors, first, load, module, node};

#[test]
fn a_grouping_is_refined_and_augmented_where_it_is_used() {
    let library = load(&[
        (
            "lib.yang",
            "module lib { prefix l; typedef t { type int8; units dB; } grouping g { container c { leaf a { type t; } } } }",
        ),
        (
            "m.yang",
            r#"module m { prefix m; import lib { prefix x; }
               container top { uses x:g { refine c/a { config false; description "Mine."; } augment c { leaf b { type string; } } } }
               container plain { uses x:g; } }"#,
        ),
    ]);
    let refined = node(&library, "/m:top/c/a");
    let plain = node(&library, "/m:plain/c/a");
    assert_eq!(
        (
            refined.role,
            refined.description.as_deref(),
            refined.units.as_deref()
        ),
        (Role::State, Some("Mine."), Some("dB"))
    );
    assert_eq!(
        (
            plain.role,
            &*plain.module,
            node(&library, "/m:top/c/b").kind
        ),
        (Role::Config, "m", Kind::Leaf)
    );
    assert_eq!(errors(&library), NONE);
}

#[test]
fn submodules_give_their_nodes_and_typedefs_to_their_module() {
    let library = load(&[
        (
            "m.yang",
            "module m { prefix m; include s; leaf a { type t; } }",
        ),
        (
            "s.yang",
            "submodule s { belongs-to m { prefix own; } typedef t { type uint8; } leaf b { type own:t; } }",
        ),
    ]);
    assert_eq!(
        ["/m:a", "/m:b"].map(|path| node(&library, path).ty.clone().unwrap().name().to_owned()),
        ["m:t", "m:t"]
    );
}

#[test]
fn an_import_gets_the_revision_that_it_names_and_otherwise_the_newest() {
    let library = load(&[
        (
            "old.yang",
            "module lib { prefix l; revision 2020-01-01; typedef t { type uint8; } }",
        ),
        (
            "new.yang",
            "module lib { prefix l; revision 2020-01-01; revision 2024-01-01; typedef t { type string; } }",
        ),
        (
            "a.yang",
            "module a { prefix a; import lib { prefix l; revision-date 2020-01-01; } leaf x { type l:t; } }",
        ),
        (
            "b.yang",
            "module b { prefix b; import lib { prefix l; } leaf x { type l:t; } }",
        ),
    ]);
    assert_eq!(
        ["/a:x", "/b:x"].map(|path| node(&library, path).ty.clone().unwrap().base_name()),
        ["uint8", "string"]
    );
    assert_eq!(errors(&library), NONE);
}

#[test]
fn augments_apply_in_any_order_and_clashing_names_add_their_module() {
    let library = load(&[
        (
            "a.yang",
            "module a { prefix a; import b { prefix b; } import c { prefix c; } augment /c:top/b:more { leaf x { type empty; } } }",
        ),
        (
            "b.yang",
            "module b { prefix b; import c { prefix c; } augment /c:top { container more; leaf own { type empty; } } }",
        ),
        (
            "c.yang",
            "module c { prefix c; container top { leaf own { type empty; } } }",
        ),
    ]);
    let names = ["/c:top/b:more/a:x", "/c:top/own", "/c:top/b:own"]
        .map(|path| node(&library, path).filter_name());
    assert_eq!(
        names,
        ["yang.c.top.more.x", "yang.c.top.own", "yang.c.top.b.own"]
    );
}

#[test]
fn deviations_replace_types_and_mark_what_they_remove() {
    let library = module(
        "container c { leaf a { type string; units s; } container gone { leaf b { type int8; } } }
         deviation /m:c/m:a { deviate replace { type uint8; config false; } deviate delete { units s; } }
         deviation /c/gone { deviate not-supported; }",
    );
    let changed = node(&library, "/m:c/a");
    let removed = node(&library, "/m:c/gone/b");
    assert_eq!(
        (
            changed.ty.as_ref().unwrap().name(),
            changed.role,
            changed.units.is_none()
        ),
        ("uint8", Role::State, true)
    );
    assert_eq!(
        (removed.supported, removed.ty.as_ref().unwrap().name()),
        (false, "int8")
    );
}

#[test]
fn choices_and_cases_are_in_no_path() {
    let library = module(
        "container c { choice outer { case one { choice inner { leaf a { type empty; } } } } }",
    );
    let cases: Vec<_> = node(&library, "/m:c/a")
        .cases()
        .map(|(choice, case)| format!("{}={}", choice.name, case.name))
        .collect();
    assert_eq!(cases, ["inner=a", "outer=one"]);
}

#[test]
fn operations_notifications_and_structures_are_in_no_datastore() {
    let library = module(
        "import ietf-yang-structure-ext { prefix s; } import ietf-restconf { prefix r; }
         rpc go { input { leaf a { type empty; } } } notification n { anydata d; }
         s:structure shape { anyxml x; } s:augment-structure /m:shape { leaf y { type empty; } }
         r:yang-data template { container error; } augment /go/output { leaf b { type empty; } }",
    );
    for path in [
        "/m:go/input/a",
        "/m:go/output/b",
        "/m:n/d",
        "/m:shape/x",
        "/m:shape/y",
        "/m:error",
    ] {
        assert_eq!(node(&library, path).role, Role::Message, "{path}");
    }
    assert_eq!(errors(&library), NONE);
}

#[test]
fn a_type_keeps_its_chain_and_its_restrictions() {
    let library = module(
        r#"typedef word { type string { length "1..8"; pattern "[a-z]+"; } }
           container c { typedef short { type word { length "min..2"; pattern "a.*"; } } leaf a { type short; } }"#,
    );
    let ty = node(&library, "/m:c/a").ty.clone().unwrap();
    let Base::String { lengths, patterns } = &ty.base else {
        panic!("{ty:?}")
    };
    assert_eq!(
        (ty.typedefs.join(" "), lengths.to_string(), patterns.len()),
        ("m:short m:word".into(), "1..2".into(), 2)
    );
}

#[test]
fn enums_count_on_from_the_highest_and_a_subset_keeps_its_values() {
    let library = module(
        "typedef e { type enumeration { enum a { value -5; } enum b; enum c { value 9; } enum d { value 2; } enum e; } }
         leaf all { type e; } leaf some { type e { enum e; enum b; } }",
    );
    let values = |path| match &node(&library, path).ty.as_ref().unwrap().base {
        Base::Enumeration(symbols) => symbols
            .iter()
            .map(|(value, name)| format!("{name}={value}"))
            .collect::<Vec<_>>()
            .join(" "),
        other => panic!("{other:?}"),
    };
    assert_eq!(
        [values("/m:all"), values("/m:some")],
        ["a=-5 b=-4 d=2 c=9 e=10", "b=-4 e=10"]
    );
}

#[test]
fn an_identity_derives_from_all_its_bases_and_not_from_itself() {
    let library = module(
        "identity a; identity b; identity c { base a; base m:b; } identity d { base c; } identity e;",
    );
    let derives = |base| {
        first(&library)
            .identity("m", "d")
            .unwrap()
            .may_derive_from(NameHash::of("m", base))
    };
    assert_eq!(
        ["a", "b", "c", "d", "e"].map(derives),
        [true, true, true, false, false]
    );
}

#[test]
fn the_built_in_table_is_what_the_tool_writes_for_the_standard_modules() {
    let Some(data) = captures::shared("data") else {
        return;
    };
    let without_copy = [
        "ietf-distributed-notif",
        "ietf-factory-default",
        "ietf-netconf@",
        "ietf-netconf\t",
        "ietf-netconf:",
        "ietf-netconf-monitoring",
        "ietf-netconf-nmda",
        "ietf-netconf-notifications",
        "ietf-netconf-with-defaults",
        "ietf-origin",
        "ietf-yang-metadata",
    ];
    let has_copy = |text: &str| !without_copy.iter().any(|module| text.contains(module));
    let folder = tempfile::tempdir().unwrap();
    let sources = include_str!("../../data/built-in-sources.tsv").lines();
    for row in sources.filter(|row| !row.starts_with('#') && has_copy(row)) {
        let (name, _) = row.split_once('\t').unwrap();
        let copies = ["standard", "push-modules"].map(|part| data.join(part).join(name));
        let copy = copies.iter().find(|copy| copy.exists()).unwrap();
        std::fs::copy(copy, folder.path().join(name)).unwrap();
    }
    let standard = folder.path().to_owned();
    let written = sid_db::built_in::table(standard.clone()).unwrap();
    let committed = include_str!("../../data/built-in.tsv").split("\nmodule\t");
    let committed = committed.filter(|module| has_copy(module.lines().next().unwrap()));
    assert!(written.split("\nmodule\t").eq(committed));
    let sorted = |library| {
        let mut lines = crate::outline(&library);
        lines.retain(|line| has_copy(line));
        lines.sort();
        lines
    };
    assert_eq!(
        sorted(sid_db::Library::load(&[])),
        sorted(sid_db::Library::load(&[standard]))
    );
}

#[test]
fn the_built_in_catalogue_has_no_defect() {
    assert_eq!(sid_db::Library::load(&[]).all_defects().count(), 0);
}

#[test]
fn the_augments_of_a_uses_apply_in_any_order() {
    let library = module(
        "grouping g { container a; }
         container top { uses g {
           refine a/b/c/x { config false; }
           augment a/b/c { leaf x { type int8; } } augment a/b { container c; } augment a { container b; } } }",
    );
    assert_eq!(node(&library, "/m:top/a/b/c/x").role, Role::State);
    assert_eq!(errors(&library), NONE);
}

#[test]
fn a_prefixed_refine_at_the_top_changes_the_users_node_and_not_the_writers() {
    let library = load(&[
        (
            "lib.yang",
            "module lib { prefix l; grouping inner { container c; }
             grouping outer { uses inner { refine l:c { config false; } } } uses inner; }",
        ),
        (
            "m.yang",
            "module m { import lib { prefix l; } uses l:outer; }",
        ),
    ]);
    assert_eq!(node(&library, "/m:c").role, Role::State);
    assert_eq!(node(&library, "/lib:c").role, Role::Config);
}

#[test]
fn a_target_in_another_module_is_never_the_writers_node_of_that_name() {
    let library = load(&[
        ("lib.yang", "module lib;"),
        (
            "m.yang",
            "module m { import lib { prefix l; } import absent { prefix a; } container c;
             deviation /l:c { deviate not-supported; } deviation /a:c { deviate not-supported; } }",
        ),
    ]);
    assert!(node(&library, "/m:c").supported);
    assert_eq!(
        errors(&library),
        [
            "m.yang:1: imported module absent is in no catalogue",
            "m.yang:2: the target /l:c of this deviation does not exist"
        ]
    );
}

#[test]
fn a_child_is_found_by_name_among_few_siblings_and_among_many() {
    for count in [1, 63, 64, 65, 200] {
        for choice in ["", "choice late { leaf chosen { type int8; } }"] {
            let leaves: String = (0..count)
                .map(|number| format!("leaf l{number} {{ type uint8; }}"))
                .collect();
            let last = count - 1;
            let library = module(&format!(
                "list c {{ key l0; {leaves} {choice} leaf l0 {{ type string; }}
                          leaf link {{ type leafref {{ path ../l{last}; }} }} }}"
            ));
            assert_eq!(errors(&library), ["m.yang:2: l0 is defined twice"]);
            assert!(node(&library, "/m:c/l0").is_key);
            let link = node(&library, "/m:c/link").data().ty.as_ref().unwrap();
            assert!(matches!(link.base, Base::Integer { .. }));
        }
    }
}

#[test]
fn many_files_give_their_defects_in_the_order_of_their_names() {
    let names: Vec<_> = (100..300).map(|number| format!("m{number}.yang")).collect();
    let files: Vec<_> = names.iter().rev().map(|name| (&**name, "prose")).collect();
    let library = load(&files);
    let faulty: Vec<_> = library.all_defects().map(|defect| &*defect.file).collect();
    assert_eq!(faulty, names);
}
