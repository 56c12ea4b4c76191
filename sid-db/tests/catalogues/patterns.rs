//! Which syntax a module's patterns have, and what is said about those that cannot be checked.

use sid_db::{Base, Library};

use crate::{NONE, errors, load, module, notes, type_of};

fn allows(library: &Library, path: &str, text: &str) -> bool {
    let Base::String { patterns, .. } = &type_of(library, path).base else {
        panic!("{path} is no string");
    };
    patterns.iter().all(|pattern| pattern.allows(text))
}

#[test]
fn anchors_are_anchors_where_the_pattern_is_written_in_openconfigs_dialect() {
    for declaration in ["x:regexp-posix;", "x:openconfig-version 1.0.0;"] {
        let types = format!(
            "module types {{ prefix t; import openconfig-extensions {{ prefix x; }} {declaration}
             typedef code {{ type string {{ pattern '^[A-Z]+$'; }} }} }}"
        );
        let library = load(&[
            ("x.yang", "module openconfig-extensions { prefix x; }"),
            ("types.yang", &types),
            (
                "m.yang",
                "module m { import types { prefix t; } leaf a { type t:code; } }",
            ),
        ]);
        assert!(allows(&library, "/m:a", "AB"));
        assert!(!allows(&library, "/m:a", "^AB$"));
        assert_eq!(library.all_defects().count(), 0);
    }
}

#[test]
fn anywhere_else_they_are_characters_and_a_note_says_so() {
    let library = module("m:regexp-posix; leaf a { type string { pattern '^[A-Z]+$'; } }");
    assert!(allows(&library, "/m:a", "^AB$"));
    assert!(!allows(&library, "/m:a", "AB"));
    assert_eq!(
        notes(&library),
        ["m.yang:2: this pattern asks for a ^ and a $ in the value: XSD has no anchors"]
    );
}

#[test]
fn a_faulty_pattern_is_a_note_and_its_neighbour_still_holds() {
    let library = module("leaf a { type string { pattern '[z-a]'; pattern 'b+'; } }");
    assert_eq!(
        notes(&library),
        ["m.yang:2: this pattern is not checked: the range z-a runs backwards"]
    );
    assert_eq!(errors(&library), NONE);
    assert!(allows(&library, "/m:a", "bb"));
    assert!(!allows(&library, "/m:a", "c"));
}
