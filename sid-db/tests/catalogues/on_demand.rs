//! A library that loads each catalogue when it is first needed.

use std::fs;
use std::path::PathBuf;

use captures::numbered;
use sid_db::Library;
use tempfile::TempDir;

use crate::{errors, outline};

const SWITCH: &str =
    "module switch { prefix s; import shapes { prefix h; } leaf width { type h:size; } }";
/// A second module in one file, and a name in quotes after a comment.
const SHAPES: &str = "module other { description 'not a module shadow'; }
    module /* lent */ \"shapes\" { prefix h; typedef size { type uint8; } }";

/// The folders `router`, `lender`, `switch` and `broken`, in that order.
fn folders() -> (TempDir, Vec<PathBuf>) {
    let root = TempDir::new().unwrap();
    let sids = numbered("switch", SWITCH, 60_000);
    let files = [
        (
            "router/r.yang",
            "module router { leaf a { type nonsense; } }",
        ),
        ("lender/l.yang", SHAPES),
        ("switch/s.yang", SWITCH),
        ("switch/s.sid", &sids),
        ("broken/b.yang", "<html>"),
    ];
    let mut paths = Vec::new();
    for (name, text) in files {
        let file = root.path().join(name);
        let folder = file.parent().unwrap();
        fs::create_dir_all(folder).unwrap();
        fs::write(&file, text).unwrap();
        paths.push(folder.into());
    }
    paths.dedup();
    (root, paths)
}

fn loaded(library: &Library) -> Vec<&str> {
    let indexes = (0..library.count()).filter(|index| library.is_loaded(*index));
    indexes
        .map(|index| &*library.catalogue(index).name)
        .collect()
}

#[test]
fn a_number_loads_its_catalogue_and_not_the_one_that_lends_to_it() {
    let (_root, paths) = folders();
    let library = Library::on_demand(&paths);
    assert_eq!(loaded(&library), ["built-in"]);
    assert_eq!(library.with_number(59_999).count(), 0);

    let switch = library.with_number(60_000).next().unwrap();
    let width = switch.node_by_sid(60_000).unwrap();
    assert_eq!(width.ty.as_ref().unwrap().base_name(), "uint8");
    assert_eq!(loaded(&library), ["switch", "built-in"]);
}

#[test]
fn a_name_loads_only_its_catalogue() {
    let (_root, paths) = folders();
    let library = Library::on_demand(&paths);
    assert_eq!(library.with_module("shadow").count(), 0);
    let owners: Vec<_> = library.with_module("shapes").map(|one| &one.name).collect();
    assert_eq!(owners, ["lender"]);
    assert_eq!(library.empty_catalogues().count(), 1);
    assert_eq!(loaded(&library), ["lender", "broken", "built-in"]);
    assert_eq!(library.find("router").unwrap().index, 0);
}

#[test]
fn in_the_end_it_is_the_library_that_is_loaded_whole() {
    let (_root, paths) = folders();
    let (whole, on_demand) = (Library::load(&paths), Library::on_demand(&paths));
    on_demand.catalogue(2);
    assert_eq!(errors(&whole).len(), 2);
    assert_eq!(errors(&on_demand), errors(&whole));
    assert_eq!(outline(&on_demand), outline(&whole));
    assert_eq!(on_demand.catalogues().len(), 5);
}
