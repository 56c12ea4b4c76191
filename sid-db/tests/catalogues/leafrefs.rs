//! Which node a leafref's path leads to.

use sid_db::{Base, Library};

use crate::{NONE, errors, load, module, node, type_of};

#[test]
fn leafrefs_take_the_type_of_their_target() {
    let library = module(
        r#"list l { key k; leaf k { type uint8; } choice c { leaf v { type boolean; } } }
           leaf key { type leafref { path "/l/k"; } }
           leaf value { type leafref { path "/m:l[m:k = current()/../key]/m:v"; } }
           leaf through { type leafref { path "deref(../key)/../v"; } }
           leaf either { type union { type leafref { path "../key"; } type string; } }
           rpc r { input { leaf a { type leafref { path "../../key"; } } leaf b { type leafref { path "../a"; } } } }"#,
    );
    let base = |path| node(&library, path).ty.as_ref().unwrap().base_name();
    assert_eq!(
        ["/m:key", "/m:value", "/m:through", "/m:r/input/b"].map(base),
        ["uint8", "boolean", "boolean", "uint8"]
    );
    assert!(
        matches!(&node(&library, "/m:either").ty.as_ref().unwrap().base, Base::Union(members) if members[0].name() == "uint8")
    );
    assert_eq!(errors(&library), NONE);
}

/// The modules `first`, `lib` and `m`, each with a leaf `/id` of a type of its own.
fn with_namesakes(lib: &str, m: &str) -> Library {
    load(&[
        ("first.yang", "module first { leaf id { type string; } }"),
        (
            "lib.yang",
            &format!("module lib {{ prefix l; {lib} leaf id {{ type uint8; }} }}"),
        ),
        (
            "m.yang",
            &format!("module m {{ import lib {{ prefix l; }} {m} leaf id {{ type boolean; }} }}"),
        ),
    ])
}

#[test]
fn a_name_without_a_prefix_is_the_leafs_except_in_a_typedef_of_yang_1_0() {
    let typedef = "typedef t { type leafref { path /id; } }";
    let grouping = "grouping g { leaf a { type leafref { path /id; } } }";
    for (version, definition, user, expected) in [
        ("", typedef, "leaf a { type l:t; }", "uint8"),
        ("yang-version 1;", typedef, "leaf a { type l:t; }", "uint8"),
        (
            "yang-version 1.1;",
            typedef,
            "leaf a { type l:t; }",
            "boolean",
        ),
        ("", grouping, "uses l:g;", "boolean"),
    ] {
        let library = with_namesakes(&format!("{version} {definition}"), user);
        assert_eq!(
            type_of(&library, "/m:a").base_name(),
            expected,
            "{version} {definition}"
        );
        assert_eq!(errors(&library), NONE);
    }
}

#[test]
fn a_relative_path_in_a_typedef_of_yang_1_0_finds_the_leafs_sibling() {
    let library = with_namesakes(
        "typedef t { type leafref { path ../b; } }",
        "container c { leaf a { type l:t; } leaf b { type int16; } }",
    );
    assert_eq!(type_of(&library, "/m:c/a").base_name(), "int16");
}

#[test]
fn a_path_into_a_missing_module_finds_no_namesake() {
    let library = with_namesakes(
        "",
        "import absent { prefix x; } leaf a { type leafref { path /x:id; } }",
    );
    assert_eq!(type_of(&library, "/m:a").base_name(), "unknown");
    assert_eq!(
        errors(&library),
        ["m.yang:1: imported module absent is in no catalogue"]
    );
}

#[test]
fn a_path_that_fits_several_modules_and_not_its_own_is_a_defect() {
    let library = load(&[
        ("a.yang", "module a { leaf id { type string; } }"),
        ("b.yang", "module b { leaf id { type uint8; } }"),
        (
            "m.yang",
            "module m { leaf a { type leafref { path /id; } } }",
        ),
    ]);
    assert_eq!(
        errors(&library),
        ["m.yang:1: the leafref path /id leads to nodes of several modules"]
    );
}

#[test]
fn a_path_through_an_operation_stays_on_its_own_side() {
    let library = module(
        "rpc r { input { leaf id { type string; } }
                 output { leaf id { type uint8; } leaf a { type leafref { path /r/id; } } } }",
    );
    assert_eq!(type_of(&library, "/m:r/output/a").base_name(), "uint8");
}

#[test]
fn a_prefix_that_no_import_declares_hides_no_defect() {
    let library = module("leaf a { type leafref { path /x:nothing; } }");
    assert_eq!(
        errors(&library),
        ["m.yang:2: the leafref path /nothing leads to no node"]
    );
}
