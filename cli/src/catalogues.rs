//! Finds the catalogues that the plugin would use, without starting Wireshark.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use sid_db::{Library, embedded};

use crate::input::pipes;
use crate::{profile, terminal};

/// The paths given, and then the paths in the preference `yangcbor.schema_path`.
pub fn listed(given: &[PathBuf]) -> Vec<PathBuf> {
    let stored = profile::preference("yangcbor.schema_path").unwrap_or_default();
    [given, &sid_db::split_schema_path(&stored)].concat()
}

/// Fails if a given path does not exist. A mistyped `--schema` would otherwise pass for a payload
/// with unknown SIDs.
pub fn require_existing(given: &[PathBuf]) -> Result<()> {
    for path in given {
        ensure!(
            path.exists(),
            "--schema {}: no such file or folder",
            path.display()
        );
    }
    Ok(())
}

/// Says that a path in the preferences does not exist, which is no reason to stop.
pub fn warn_of_missing(path: &Path) {
    let path = path.display();
    terminal::say(
        "warning",
        format_args!("yangcbor.schema_path has {path}: no such file or folder"),
    );
}

/// The listed paths, and then the personal folder if there is one.
pub fn chosen_paths(given: &[PathBuf]) -> Vec<PathBuf> {
    let mut paths = listed(given);
    if let Some(configuration) = profile::folder()
        && configuration.join("yang").exists()
    {
        paths.push(configuration.join("yang"));
    }
    paths
}

/// The chosen paths, and then the cache of the vendor's client if there is one.
pub fn all_paths(given: &[PathBuf]) -> Vec<PathBuf> {
    sid_db::with_vendor_cache(chosen_paths(given))
}

/// Loads the catalogues, and leaves it to the caller to say which paths do not exist.
pub fn load_quietly(given: &[PathBuf]) -> Library {
    load_quietly_for(given, &[])
}

/// Works like [`load_quietly`], and adds the catalogues that any of `inputs` carries.
pub fn load_quietly_for(given: &[PathBuf], inputs: &[&Path]) -> Library {
    Library::sparing(
        all_paths(given),
        embedded_in(inputs),
        sid_db::cache_of_user(),
    )
}

fn embedded_in(inputs: &[&Path]) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for input in inputs.iter().filter(|input| !pipes::is_pipe(input)) {
        for packed in embedded::at_start_of(input) {
            embedded::collect(&mut all, &packed);
        }
    }
    all
}

/// Loads the catalogues, and says which of the stored paths do not exist.
pub fn load(given: &[PathBuf]) -> Result<Library> {
    load_for(given, &[])
}

/// Works like [`load`], and adds the catalogues that any of `inputs` carries.
pub fn load_for(given: &[PathBuf], inputs: &[&Path]) -> Result<Library> {
    let paths = existing_paths(given)?;
    Ok(Library::sparing(
        paths,
        embedded_in(inputs),
        sid_db::cache_of_user(),
    ))
}

/// Works like [`load`], for a listing of all nodes or all defects.
pub fn load_whole(given: &[PathBuf]) -> Result<Library> {
    Ok(Library::on_demand(&existing_paths(given)?))
}

fn existing_paths(given: &[PathBuf]) -> Result<Vec<PathBuf>> {
    require_existing(given)?;
    // The library would have a defect for a missing path, and so it would be reported a second time.
    let (paths, missing): (Vec<_>, _) =
        all_paths(given).into_iter().partition(|path| path.exists());
    missing.iter().for_each(|path| warn_of_missing(path));
    Ok(paths)
}
