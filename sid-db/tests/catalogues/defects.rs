//! A defect is reported with its file and line, and everything else still loads.

use crate::{errors, first, load, module, node};

#[test]
fn each_defect_is_named_and_spares_its_neighbours() {
    for (body, error) in [
        ("leaf a { type nothing; }", "type nothing is not defined"),
        ("leaf a { type x:t; }", "type x:t is not defined"),
        ("leaf a;", "leaf a has no type"),
        ("uses nothing;", "grouping nothing is not defined"),
        (
            "import absent { prefix x; } leaf a { type x:t; } uses x:g;",
            "imported module absent is in no catalogue",
        ),
        (
            "include absent;",
            "included submodule absent is in no catalogue",
        ),
        (
            "augment /nowhere { leaf a { type empty; } }",
            "the target /nowhere of this augment does not exist",
        ),
        (
            "deviation /nowhere { deviate not-supported; }",
            "the target /nowhere of this deviation does not exist",
        ),
        ("list l { key k; }", "key k is not a leaf of l"),
        ("container c; container c;", "c is defined twice"),
        ("contaner c;", "\"contaner\" is not a YANG statement"),
        (
            "container \"a b\";",
            "\"a b\" is not a valid name for a container",
        ),
        (
            "leaf a { type int8 { range 5..1; } }",
            "\"5..1\" is not a valid range",
        ),
        (
            "leaf a { type decimal64; }",
            "decimal64 needs fraction-digits from 1 to 18",
        ),
        (
            "leaf a { type enumeration { enum x { value y; } } }",
            "enum x has no valid value",
        ),
        (
            "leaf a { type leafref { path ../b; } }",
            "the leafref path ../b leads to no node",
        ),
        (
            "identity i { base nothing; }",
            "base identity nothing is not defined",
        ),
        (
            "grouping g { container c { uses g; } } uses g;",
            "grouping g uses itself, in a cycle",
        ),
        (
            "typedef s { type t; } typedef t { type union { type s; } } leaf a { type s; }",
            "type s is defined by itself, in a cycle",
        ),
        (
            "leaf a { type leafref { path ../b; } } leaf b { type leafref { path ../a; } }",
            "the leafref path ../a leads back to itself, in a cycle",
        ),
        (
            "identity i { base i; }",
            "identity i derives from itself, in a cycle",
        ),
    ] {
        let library = module(&format!("{body}\nleaf good {{ type uint8; }}"));
        assert_eq!(errors(&library), [format!("m.yang:2: {error}")]);
        assert_eq!(
            node(&library, "/m:good").ty.as_ref().unwrap().name(),
            "uint8"
        );
    }
}

#[test]
fn a_cycle_of_imports_is_reported_and_both_modules_load() {
    let library = load(&[
        (
            "a.yang",
            "module a { prefix a; import b { prefix b; } leaf x { type b:t; } }",
        ),
        (
            "b.yang",
            "module b { prefix b;\n import a { prefix a; } typedef t { type int8; } }",
        ),
    ]);
    assert_eq!(errors(&library), ["b.yang:2: importing a makes a cycle"]);
    assert_eq!(
        node(&library, "/a:x").ty.as_ref().unwrap().base_name(),
        "int8"
    );
}

#[test]
fn groupings_that_multiply_are_refused_before_they_take_memory() {
    for innermost in ["leaf x { type empty; }", ""] {
        let levels: String = (1..80)
            .map(|n| {
                format!(
                    "grouping g{n} {{ container a {{ uses g{0}; }} container b {{ uses g{0}; }} }} ",
                    n - 1
                )
            })
            .collect();
        let library = module(&format!(
            "grouping g0 {{ {innermost} }} {levels} uses g79; leaf good {{ type empty; }}"
        ));
        assert_eq!(
            errors(&library),
            ["m.yang:2: this would pass the limit of 1000000 schema nodes in a catalogue"]
        );
        assert_eq!(first(&library).data_nodes().count(), 1);
    }
}

/// The groupings `g1` to `g{last}`, each of which uses the one before it twice.
fn doubling_groupings(last: usize) -> String {
    let level = |n| format!("grouping g{n} {{ uses g{0}; uses g{0}; }} ", n - 1);
    (1..=last).map(level).collect()
}

#[test]
fn uses_do_not_count_as_nodes() {
    let levels = doubling_groupings(20);
    let library = module(&format!(
        "grouping g0; {levels} uses g20; leaf good {{ type empty; }}"
    ));
    assert_eq!(errors(&library), [""; 0]);
    assert_eq!(first(&library).data_nodes().count(), 1);
}

#[test]
fn groupings_that_multiply_without_nodes_have_a_limit_of_their_own() {
    let long = format!("grouping g0 {{ {} }}", "m:remark;".repeat(20_000));
    for (innermost, levels) in [("grouping g0;", 80), (&long, 12)] {
        let groupings = doubling_groupings(levels);
        let library = module(&format!(
            "{innermost} {groupings} uses g{levels}; leaf good {{ type empty; }}"
        ));
        assert_eq!(
            errors(&library),
            ["m.yang:2: this would pass the limit of 16000000 expanded statements in a catalogue"]
        );
        assert_eq!(first(&library).data_nodes().count(), 1);
    }
}

