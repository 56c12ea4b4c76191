//! Schema files in, catalogues out.

mod borrowing;
mod built_in;
mod by_modules;
mod cache;
mod checksums;
mod defaults;
mod defects;
mod dialects;
mod fields;
mod files;
mod leafrefs;
mod numbering;
mod on_demand;
mod patterns;
mod pyang_paths;
mod standins;
mod yang;

use sid_db::{Bundle, Catalogue, Library, Node, Severity, Type};

/// One catalogue of these files.
fn load(files: &[(&str, &str)]) -> Library {
    Library::from_bundles(vec![bundle("test", files)])
}

fn bundle(name: &str, files: &[(&str, &str)]) -> Bundle {
    let mut bundle = Bundle::new(name);
    for (name, text) in files {
        bundle = bundle.with_file(name, text);
    }
    bundle
}

/// One catalogue of the module `m`, whose body starts on line 2.
fn module(body: &str) -> Library {
    load(&[(
        "m.yang",
        &format!("module m {{ yang-version 1.1; prefix m;\n{body}\n}}"),
    )])
}

fn first(library: &Library) -> &Catalogue {
    &library.catalogues()[0]
}

fn node<'a>(library: &'a Library, path: &str) -> Node<'a> {
    first(library)
        .node_by_path(path)
        .unwrap_or_else(|| panic!("no {path} in {:?}", outline(library)))
}

fn errors(library: &Library) -> Vec<String> {
    library
        .all_defects()
        .filter(|defect| defect.severity == Severity::Error)
        .map(ToString::to_string)
        .collect()
}

fn notes(library: &Library) -> Vec<String> {
    library
        .all_defects()
        .filter(|defect| defect.severity == Severity::Note)
        .map(ToString::to_string)
        .collect()
}

fn type_of<'a>(library: &'a Library, path: &str) -> &'a Type {
    node(library, path).data().ty.as_ref().unwrap()
}

/// Each node's SID, path and type.
fn outline(library: &Library) -> Vec<String> {
    let line = |node: Node<'_>| {
        format!(
            "{:?} {} {}",
            node.sid,
            node.path(),
            node.ty
                .as_ref()
                .map_or(node.kind.keyword(), |ty| ty.base_name())
        )
    };
    first(library).data_nodes().map(line).collect()
}

const NONE: [&str; 0] = [];
