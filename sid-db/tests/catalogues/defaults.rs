//! `default` and `presence`, which say what it means that a read lacks a node.

use crate::{NONE, errors, first, load, module, node};

#[test]
fn a_default_comes_from_the_nearest_statement() {
    let library = module(
        "typedef far { type uint8; default 1; } typedef near { type far; }
        grouping g { leaf refined { type near; default 2; } container c; }
        leaf inherited { type near; } leaf own { type near; default 3; } leaf none { type uint8; }
        leaf deleted { type near; default 4; } leaf-list many { type uint8; default 5; default 6; }
        uses g { refine refined { default 7; } refine c { presence on; } } container plain;
        deviation /deleted { deviate delete { default 4; } }",
    );
    let defaults = |name: &str| {
        let node = node(&library, &format!("/m:{name}"));
        Vec::from_iter((0..9).filter(|number| node.is_default(&number.to_string())))
    };
    assert_eq!(
        ["inherited", "own", "none", "deleted", "many", "refined"].map(defaults),
        [vec![1], vec![3], vec![], vec![1], vec![5, 6], vec![7]]
    );
    assert!(node(&library, "/m:c").is_presence);
    assert!(!node(&library, "/m:plain").is_presence);
}

#[test]
fn a_default_is_known_however_the_module_writes_it() {
    let library = module(
        "identity base; identity x { base base; }
        leaf hex { type int8; default -0x10; } leaf octal { type uint8; default 010; }
        leaf decimal { type decimal64 { fraction-digits 2; } default 1.50; }
        leaf identity { type identityref { base base; } default x; }
        leaf bits { type bits { bit a; bit b; } default 'b a'; }
        leaf text { type string; default 010; }",
    );
    for (name, same, other) in [
        ("hex", "-16", "16"),
        ("octal", "8", "10"),
        ("decimal", "1.5", "1.05"),
        ("identity", "m:x", "m:base"),
        ("bits", "a b", "a"),
        ("text", "010", "8"),
    ] {
        let node = node(&library, &format!("/m:{name}"));
        assert!(node.is_default(same) && !node.is_default(other), "{name}");
    }
}

#[test]
fn a_default_value_is_canonical_text() {
    let other = "module other { prefix o; identity base; identity far { base base; }
        typedef kind { type identityref { base base; } default far; }
        grouping g { leaf grouped { type kind; default o:far; } } }";
    let own = "module m { yang-version 1.1; prefix p; import other { prefix q; }
        identity near { base q:base; } uses q:g;
        leaf hex { type int8; default -0x10; } leaf octal { type uint8; default 010; }
        leaf whole { type decimal64 { fraction-digits 2; } default +3; }
        leaf small { type decimal64 { fraction-digits 3; } default -0.050; }
        leaf bits { type bits { bit a { position 4; } bit b { position 1; } } default 'a  b'; }
        leaf text { type string; default 010; } leaf faulty { type uint8; default many; }
        leaf bare { type q:kind; default near; } leaf prefixed { type q:kind; default q:far; }
        leaf inherited { type q:kind; }
        leaf linked { type leafref { path ../octal; } default 0x0a; }
        typedef mixed { type union { type q:kind; type uint8; type string; } }
        leaf number { type mixed; default 0x10; } leaf large { type mixed; default 0x100; }
        leaf identity { type mixed; default near; } leaf word { type mixed; default other; }
        leaf path { type instance-identifier; default \"/p:a/p:b[p:k='q:x/]']/q:c\"; } }";
    let library = load(&[("other.yang", other), ("m.yang", own)]);
    assert_eq!(errors(&library), NONE);
    for (name, expected) in [
        ("hex", "-16"),
        ("octal", "8"),
        ("whole", "3.0"),
        ("small", "-0.05"),
        ("bits", "b a"),
        ("text", "010"),
        ("faulty", "many"),
        ("bare", "m:near"),
        ("prefixed", "other:far"),
        ("inherited", "other:far"),
        ("grouped", "other:far"),
        ("linked", "10"),
        ("number", "16"),
        ("large", "0x100"),
        ("identity", "m:near"),
        ("word", "other"),
        ("path", "/m:a/b[k='q:x/]']/other:c"),
    ] {
        let leaf = node(&library, &format!("/m:{name}"));
        assert_eq!(leaf.default_value().as_deref(), Some(expected), "{name}");
        assert!(leaf.has_default() && leaf.is_default(expected), "{name}");
    }
}

#[test]
fn a_key_and_a_mandatory_node_have_no_default() {
    let library = module(
        "typedef t { type uint8; default 1; }
        grouping g { leaf refined { type t; } leaf freed { type t; mandatory true; } }
        list l { key k; leaf k { type t; } leaf needed { type t; mandatory true; }
            leaf deviated { type t; } leaf-list some { type t; min-elements 1; }
            uses g { refine refined { mandatory true; } refine freed { mandatory false; } } }
        deviation /l/deviated { deviate add { mandatory true; } }",
    );
    for name in ["k", "needed", "deviated", "some", "refined"] {
        let node = node(&library, &format!("/m:l/{name}"));
        assert!(!node.has_default(), "{name}");
        assert_eq!(node.default_value(), None, "{name}");
        assert_eq!(node.default_values(), NONE, "{name}");
    }
    assert_eq!(node(&library, "/m:l/freed").default_value().unwrap(), "1");
}

#[test]
fn a_deviation_adds_to_the_defaults_of_a_leaf_list() {
    let library = module(
        "leaf-list many { type uint8; default 0x05; default 6; }
        deviation /many { deviate add { default 7; } deviate delete { default 6; } }",
    );
    let many = node(&library, "/m:many");
    assert_eq!(many.default_values(), ["5", "7"]);
    assert_eq!(many.default_value(), None);
}

#[test]
fn nested_typedefs_of_one_name_keep_their_own_defaults() {
    let library = module(
        "container a { typedef t { type uint8; default 1; } leaf x { type t; } }
        container b { typedef t { type uint8; } leaf x { type t; } }",
    );
    let defaults = ["/m:a/x", "/m:b/x"].map(|path| node(&library, path).default_value());
    assert_eq!(defaults, [Some("1".into()), None]);
}

#[test]
fn a_choice_names_its_default_case() {
    let library = module(
        "choice stated { default a; case a; case b; }
        choice implied { default d; container c; container d; } choice none { case e; }
        grouping g { choice refined { default f; case f; case g; } }
        uses g { refine refined { default g; } }
        choice deleted { default h; case h; } deviation /deleted { deviate delete { default h; } }",
    );
    let cases = first(&library)
        .nodes()
        .filter(|node| node.is_default_case());
    let cases: Vec<_> = cases
        .map(|case| format!("{} {}", case.kind.keyword(), case.name))
        .collect();
    assert_eq!(cases, ["case a", "case d", "case g"]);
    assert!(!first(&library).nodes().any(|node| node.has_default()));
}

/// A copy of this default for each use would take 20 GB.
#[test]
fn a_long_default_costs_nothing_more_for_each_use_of_its_grouping() {
    let long = format!("/{}", "x".repeat(1 << 20));
    let users = (0..20_000).map(|number| format!("container c{number} {{ uses g; }}"));
    let library = module(&format!(
        "grouping g {{ leaf l {{ type string; default '{long}'; }} }} {}",
        String::from_iter(users)
    ));
    assert!(node(&library, "/m:c19999/l").default_value() == Some(long));
}
