//! The plugins that have come with the command, one for each minor version of Wireshark.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};

use crate::tshark::installation::PLUGIN_NAME;

/// Where the plugins are, relative to the command's folder: in an archive for Windows, and beneath a prefix.
const PLACES: [&str; 2] = ["plugins", "../lib/yangcbor/plugins"];

/// Finds the plugin for each version. The folder is laid out as Wireshark's is: `4.4/epan/yangcbor.so`.
pub fn in_folder(folder: &Path) -> BTreeMap<String, PathBuf> {
    let versions = folder.read_dir().into_iter().flatten().flatten();
    let builds = versions.map(|entry| {
        let version = entry.file_name().to_string_lossy().into_owned();
        (version, entry.path().join("epan").join(PLUGIN_NAME))
    });
    builds.filter(|(_, plugin)| plugin.is_file()).collect()
}

pub fn beside_command() -> BTreeMap<String, PathBuf> {
    // Where a link leads to the command, the plugins are beside the real file.
    let command = env::current_exe()
        .and_then(std::fs::canonicalize)
        .unwrap_or_default();
    let folders = PLACES.map(|place| command.with_file_name(place));
    folders
        .iter()
        .flat_map(|folder| in_folder(folder))
        .collect()
}
