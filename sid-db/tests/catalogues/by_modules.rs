//! A large catalogue, whose modules are resolved when they are needed.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use sid_db::{Catalogue, Library, Node};
use tempfile::TempDir;

const FILLERS: usize = 1000;

/// Modules that depend on each other in every way that there is, by the names of their files.
const MODULES: [(&str, &str); 12] = [
    (
        "base",
        "module base { namespace urn:base; prefix b; include base-part; identity kind;
           container top { list port { key name; unique speed; leaf name { type string; } leaf speed { type uint32; } } }
           choice mode { leaf plain { type empty; } } }",
    ),
    ("base-part", "submodule base-part { belongs-to base { prefix b; } leaf in-part { type int8; } }"),
    (
        "extra",
        "module extra { prefix x; import base { prefix b; } identity fast { base b:kind; }
           augment /b:top/b:port { container more { leaf speed { type int16; } } leaf speed { type string; } }
           augment /b:mode { leaf fancy { type empty; } } }",
    ),
    (
        "deeper",
        "module deeper { prefix d; import base { prefix b; } import extra { prefix x; }
           augment /b:top/b:port/x:more { leaf deep { must '/b:in-part > 0'; type boolean; } } }",
    ),
    (
        "quirks",
        "module quirks { prefix q; import base { prefix b; }
           deviation /b:top/b:port/b:name { deviate replace { type uint8; } }
           deviation /b:in-part { deviate not-supported; } }",
    ),
    (
        "user",
        "module user { prefix u; import base { prefix b; } import shapes { prefix s; revision-date 2020-01-01; }
           leaf port { type leafref { path /b:top/b:port/b:name; } }
           leaf guessed { type leafref { path /b:top/b:port/more/deep; } }
           leaf width { type s:size; } }",
    ),
    ("shapes@2020", "module shapes { prefix s; revision 2020-01-01; typedef size { type uint8; } leaf old { type size; } }"),
    ("shapes@2024", "module shapes { prefix s; revision 2024-01-01; typedef size { type uint64; } leaf new { type size; } }"),
    (
        "vendor-system",
        "module vendor-system { prefix v; import ietf-system { prefix s; } import ietf-yang-metadata { prefix md; }
           md:annotation age { type uint16; } augment /s:system { leaf motto { type string; } } }",
    ),
    ("faulty", "module faulty { prefix f; leaf a { type nonsense; } }"),
    ("cut", "module cut { prefix c; import absent { prefix a; } leaf a { type string;"),
    ("shapes - Copy", "module shapes { prefix s; revision 2024-01-01; typedef size { type uint64; } leaf new { type int8; } }"),
];

fn folder() -> (TempDir, Vec<PathBuf>) {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: &str| {
        fs::write(folder.path().join(format!("{name}.yang")), text).unwrap()
    };
    for (name, text) in MODULES {
        write(name, text);
    }
    for number in 0..FILLERS {
        let text = format!(
            "module filler{number} {{ prefix f; import ietf-yang-types {{ prefix y; }}
               container c {{ leaf count {{ type y:counter64; }} }} }}"
        );
        write(&format!("filler{number}"), &text);
    }
    let paths = vec![folder.path().into()];
    (folder, paths)
}

fn sparing(paths: &[PathBuf]) -> Library {
    Library::sparing(paths.into(), Vec::new(), None)
}

/// All that a caller can learn of a node, except for its id.
fn facts(node: Node<'_>) -> String {
    let paths = |nodes: Vec<Node<'_>>| Vec::from_iter(nodes.into_iter().map(Node::path));
    let constraints = node.constraints();
    let unique_leaves = constraints
        .uniques
        .iter()
        .flat_map(|unique| unique.leaves.clone().unwrap());
    format!(
        "{} {} {:?} {:?} {:?} {:?}",
        node.path(),
        node.filter_name(),
        (
            node.kind,
            node.role,
            node.supported,
            node.is_key,
            node.has_draft_sid()
        ),
        node.ty,
        [
            paths(node.keys().collect()),
            paths(node.data_children()),
            paths(unique_leaves.map(|id| node.catalogue().node(id)).collect()),
        ],
        Vec::from_iter(constraints.musts.iter().map(|must| &must.source)),
    )
}

fn facts_of(catalogue: &Catalogue, module: &str) -> Vec<String> {
    let nodes = catalogue.data_nodes_beneath(module);
    nodes.into_iter().map(facts).collect()
}

#[test]
fn a_module_has_the_same_nodes_whichever_is_resolved_first() {
    let (_folder, paths) = folder();
    let whole = Library::load(&paths);
    let names = [
        "base",
        "extra",
        "user",
        "shapes",
        "ietf-system",
        "faulty",
        "cut",
        "filler7",
    ];
    for first in 0..names.len() {
        let library = sparing(&paths);
        let catalogue = library.catalogue(0);
        for name in names.iter().cycle().skip(first).take(names.len()) {
            let expected = facts_of(whole.catalogue(0), name);
            assert!(!expected.is_empty(), "{name}");
            assert_eq!(facts_of(catalogue, name), expected);
        }
        assert!(catalogue.node_count() < FILLERS, "the fillers are resolved");
    }
}

