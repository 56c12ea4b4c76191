//! Writes files so that every change can be taken back.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use tempfile::{NamedTempFile, TempPath};

use crate::ending::{Undo, lock, uninterrupted};

/// How the name of a replaced file starts.
const SET_ASIDE: &str = ".yangcbor-former-";

/// Removes the files that were replaced beside `path` while in use, which Windows did not allow then.
pub fn sweep_beside(path: &Path) {
    let entries = path.with_file_name(".").read_dir().into_iter().flatten();
    for entry in entries.flatten() {
        if entry.file_name().to_string_lossy().starts_with(SET_ASIDE) {
            // The file may still be in use.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// The files that an installation writes. Unless the changes are kept, what was there is restored
/// when this value is dropped or a signal comes.
pub struct Changes {
    journal: Arc<Mutex<Journal>>,
    _roll_back: Undo,
}

#[derive(Default)]
struct Journal {
    /// The folders that were made, outermost first.
    new_folders: Vec<PathBuf>,
    /// Each written file, with the file that it has taken the place of, which is set aside.
    written: Vec<(PathBuf, Option<TempPath>)>,
}

impl Default for Changes {
    fn default() -> Self {
        let journal = Arc::<Mutex<Journal>>::default();
        let to_roll_back = journal.clone();
        Self {
            journal,
            _roll_back: uninterrupted().add(move || lock(&to_roll_back).roll_back()),
        }
    }
}

impl Changes {
    /// Writes one file. A running Wireshark keeps the former file, because that file is only renamed.
    pub fn write(&mut self, path: &Path, content: &[u8], is_program: bool) -> Result<()> {
        let _held = uninterrupted();
        lock(&self.journal)
            .replace(path, content, is_program)
            .with_context(|| format!("cannot write {}", path.display()))
    }

    /// Returns the files that were written.
    pub fn keep(self) -> Vec<PathBuf> {
        let _held = uninterrupted();
        let Journal { written, .. } = std::mem::take(&mut *lock(&self.journal));
        let paths: Vec<_> = written.into_iter().map(|(path, _)| path).collect();
        paths.iter().for_each(|path| sweep_beside(path));
        paths
    }
}

impl Journal {
    fn replace(&mut self, path: &Path, content: &[u8], is_program: bool) -> io::Result<()> {
        let folder = path.parent().unwrap_or(path);
        let mut missing: Vec<_> = folder.ancestors().take_while(|one| !one.exists()).collect();
        while let Some(next) = missing.pop() {
            fs::create_dir(next)?;
            self.new_folders.push(next.into());
        }
        let mut fresh = NamedTempFile::new_in(folder)?;
        fresh.write_all(content)?;
        set_mode(&fresh, is_program)?;
        // A plugin that a power cut has left half-written would crash Wireshark.
        fresh.as_file().sync_all()?;
        let mut former = None;
        if path.symlink_metadata().is_ok() {
            let aside = NamedTempFile::with_prefix_in(SET_ASIDE, folder)?.into_temp_path();
            fs::rename(path, &aside)?;
            former = Some(aside);
        }
        self.written.push((path.into(), former));
        Ok(fresh.into_temp_path().persist(path)?)
    }

    /// Restores what was there. Its own errors are dropped, because the error that has led here is
    /// the one to report.
    fn roll_back(&mut self) {
        for (path, former) in self.written.drain(..).rev() {
            let _ = match former {
                Some(aside) => fs::rename(&aside, &path),
                None => fs::remove_file(&path),
            };
        }
        for folder in self.new_folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

#[cfg(unix)]
fn set_mode(file: &NamedTempFile, is_program: bool) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let mode = if is_program { 0o755 } else { 0o644 };
    file.as_file()
        .set_permissions(fs::Permissions::from_mode(mode))
}

#[cfg(not(unix))]
fn set_mode(_: &NamedTempFile, _: bool) -> io::Result<()> {
    Ok(())
}
