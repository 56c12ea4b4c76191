//! `default` and `presence`, which say what it means that a read lacks a node.

use crate::{module, node};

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
