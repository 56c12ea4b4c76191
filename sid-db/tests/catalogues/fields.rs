//! Each node has a display filter field of its own.

use sid_db::Library;

use crate::{load, module, node};

fn assert_fields(library: &Library, expected: &[(&str, &str)]) {
    for (path, field) in expected {
        assert_eq!(node(library, path).filter_name(), *field, "{path}");
    }
}

#[test]
fn a_dot_becomes_an_underscore_and_only_a_clash_adds_a_number() {
    let library = module(
        "container v1.0 { container both; container old; } container v1_0 { container both; } container v2.0;",
    );
    assert_fields(
        &library,
        &[
            ("/m:v1_0", "yang.m.v1_0"),
            ("/m:v1_0/both", "yang.m.v1_0.both"),
            ("/m:v1.0", "yang.m.v1_0-2"),
            ("/m:v1.0/both", "yang.m.v1_0.both-2"),
            ("/m:v1.0/old", "yang.m.v1_0.old"),
            ("/m:v2.0", "yang.m.v2_0"),
        ],
    );
}

#[test]
fn a_number_takes_no_other_nodes_name() {
    let library = module("container a.b.c; container a.b_c; container a_b.c; container a_b_c-2;");
    assert_fields(
        &library,
        &[
            ("/m:a.b_c", "yang.m.a_b_c"),
            ("/m:a_b_c-2", "yang.m.a_b_c-2"),
            ("/m:a_b.c", "yang.m.a_b_c-3"),
            ("/m:a.b.c", "yang.m.a_b_c-4"),
        ],
    );
}

#[test]
fn the_names_of_modules_may_clash_too() {
    let library = load(&[
        ("1.yang", "module x.y { container c; }"),
        ("2.yang", "module x_y { container c; }"),
        (
            "3.yang",
            "module b { import m { prefix m; } augment /m:top { container own; } }",
        ),
        (
            "4.yang",
            "module m { container top { container own; container b { container own; } } }",
        ),
    ]);
    assert_fields(
        &library,
        &[
            ("/x_y:c", "yang.x_y.c"),
            ("/x.y:c", "yang.x_y.c-2"),
            ("/m:top/b/own", "yang.m.top.b.own"),
            ("/m:top/b:own", "yang.m.top.b.own-2"),
        ],
    );
}
