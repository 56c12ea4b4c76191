//! Finds the catalogues that the plugin would use, without starting Wireshark.

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Result, ensure};
use sid_db::Library;

/// Wireshark's personal configuration folder, found as Wireshark finds it.
pub fn configuration_folder() -> Option<PathBuf> {
    let variable = |name| {
        env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    variable("WIRESHARK_CONFIG_DIR").or_else(|| {
        if cfg!(windows) {
            return Some(variable("APPDATA")?.join("Wireshark"));
        }
        let home = env::home_dir()?;
        let modern = variable("XDG_CONFIG_HOME")
            .unwrap_or_else(|| home.join(".config"))
            .join("wireshark");
        let legacy = home.join(".wireshark");
        Some(if !modern.is_dir() && legacy.is_dir() {
            legacy
        } else {
            modern
        })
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
    given.iter().try_for_each(|path| {
        ensure!(
            path.exists(),
            "--schema {}: no such file or folder",
            path.display()
        );
        Ok(())
    })
}

/// A finding's message, naming the command's option in place of the plugin's preference.
pub fn with_own_advice(message: &str) -> String {
    message.replace("on yangcbor.schema_path", "given with --schema")
}

pub fn load(given: &[PathBuf]) -> Library {
    let personal = configuration_folder()
        .map(|folder| folder.join("yang"))
        .filter(|folder| folder.exists());
    Library::load(&[listed(given), personal.into_iter().collect()].concat())
}
