//! Folders that are named by a checksum, and the cache of them that the vendor's client keeps.

use std::fs;
use std::path::Path;

use sid_db::Library;
use tempfile::tempdir;

use crate::{NONE, errors, notes};

const OLD: &str = "11111111111111111111111111111111";
const NEW: &str = "2222222222222222222222222222222A";

fn write_module(folder: &Path, name: &str, body: &str) {
    fs::create_dir_all(folder).unwrap();
    let text = format!("module {name} {{ namespace urn:{name}; prefix m; {body} }}");
    fs::write(folder.join(format!("{name}.yang")), text).unwrap();
}

fn has(library: &Library, checksum: &str, path: &str) -> bool {
    let catalogue = library.with_checksum(&hex::decode(checksum).unwrap());
    catalogue.unwrap().node_by_path(path).is_some()
}

#[test]
fn each_such_folder_is_a_catalogue_with_its_checksum() {
    let root = tempdir().unwrap();
    let (old, new) = (root.path().join(OLD), root.path().join("more").join(NEW));
    write_module(&old, "m", "leaf old { type string; }");
    write_module(&new.join("inner"), "m", "leaf new { type string; }");
    for paths in [vec![root.path().into()], vec![old, new]] {
        let library = Library::load(&paths);
        assert!(has(&library, OLD, "/m:old") && !has(&library, OLD, "/m:new"));
        assert!(has(&library, NEW, "/m:new"));
        assert_eq!(errors(&library), NONE);
    }
}

#[test]
fn one_that_is_alone_keeps_the_name_of_the_folder_around_it() {
    let root = tempdir().unwrap();
    write_module(&root.path().join("switch").join(OLD), "m", "");
    let library = Library::load(&[root.path().join("switch")]);
    assert_eq!(library.find(OLD).unwrap().name, "switch");
}

#[test]
fn the_cache_comes_last_and_lends_nothing() {
    let home = tempdir().unwrap();
    let cache = home.path().join(".velocitydrive-yang-cache");
    write_module(&cache.join(OLD), "lent", "");
    write_module(&home.path().join("own"), "m", "import lent { prefix l; }");
    let library = Library::load(&[cache, home.path().join("own")]);
    let names: Vec<_> = library.catalogues().iter().map(|one| &*one.name).collect();
    assert_eq!(names, ["own", "built-in", OLD]);
    assert_eq!(library.built_in().name, "built-in");
    assert!(library.catalogues()[0].module("lent").is_none());
}

#[test]
fn a_cache_without_models_is_no_defect() {
    let home = tempdir().unwrap();
    let cache = home.path().join(".velocitydrive-yang-cache");
    fs::create_dir_all(cache.join(OLD)).unwrap();
    fs::write(cache.join(OLD).join("yang_schema"), [4, 8]).unwrap();
    assert_eq!(notes(&Library::load(&[cache])), NONE);
}