#[test]
fn an_augment_and_a_deviation_that_nobody_names_are_found() {
    let (_folder, paths) = folder();
    let library = sparing(&paths);
    let catalogue = library.catalogue(0);
    let port = catalogue.node_by_path("/base:top/port").unwrap();
    let children = Vec::from_iter(port.data_children().iter().map(ToString::to_string));
    assert_eq!(children, ["name", "speed", "extra:more", "extra:speed"]);
    let type_of = |path| {
        catalogue
            .node_by_path(path)
            .unwrap()
            .ty
            .as_ref()
            .unwrap()
            .name()
            .to_owned()
    };
    assert_eq!(type_of("/user:port"), "uint8");
    assert_eq!(type_of("/user:guessed"), "boolean");
    assert_eq!(type_of("/extra:fancy"), "empty");
}

#[test]
fn each_kind_of_lookup_resolves_what_it_needs() {
    let (_folder, paths) = folder();
    let whole = Library::load(&paths);
    let deep = whole
        .catalogue(0)
        .node_by_path("/base:top/port/extra:more/deeper:deep")
        .unwrap();
    let lookups: [&dyn Fn(&Catalogue) -> String; 8] = [
        &|catalogue| {
            format!(
                "{:?}",
                Vec::from_iter(catalogue.nodes_named("extra", "speed"))
            )
        },
        &|catalogue| format!("{:?}", catalogue.twin(deep).unwrap()),
        &|catalogue| format!("{:?}", catalogue.node_at(deep.path_hash).unwrap()),
        &|catalogue| {
            format!(
                "{:?}",
                catalogue.annotation("vendor-system", "age").unwrap().ty
            )
        },
        &|catalogue| format!("{:?}", catalogue.identity("extra", "fast").unwrap()),
        &|catalogue| {
            format!(
                "{:?} {:?}",
                catalogue.modules,
                catalogue.namespace_of("base")
            )
        },
        &|catalogue| format!("{:?}", catalogue.root().data_children()),
        &|catalogue| {
            let readers = catalogue
                .node_by_path("/base:in-part")
                .unwrap()
                .dependents()
                .iter();
            format!(
                "{:?}",
                Vec::from_iter(readers.map(|reader| catalogue.node(reader.node)))
            )
        },
    ];
    for lookup in lookups {
        assert_eq!(
            lookup(sparing(&paths).catalogue(0)),
            lookup(whole.catalogue(0))
        );
    }
}

#[test]
fn in_the_end_each_node_is_there_once() {
    let (_folder, paths) = folder();
    let library = sparing(&paths);
    let catalogue = library.catalogue(0);
    let first = catalogue.node_by_path("/base:top/port").unwrap().id();
    // So many sections cost more than the whole, which is then resolved instead.
    for number in 0..FILLERS {
        catalogue
            .node_by_path(&format!("/filler{number}:c/count"))
            .unwrap();
    }
    assert_eq!(
        catalogue.node_by_path("/base:top/port").unwrap().id(),
        first
    );
    let sorted_facts = |catalogue: &Catalogue| {
        let mut all: Vec<_> = catalogue.data_nodes().map(facts).collect();
        all.sort();
        all
    };
    assert_eq!(
        sorted_facts(catalogue),
        sorted_facts(Library::load(&paths).catalogue(0))
    );
}

#[test]
fn only_the_defects_that_need_resolving_wait_for_their_module() {
    let (_folder, paths) = folder();
    let library = sparing(&paths);
    let catalogue = library.catalogue(0);
    let early: Vec<_> = catalogue
        .defects
        .iter()
        .map(|defect| &*defect.file)
        .collect();
    assert_eq!(early, ["cut.yang", "shapes@2024.yang", "cut.yang"]);
    let late = |module| {
        Vec::from_iter(
            catalogue
                .late_defects(Some(module))
                .iter()
                .map(ToString::to_string),
        )
    };
    assert_eq!(
        late("faulty"),
        ["faulty.yang:1: type nonsense is not defined"]
    );
    let all =
        |library: &Library| BTreeSet::from_iter(library.all_defects().map(ToString::to_string));
    assert_eq!(all(&library), all(&Library::load(&paths)));
    assert_eq!(late("filler1"), [""; 0]);
}

#[test]
fn a_catalogue_that_only_borrows_a_module_is_found_without_loading_the_others() {
    let (_folder, paths) = folder();
    let library = sparing(&paths);
    assert_eq!(library.with_or_borrowing("ietf-voucher").count(), 1);
    assert!(!library.is_loaded(0));
    // Only ietf-system, which the catalogue borrows, imports this module.
    assert_eq!(library.with_or_borrowing("ietf-netconf-acm").count(), 2);
}

#[test]
fn a_leafref_into_a_module_that_is_not_imported_has_its_type() {
    for path in ["/top/port/name", "/base:top/base:port/base:name"] {
        let (folder, paths) = folder();
        let text =
            format!("module lax {{ prefix l; leaf port {{ type leafref {{ path {path}; }} }} }}");
        fs::write(folder.path().join("lax.yang"), text).unwrap();
        let facts = facts_of(sparing(&paths).catalogue(0), "lax");
        assert_eq!(facts, facts_of(Library::load(&paths).catalogue(0), "lax"));
        assert!(!facts[0].contains("Unknown"), "{facts:?}");
    }
}
