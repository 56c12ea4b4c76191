//! Prints the table of the built-in catalogue for a folder of `.yang` and `.sid` files.
//!
//! The folder must hold exactly the files that `data/built-in-sources.tsv` pins.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use sha2::{Digest, Sha256};

const SOURCES: &str = include_str!("../data/built-in-sources.tsv");

/// A row of the sources.
struct Pin<'a> {
    file: &'a str,
    revision: &'a str,
    origin: String,
    sha256: &'a str,
}

fn main() -> ExitCode {
    match table() {
        Ok(table) => {
            print!("{table}");
            ExitCode::SUCCESS
        }
        Err(cause) => {
            eprintln!("{cause}");
            ExitCode::FAILURE
        }
    }
}

fn table() -> Result<String, String> {
    let argument = std::env::args_os().nth(1);
    let folder = PathBuf::from(argument.ok_or("usage: built-in-table FOLDER")?);
    let digests = digests(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let differences = differences(&pins(SOURCES)?, digests);
    if !differences.is_empty() {
        return Err(differences.join("\n"));
    }
    sid_db::built_in::table(folder)
}

fn pins(sources: &str) -> Result<Vec<Pin<'_>>, String> {
    let mut pins = Vec::new();
    for row in sources.lines().filter(|row| !row.starts_with('#')) {
        let cells: Vec<_> = row.split('\t').collect();
        let [file, revision, repository, commit, path, sha256] = cells[..] else {
            return Err(format!("this row of the sources needs six cells: {row}"));
        };
        let origin = format!("{path} of {repository} at {commit}");
        pins.push(Pin {
            file,
            revision,
            origin,
            sha256,
        });
    }
    Ok(pins)
}

/// The SHA-256 of each file, in hex, by its name.
fn digests(folder: &Path) -> io::Result<BTreeMap<String, String>> {
    let mut digests = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        digests.insert(name, hex::encode(Sha256::digest(fs::read(entry.path())?)));
    }
    Ok(digests)
}

fn differences(pins: &[Pin<'_>], mut digests: BTreeMap<String, String>) -> Vec<String> {
    let mut differences = Vec::new();
    for pin in pins {
        let Pin {
            file,
            revision,
            origin,
            ..
        } = pin;
        match digests.remove(*file) {
            Some(digest) if digest == pin.sha256 => {}
            Some(digest) => {
                differences.push(format!("{file} is not {origin}: its SHA-256 is {digest}"))
            }
            None => differences.push(format!("{file} ({revision}) is missing: it is {origin}")),
        }
    }
    for (file, digest) in digests {
        differences.push(format!("{file} is not pinned: its SHA-256 is {digest}"));
    }
    differences
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pins_name_each_module_and_each_numbering_in_the_table() {
        let pins = pins(SOURCES).unwrap();
        let pinned = |extension| {
            let of_kind = pins.iter().filter(move |pin| pin.file.ends_with(extension));
            of_kind.map(|pin| (pin.file.split(['@', '.']).next().unwrap(), pin.revision))
        };
        let library = sid_db::Library::load(&[]);
        let modules = library.built_in().modules.iter();
        let revisions = modules.map(|module| (&*module.name, module.revision.as_deref().unwrap()));
        assert_eq!(
            BTreeMap::from_iter(pinned(".yang")),
            BTreeMap::from_iter(revisions)
        );

        let rows = include_str!("../data/built-in.tsv").lines();
        let mut numbered: Vec<_> = rows
            .filter_map(|row| row.strip_prefix("numbers\t"))
            .collect();
        numbered.sort_unstable();
        let sid_files = BTreeMap::from_iter(pinned(".sid"));
        assert_eq!(Vec::from_iter(sid_files.into_keys()), numbered);
    }

    #[test]
    fn a_changed_a_missing_and_an_extra_file_are_each_named() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["same", "changed", "extra"] {
            fs::write(folder.path().join(name), "").unwrap();
        }
        let empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
        let sources =
            format!("same\td\tr\tc\tp\t{empty}\nchanged\td\tr\tc\tp\t00\nmissing\td\tr\tc\tp\t00");
        assert_eq!(
            differences(&pins(&sources).unwrap(), digests(folder.path()).unwrap()),
            [
                format!("changed is not p of r at c: its SHA-256 is {empty}"),
                "missing (d) is missing: it is p of r at c".into(),
                format!("extra is not pinned: its SHA-256 is {empty}"),
            ]
        );
    }
}
