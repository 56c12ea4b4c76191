//! Reads the schema files and the archives beneath a folder.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};

use super::archive;
use super::bundle::{APPLE_DOUBLE_PREFIX, Bundle, FileKind, checksum_from_hex};
use crate::defect::Defects;
use crate::parallel;

/// The bundle of the folder's own files, and then one for each archive in it.
pub fn read(root: &Path, cache: Option<&Path>) -> Vec<Bundle> {
    let real = real_path(root);
    let name = real.file_name().unwrap_or(real.as_os_str());
    let name = name.to_string_lossy();
    let mut folder = Bundle::with_origin(&name, root);
    folder.provenance.checksums.extend(checksum_from_hex(&name));
    let mut archives = Vec::new();
    for path in files_beneath(root, &mut folder.defects) {
        if let Some(stem) = archive::stem(&path) {
            archives.push((path, stem));
        } else {
            let relative = path.strip_prefix(root).unwrap_or(&path);
            read_file(&path, &relative.to_string_lossy(), &mut folder);
        }
    }
    let mut archives = parallel::map(archives, 1, |(path, stem)| {
        archive::read(&path, &stem, cache)
    });
    // A vendor's archive is named by its checksum, which tells a user less than the name of its folder
    // does.
    let mut useful: Vec<_> = archives
        .iter_mut()
        .filter(|archive| !archive.is_empty())
        .collect();
    if folder.is_empty()
        && let [only] = &mut useful[..]
    {
        only.provenance.name.clone_from(&folder.provenance.name);
    }
    archives.insert(0, folder);
    archives
}

/// The regular files beneath `root`. Others are left out, because opening a named pipe would block.
fn files_beneath(root: &Path, defects: &mut Defects) -> Vec<PathBuf> {
    // Even without a loop, links may lead to one folder in very many ways.
    let mut visited = FxHashSet::default();
    let is_wanted = |entry: &DirEntry| {
        if !entry.file_type().is_dir() {
            return !file_name(entry.path()).starts_with(APPLE_DOUBLE_PREFIX);
        }
        let is_skipped = entry.depth() > 0 && is_hidden(entry.path());
        !is_skipped && visited.insert(real_path(entry.path()))
    };
    let walk = WalkDir::new(root).follow_links(true).sort_by_file_name();
    let mut files = Vec::new();
    for entry in walk.into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => report(&error, root, defects),
        }
    }
    files
}

/// Reports an unreadable path that might have held a schema. A loop, or a broken link to another kind
/// of file, is ignored.
fn report(error: &walkdir::Error, root: &Path, defects: &mut Defects) {
    let Some(cause) = error.io_error() else {
        return;
    };
    let path = error.path().unwrap_or(root);
    if path != root && is_hidden(path) {
        return;
    }
    let name = file_name(path);
    if path.is_dir() {
        defects.unreadable(&path.display().to_string(), cause);
    } else if FileKind::of(&name).is_some() {
        defects.unreadable(&name, cause);
    }
}

fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

fn is_hidden(path: &Path) -> bool {
    file_name(path).starts_with('.')
}

fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// Adds the file at `path` to `bundle` as `name`, if it is a schema file.
pub fn read_file(path: &Path, name: &str, bundle: &mut Bundle) {
    if !Bundle::takes(name) {
        return;
    }
    match open_with_size(path) {
        Ok((file, size)) => bundle.read(name, size, file),
        Err(error) => bundle.defects.unreadable(name, &error),
    }
}

fn open_with_size(path: &Path) -> io::Result<(File, u64)> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    Ok((file, size))
}