#[test]
fn groupings_that_multiply_in_the_augments_of_a_uses_are_refused_at_once() {
    let level = |n| {
        format!(
            "grouping g{n} {{ uses two {{ augment a {{ uses g{0}; }} augment b {{ uses g{0}; }} }} }} ",
            n - 1
        )
    };
    let levels: String = (1..60).map(level).collect();
    let library = module(&format!(
        "grouping two {{ container a; container b; }} grouping g0; {levels} uses g59;"
    ));
    assert_eq!(
        errors(&library),
        ["m.yang:2: this would pass the limit of 1000000 schema nodes in a catalogue"]
    );
    assert_eq!(first(&library).data_nodes().count(), 0);
}

#[test]
fn groupings_that_all_use_each_other_use_up_no_limit() {
    let uses: String = (0..14).map(|n| format!("uses g{n};")).collect();
    let groupings: String = (0..14)
        .map(|n| format!("grouping g{n} {{ {uses} }}"))
        .collect();
    let library = module(&format!("{groupings} uses g0; leaf good {{ type empty; }}"));
    assert!(
        errors(&library)
            .iter()
            .all(|error| error.ends_with("in a cycle"))
    );
    assert_eq!(first(&library).data_nodes().count(), 1);
}

#[test]
fn long_chains_end_at_a_limit_and_not_in_the_stack() {
    let chain = |link: fn(usize) -> String| (1..5000).map(link).collect::<String>();
    for body in [
        chain(|n| format!("grouping g{n} {{ uses g{}; }}", n + 1)) + "grouping g5000; uses g1;",
        chain(|n| format!("typedef t{n} {{ type t{}; }}", n + 1))
            + "typedef t5000 { type int8; } leaf a { type t1; }",
        chain(|n| format!("leaf l{n} {{ type leafref {{ path ../l{}; }} }}", n + 1))
            + "leaf l5000 { type int8; }",
    ] {
        let found = errors(&module(&body));
        assert!(
            found[0].contains("limit of 256") || found[0].contains("too many"),
            "{found:?}"
        );
    }
}

#[test]
fn unions_that_multiply_stay_small() {
    let levels: String = (1..60)
        .map(|n| {
            format!(
                "typedef t{n} {{ type union {{ type t{0}; type t{0}; }} }}",
                n - 1
            )
        })
        .collect();
    let library = module(&format!(
        "typedef t0 {{ type int8; }} {levels} leaf a {{ type t59; }}"
    ));
    assert!(
        matches!(&node(&library, "/m:a").ty.as_ref().unwrap().base, sid_db::Base::Union(members) if members.len() == 1)
    );
}

#[test]
fn a_faulty_registry_or_stand_in_file_says_why() {
    let registry = |entry: &str| format!("{{\"modules\": [\n{entry}]}}");
    for (name, text, error) in [
        (
            "r.yid",
            "{\n\"modules\": [,]}".into(),
            "r.yid:2: not valid JSON: expected value",
        ),
        (
            "r.yid",
            registry(r#"{"name": "m", "module-id": 1}"#),
            "r.yid:2: m: \"local-bits\" must be a number from 1 to 62",
        ),
        (
            "r.yid",
            registry(r#"{"name": "m", "module-id": 1, "local-bits": 4, "hash-bits": 5}"#),
            "r.yid:2: m: \"hash-bits\" must be a number from 1 to 4",
        ),
        (
            "r.yid",
            registry(r#"{"name": "m", "module-id": 1, "local-bits": 4}"#),
            "r.yid:2: m: it needs \"hash-bits\", \"assigned\" or both",
        ),
        (
            "r.yid",
            registry(r#"{"name": "x", "module-id": 1, "local-bits": 4, "hash-bits": 4}"#),
            "r.yid:2: module x is in no catalogue",
        ),
        (
            "r.yid",
            registry(r#"{"name": "m", "module-id": 1, "local-bits": 4, "assigned": {"/m:a": 16}}"#),
            "r.yid:2: /m:a: 16 is no local id of 4 bits",
        ),
        (
            "r.yid",
            registry(r#"{"name": "m", "module-id": 1, "local-bits": 4, "assigned": {"/m:z": 1}}"#),
            "r.yid:2: /m:z is not a node of m",
        ),
        (
            "r.yid",
            registry(
                r#"{"name": "m", "module-id": 1, "local-bits": 4, "hash-bits": 4}, {"name": "ietf-ip", "module-id": 2, "local-bits": 3, "hash-bits": 3}"#,
            ),
            "r.yid:2: the ids of ietf-ip overlap those of m",
        ),
        (
            "s.standin",
            "{\"types\": {\n\"m:t\": [99]}}".into(),
            "s.standin:2: 99, given for m:t, is not a stand-in tag",
        ),
        (
            "s.standin",
            "{}".into(),
            "s.standin: a stand-in file needs \"types\", \"tags\" or both",
        ),
    ] {
        assert_eq!(
            errors(&load(&[
                ("m.yang", "module m { prefix m; leaf a { type empty; } }"),
                (name, &text)
            ])),
            [error]
        );
    }
}

#[test]
fn of_two_rivals_the_copy_is_not_used() {
    let library = load(&[
        ("m - Copy.yang", "module m { container old; }"),
        ("m.yang", "module m { container new; }"),
    ]);
    assert_eq!(
        errors(&library),
        ["m - Copy.yang:1: not used: m.yang defines the same revision of m differently"]
    );
}
