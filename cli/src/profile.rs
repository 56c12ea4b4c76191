//! Reads Wireshark's default profile, without starting Wireshark.

use std::path::PathBuf;
use std::{env, fs};

/// The protocols that must be enabled for payloads to be found.
pub const NEEDED_PROTOCOLS: [&str; 7] = [
    "yangcbor", "coreconf", "coap", "udpnotif", "mup1", "restconf", "netconf",
];

fn folder_in_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

/// Wireshark's personal configuration folder, found as Wireshark finds it.
pub fn folder() -> Option<PathBuf> {
    if let Some(folder) = folder_in_variable("WIRESHARK_CONFIG_DIR") {
        return Some(folder);
    }
    if cfg!(windows) {
        // The portable Wireshark sets this variable.
        if let Some(folder) = folder_in_variable("WIRESHARK_APPDATA") {
            return Some(folder);
        }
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
fn file(name: &str) -> String {
    let bytes = folder().and_then(|folder| fs::read(folder.join(name)).ok());
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
}

/// The value of a preference, if the profile sets it.
pub fn preference(name: &str) -> Option<String> {
    let preferences = file("preferences");
    // The last line that sets the preference counts.
    let mut lines = preferences.lines().rev();
    let value = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(':'))?;
    Some(value.into())
}

/// The [`NEEDED_PROTOCOLS`] that the default profile disables.
pub fn disabled_protocols() -> Vec<&'static str> {
    let list = file("disabled_protos");
    let is_listed = |name: &&str| list.lines().any(|line| line.trim() == *name);
    NEEDED_PROTOCOLS.into_iter().filter(is_listed).collect()
}
