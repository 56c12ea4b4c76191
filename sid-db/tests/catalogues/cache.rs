//! Archives that stay packed because the cache knows their modules.

use std::fs;
use std::path::{Path, PathBuf};

use sid_db::Library;
use tempfile::TempDir;

use crate::errors;

struct Router {
    folder: TempDir,
}

impl Router {
    fn with(files: &[(&str, &str)]) -> Self {
        let router = Self {
            folder: TempDir::new().unwrap(),
        };
        router.pack(files);
        router
    }

    fn archive(&self) -> PathBuf {
        self.folder.path().join("router.tar.gz")
    }

    /// Writes an archive that is large enough to get an entry.
    fn pack(&self, files: &[(&str, &str)]) {
        let mut archive = tar::Builder::new(Vec::new());
        let padding = " ".repeat(300_000);
        for (name, text) in files.iter().chain(&[("README", &*padding)]) {
            let mut header = tar::Header::new_gnu();
            header.set_size(text.len() as u64);
            archive
                .append_data(&mut header, name, text.as_bytes())
                .unwrap();
        }
        fs::write(self.archive(), archive.into_inner().unwrap()).unwrap();
    }

    /// A library that has read the schema path.
    fn library_with(&self, cache: &Path) -> Library {
        let library = Library::sparing(vec![self.archive()], Vec::new(), Some(cache.into()));
        library.count();
        library
    }

    fn library(&self) -> Library {
        self.library_with(&self.folder.path().join("cache"))
    }

    fn entries(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.folder.path().join("cache/archives-1"));
        entries
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path())
            .collect()
    }
}

const ONE: (&str, &str) = (
    "one.yang",
    "module one { namespace urn:one; leaf a { type int8; } leaf b; }",
);
const TWO: (&str, &str) = (
    "two.yang",
    "module two { namespace urn:two; leaf a { type int8; } leaf b; }",
);

fn answers(library: &Library) -> String {
    let catalogue = library.with_module("one").next().unwrap();
    format!(
        "{} {:?} {:?} {:?} {:?}",
        catalogue.name,
        catalogue.checksums,
        library.module_of_namespace("urn:one"),
        catalogue.node_by_path("/one:a").unwrap(),
        errors(library)
    )
}

#[test]
fn a_known_archive_gives_the_same_answers() {
    let router = Router::with(&[ONE]);
    let expected = answers(&Library::load(&[router.archive()]));
    assert!(expected.contains("leaf b has no type"));
    assert_eq!(answers(&router.library()), expected);
    assert_eq!(router.entries().len(), 1);
    assert_eq!(answers(&router.library()), expected);
}

#[test]
fn a_changed_archive_of_the_same_length_does_not_find_the_old_entry() {
    let router = Router::with(&[TWO]);
    router.library();
    router.pack(&[ONE]);
    let library = router.library();
    assert_eq!(library.with_module("two").count(), 0);
    assert_eq!(library.with_module("one").count(), 1);
}

#[test]
fn an_archive_that_changes_before_it_is_unpacked_is_reported() {
    let router = Router::with(&[ONE, TWO]);
    router.library();
    let library = router.library();
    router.pack(&[]);
    let errors = errors(&library);
    assert_eq!(errors.len(), 1);
    assert!(errors[0].ends_with("has changed since the schema path was read; reload the capture"));
}

#[test]
fn a_damaged_or_unwritable_cache_changes_nothing() {
    let router = Router::with(&[ONE]);
    let expected = answers(&router.library());
    let entry = &router.entries()[0];
    let whole = fs::read(entry).unwrap();
    fs::write(entry, &whole[..whole.len() / 2]).unwrap();
    assert_eq!(answers(&router.library()), expected);
    assert_eq!(fs::read(entry).unwrap(), whole);
    assert_eq!(answers(&router.library_with(&router.archive())), expected);
}

#[test]
fn an_archive_with_more_than_one_catalogue_of_models_gets_no_entry() {
    let in_checksum_folder = format!("{}/two.yang", "ab".repeat(16));
    for other in [
        ("one.sid", "{}"),
        (&in_checksum_folder, TWO.1),
        ("yang-lib.xml", ""),
    ] {
        let router = Router::with(&[ONE, other]);
        router.library();
        assert_eq!(router.entries(), [""; 0].map(PathBuf::from));
    }
}
