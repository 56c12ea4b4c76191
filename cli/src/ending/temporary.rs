//! Files that are removed unless they are finished.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::{Builder, NamedTempFile};

use super::{Undo, uninterrupted};

/// The name of a file or a folder that is removed when this is dropped, or when the command is ended early.
pub struct Temporary {
    path: PathBuf,
    removal: Undo,
}

impl Temporary {
    /// Makes a file in the system's folder for such files, which only this user can read.
    pub fn file(suffix: &str) -> Result<(Self, File)> {
        Self::of(|| NamedTempFile::with_suffix(suffix)).context("cannot make a temporary file")
    }

    /// Makes a folder in the system's folder for temporary files.
    pub fn folder() -> io::Result<Self> {
        let held = uninterrupted();
        let path = tempfile::tempdir()?.keep();
        let to_remove = path.clone();
        let removal = held.add(move || _ = fs::remove_dir_all(to_remove));
        Ok(Self { path, removal })
    }

    /// Makes a hidden file beside `path`, with the permissions that any new file gets.
    pub(super) fn beside(path: &Path) -> io::Result<(Self, File)> {
        let folder = path.with_file_name(".");
        let create = |path: &Path| File::create_new(path);
        Self::of(|| {
            Builder::new()
                .prefix(".unfinished-")
                .make_in(folder, create)
        })
    }

    fn of(create: impl FnOnce() -> io::Result<NamedTempFile>) -> io::Result<(Self, File)> {
        let held = uninterrupted();
        let (file, path) = create()?.keep()?;
        let to_remove = path.clone();
        let removal = held.add(move || _ = fs::remove_file(to_remove));
        Ok((Self { path, removal }, file))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn rename_to(&self, path: &Path) -> io::Result<()> {
        let mut held = uninterrupted();
        fs::rename(&self.path, path)?;
        held.cancel(&self.removal);
        Ok(())
    }
}
