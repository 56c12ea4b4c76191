//! Finds the catalogues that the plugin would use, without starting Wireshark.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Result, ensure};
use sid_db::Library;

use crate::terminal;

fn folder_in_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

/// Wireshark's personal configuration folder, found as Wireshark finds it.
fn configuration_folder() -> Option<PathBuf> {
    if let Some(folder) = folder_in_variable("WIRESHARK_CONFIG_DIR") {
        return Some(folder);
    }
    if cfg!(windows) {
        return Some(folder_in_variable("APPDATA")?.join("Wireshark"));
    }
    let home = env::home_dir()?;
    let base = folder_in_variable("XDG_CONFIG_HOME").unwrap_or_else(|| home.join(".config"));
    let modern = base.join("wireshark");
    let legacy = home.join(".wireshark");
    Some(if !modern.is_dir() && legacy.is_dir() {
        legacy
    } else {
        modern
    })
}

/// A file of the default profile; empty if there is none.
pub fn configuration_file(name: &str) -> String {
    let bytes = configuration_folder().and_then(|folder| fs::read(folder.join(name)).ok());
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
}

/// The paths given, and then those in the preference `yangcbor.schema_path`.
pub fn listed(given: &[PathBuf]) -> Vec<PathBuf> {
    let preferences = configuration_file("preferences");
    let stored = preferences
        .lines()
        .rev()
        .find_map(|line| line.strip_prefix("yangcbor.schema_path:"));
    [
        given,
        &sid_db::split_schema_path(stored.unwrap_or_default()),
    ]
    .concat()
}

/// A mistyped `--schema` would otherwise pass for a payload with unknown SIDs.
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

/// For a path in the preferences, which is no reason to stop.
pub fn warn_of_missing(path: &Path) {
    let path = path.display();
    terminal::say(
        "warning",
        format_args!("yangcbor.schema_path has {path}: no such file or folder"),
    );
}

/// Loads the catalogues, and leaves it to the caller to say which paths do not exist.
pub fn load_quietly(given: &[PathBuf]) -> Library {
    let mut paths = listed(given);
    let personal = configuration_folder().map(|folder| folder.join("yang"));
    paths.extend(personal.filter(|folder| folder.exists()));
    Library::load(&paths)
}

/// Loads the catalogues, and says which paths do not exist.
pub fn load(given: &[PathBuf]) -> Result<Library> {
    require_existing(given)?;
    for path in listed(&[]).iter().filter(|path| !path.exists()) {
        warn_of_missing(path);
    }
    Ok(load_quietly(given))
}
