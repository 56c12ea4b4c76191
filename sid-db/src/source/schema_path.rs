//! Turns the entries of a schema path into bundles.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::bundle::{Bundle, FileKind};
use super::{archive, by_checksum, folder, netgauze};
use crate::defect::Defects;
use crate::parallel;

/// Splits a list that is separated as `PATH` is. No shell has expanded a `~` in it, so that is done here.
#[doc(hidden)]
pub fn split_schema_path(list: &str) -> Vec<PathBuf> {
    env::split_paths(list.trim())
        .filter(|path| !path.as_os_str().is_empty())
        .map(expand_tilde)
        .collect()
}

fn expand_tilde(path: PathBuf) -> PathBuf {
    if let Ok(rest) = path.strip_prefix("~")
        && let Some(home) = env::home_dir()
    {
        return home.join(rest);
    }
    path
}

/// A folder is one bundle, and so is each archive. Schema files named one by one form one bundle.
///
/// What yields no bundle, such as a path that does not exist, is reported in `defects`.
pub(crate) fn discover(
    paths: &[PathBuf],
    cache: Option<&Path>,
    defects: &mut Defects,
) -> Vec<Bundle> {
    let mut bundles = Vec::new();
    let mut bundle_of_loose_files = None;
    let archives = parallel::map(paths.iter().collect(), 1, |path| {
        let stem = archive::stem(path).filter(|_| path.is_file())?;
        Some(archive::read(path, &stem, cache))
    });
    for (path, archive) in paths.iter().zip(archives) {
        let shown = path.display().to_string();
        let metadata = match fs::metadata(path) {
            Ok(metadata) => metadata,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                defects.error(&shown, None, "this schema path does not exist");
                continue;
            }
            Err(error) => {
                defects.unreadable(&shown, &error);
                continue;
            }
        };
        if metadata.is_dir() && by_checksum::is_vendor_cache(path) {
            bundles.extend(cached(path));
        } else if metadata.is_dir() {
            bundles.extend(usable(folder::read(path, cache), &shown, defects));
        } else if let Some(archive) = archive {
            bundles.extend(usable(vec![archive], &shown, defects));
        } else if metadata.is_file() && FileKind::of(&shown).is_some() {
            let index = *bundle_of_loose_files.get_or_insert_with(|| {
                bundles.push(named_after(path));
                bundles.len() - 1
            });
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            folder::read_file(path, &name, &mut bundles[index]);
        } else {
            let cause = "not a folder, a .tar.gz, a .zip or a schema file";
            defects.error(&shown, None, cause);
        }
    }
    bundles
}

fn named_after(file: &Path) -> Bundle {
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    Bundle::with_origin(&name, file)
}

/// The bundles in the vendor's cache. An older client keeps no schemas there, so a cache without any is
/// no defect.
fn cached(cache: &Path) -> Vec<Bundle> {
    let mut bundles = usable(folder::read(cache, None), "", &mut Defects::default());
    for bundle in &mut bundles {
        bundle.is_cached = true;
    }
    bundles
}

/// Makes a bundle of each NetGauze store and each checksum's folder. Bundles without files are dropped,
/// but their defects are kept.
fn usable(found: Vec<Bundle>, path: &str, defects: &mut Defects) -> Vec<Bundle> {
    let (empty, useful): (Vec<_>, Vec<_>) = found
        .into_iter()
        .flat_map(netgauze::split)
        .flat_map(by_checksum::split)
        .partition(Bundle::is_empty);
    for bundle in empty {
        defects.append(bundle.defects);
    }
    if useful.is_empty() {
        defects.note(path, None, "holds no .sid, .yang or .yid file");
    }
    useful
}
