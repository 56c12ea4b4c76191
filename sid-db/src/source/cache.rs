//! A folder of small files, each of which belongs to the contents of one archive.
//!
//! An entry is named by the archive's length and CRC, so a changed archive never finds an old entry.
//! Nothing is lost if the folder is deleted or cannot be written.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::{env, process, thread};

use flate2::CrcWriter;

/// The environment variable that names another folder. If it is empty, there is no cache.
const VARIABLE: &str = "YANGCBOR_CACHE";
/// A smaller archive is unpacked within a few milliseconds.
const LEAST_ARCHIVE_BYTES: u64 = 256 << 10;
const MOST_ENTRIES: usize = 256;
/// A release that finds other names in the same files must change this number.
const FOLDER: &str = "archives-1";

/// The cache of the user who runs this process.
pub fn of_user() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os(VARIABLE) {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let named = |variable| {
        env::var_os(variable)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let caches = if cfg!(windows) {
        named("LOCALAPPDATA")?
    } else if cfg!(target_os = "macos") {
        env::home_dir()?.join("Library/Caches")
    } else {
        named("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")))?
    };
    Some(caches.join("yangcbor"))
}

/// The place of one archive's entry, which need not exist.
#[derive(Clone, Debug)]
pub struct Entry(PathBuf);

impl Entry {
    /// The result is `None` if the archive is too small or too large to get an entry.
    pub fn of(archive: &Path, cache: &Path) -> Option<Self> {
        let file = File::open(archive).ok()?;
        let length = file.metadata().ok()?.len();
        if !(LEAST_ARCHIVE_BYTES..=crate::limits::ARCHIVE_BYTES).contains(&length) {
            return None;
        }
        let mut crc = CrcWriter::new(io::sink());
        io::copy(&mut BufReader::with_capacity(1 << 16, file), &mut crc).ok()?;
        let name = format!("{length}-{:08x}.json", crc.crc().sum());
        Some(Self(cache.join(FOLDER).join(name)))
    }

    pub fn read(&self) -> Option<Vec<u8>> {
        // Opening a named pipe would block.
        let metadata = fs::metadata(&self.0).ok()?;
        let is_usable = metadata.is_file() && metadata.len() <= crate::limits::FILE_BYTES;
        is_usable.then(|| fs::read(&self.0).ok())?
    }

    /// Writes the entry whole or not at all. A failure only costs time, so it is not reported.
    pub fn write(&self, bytes: &[u8]) {
        let Some(folder) = self.0.parent() else {
            return;
        };
        let writer = format!("{}-{:?}", process::id(), thread::current().id());
        let unfinished = self.0.with_extension(writer);
        let written = fs::create_dir_all(folder)
            .and_then(|()| File::create_new(&unfinished))
            .and_then(|mut file| io::Write::write_all(&mut file, bytes))
            .and_then(|()| fs::rename(&unfinished, &self.0));
        match written {
            Ok(()) => remove_oldest(folder),
            Err(_) => _ = fs::remove_file(unfinished),
        }
    }

    pub fn remove(&self) {
        _ = fs::remove_file(&self.0);
    }
}

fn remove_oldest(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut dated: Vec<_> = entries
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
        .collect();
    dated.sort();
    for (_, path) in dated.iter().rev().skip(MOST_ENTRIES) {
        _ = fs::remove_file(path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_does_not_grow_without_end() {
        let folder = tempfile::tempdir().unwrap();
        for number in 0..MOST_ENTRIES + 3 {
            Entry(folder.path().join(format!("{number}.json"))).write(b"{}");
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), MOST_ENTRIES);
    }
}
