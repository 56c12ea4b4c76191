//! Folders that are named by a checksum, as the client of Microchip's switches unpacks them.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};

use super::bundle::{Bundle, checksum_from_hex};

const CACHE_NAME: &str = ".velocitydrive-yang-cache";

/// The folder in which the client of Microchip's switches keeps a catalogue for each firmware, if this
/// user has it.
///
/// Wherever this folder stands on a schema path, its catalogues come after the built-in one.
pub fn vendor_cache() -> Option<PathBuf> {
    Some(env::home_dir()?.join(CACHE_NAME)).filter(|folder| folder.is_dir())
}

/// Appends the [vendor's cache](vendor_cache) to `paths`, unless it is absent or listed already.
#[doc(hidden)]
pub fn with_vendor_cache(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    paths.extend(vendor_cache().filter(|cache| !paths.contains(cache)));
    paths
}

pub(super) fn is_vendor_cache(path: &Path) -> bool {
    path.ends_with(CACHE_NAME)
}

/// Splits `whole` into a bundle for the other files, followed by a bundle for each folder that is named
/// by a checksum.
pub(super) fn split(mut whole: Bundle) -> Vec<Bundle> {
    let folders: BTreeSet<_> = whole.file_names().filter_map(checksum_folder).collect();
    let mut parts = Vec::new();
    // An inner folder sorts after the one around it, and must have its files first.
    for (folder, checksum) in folders.into_iter().rev() {
        let mut part = whole.split_off(&folder);
        part.provenance.checksums.push(checksum);
        parts.push(part);
    }
    // A checksum's folder that is alone takes the name, and any checksum, of the folder or archive
    // around it.
    let origin = whole.provenance.origin.as_deref();
    if whole.is_empty()
        && !origin.is_some_and(is_vendor_cache)
        && let [only] = &mut parts[..]
    {
        only.provenance.inherit(&whole.provenance);
    }
    parts.push(whole);
    parts.reverse();
    parts
}

/// The innermost folder of a file's path that is named by a checksum, with its last separator.
pub(super) fn checksum_folder(path: &str) -> Option<(String, [u8; 16])> {
    let mut found = None;
    let mut end = 0;
    for part in path.split_inclusive(['/', '\\']) {
        end += part.len();
        if let Some(checksum) = part.strip_suffix(['/', '\\']).and_then(checksum_from_hex) {
            found = Some((path[..end].to_owned(), checksum));
        }
    }
    found
}
