//! Turns the entries of a schema path into bundles.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Bundle, FileKind, archive};
use crate::defect::Defects;

/// A folder is one bundle, and so is each archive. Schema files named one by one form one bundle.
///
/// What yields no bundle, such as a path that does not exist, is reported in `defects`.
pub fn discover(paths: &[PathBuf], defects: &mut Defects) -> Vec<Bundle> {
    let (mut bundles, mut loose) = (Vec::new(), None);
    for path in paths {
        let shown = path.display().to_string();
        let before = bundles.len();
        match (fs::metadata(path), archive::stem(path)) {
            (Err(error), _) if error.kind() == std::io::ErrorKind::NotFound => {
                defects.error(&shown, None, "this schema path does not exist");
                continue;
            }
            (Err(error), _) => {
                defects.error(&shown, None, format!("cannot be read: {error}"));
                continue;
            }
            (Ok(found), _) if found.is_dir() => bundles.extend(read_folder(path)),
            (Ok(found), Some(stem)) if found.is_file() => bundles.push(archive::read(path, &stem)),
            (Ok(found), _) if found.is_file() && FileKind::of(&shown).is_some() => {
                let index = *loose.get_or_insert(bundles.len());
                if index == bundles.len() {
                    let name = path.file_stem().unwrap_or_default().to_string_lossy();
                    bundles.push(Bundle {
                        origin: Some(path.clone()),
                        ..Bundle::new(&name)
                    });
                }
                read_file(
                    path,
                    &path.file_name().unwrap_or_default().to_string_lossy(),
                    &mut bundles[index],
                );
                continue;
            }
            _ => {
                defects.error(
                    &shown,
                    None,
                    "not a folder, a .tar.gz, a .zip or a schema file",
                );
                continue;
            }
        }
        let found = bundles.split_off(before);
        let (empty, useful): (Vec<_>, Vec<_>) = found.into_iter().partition(Bundle::is_empty);
        for defect in empty
            .into_iter()
            .flat_map(|bundle| bundle.defects.into_vec())
        {
            defects.error(&defect.file, defect.line, defect.cause);
        }
        if useful.is_empty() {
            defects.note(&shown, None, "holds no .sid, .yang or .yid file");
        }
        bundles.extend(useful);
    }
    bundles
}

fn read_folder(root: &Path) -> Vec<Bundle> {
    let real = fs::canonicalize(root).unwrap_or_else(|_| root.into());
    let name = real
        .file_name()
        .unwrap_or(real.as_os_str())
        .to_string_lossy();
    let mut folder = Bundle {
        origin: Some(root.into()),
        ..Bundle::new(&name)
    };
    let mut archives = Vec::new();
    for path in files_beneath(root, &mut folder.defects) {
        match archive::stem(&path) {
            Some(stem) => archives.push(archive::read(&path, &stem)),
            None => read_file(
                &path,
                &path.strip_prefix(root).unwrap_or(&path).to_string_lossy(),
                &mut folder,
            ),
        }
    }
    // A vendor's archive is named by its checksum, which tells a reader less than its folder does.
    let mut useful = archives.iter_mut().filter(|archive| !archive.is_empty());
    if let (Some(only), None, true) = (useful.next(), useful.next(), folder.is_empty()) {
        only.name.clone_from(&folder.name);
    }
    archives.insert(0, folder);
    archives
}

/// Regular files only: opening a named pipe would block.
fn files_beneath(root: &Path, defects: &mut Defects) -> Vec<PathBuf> {
    let (mut files, mut pending, mut visited) =
        (Vec::new(), vec![root.to_path_buf()], FxHashSet::default());
    while let Some(folder) = pending.pop() {
        if !visited.insert(fs::canonicalize(&folder).unwrap_or_else(|_| folder.clone())) {
            continue;
        }
        let entries = fs::read_dir(&folder).map_err(|error| {
            defects.error(
                &folder.display().to_string(),
                None,
                format!("cannot be read: {error}"),
            );
        });
        for entry in entries.into_iter().flatten().flatten() {
            let (path, name) = (
                entry.path(),
                entry.file_name().to_string_lossy().into_owned(),
            );
            match fs::metadata(&path) {
                Ok(found) if found.is_dir() && !name.starts_with('.') => pending.push(path),
                Ok(found) if found.is_file() && !name.starts_with("._") => files.push(path),
                Err(error) if FileKind::of(&name).is_some() && !name.starts_with('.') => {
                    defects.error(&name, None, format!("cannot be read: {error}"));
                }
                _ => {}
            }
        }
    }
    files.sort();
    files
}

fn read_file(path: &Path, name: &str, bundle: &mut Bundle) {
    if FileKind::of(name).is_none() {
        return;
    }
    match File::open(path).and_then(|file| Ok((file.metadata()?.len(), file))) {
        Ok((size, file)) => bundle.read(name, size, file),
        Err(error) => bundle
            .defects
            .error(name, None, format!("cannot be read: {error}")),
    }
}
