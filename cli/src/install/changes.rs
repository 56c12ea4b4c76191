//! Writes files so that all of it can be taken back.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::{NamedTempFile, TempPath};

/// How the name of a replaced file starts.
const SET_ASIDE: &str = ".yangcbor-former-";

/// Removes the files that were replaced beside `path` while in use, which Windows did not allow then.
pub fn sweep_beside(path: &Path) {
    let entries = path.with_file_name(".").read_dir().into_iter().flatten();
    for entry in entries.flatten() {
        if entry.file_name().to_string_lossy().starts_with(SET_ASIDE) {
            // It may still be in use.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Unless it is kept, dropping it restores what was there.
#[derive(Default)]
pub struct Changes {
    /// Outermost first.
    new_folders: Vec<PathBuf>,
    /// Each with the file that it has taken the place of, which is set aside.
    written: Vec<(PathBuf, Option<TempPath>)>,
}

impl Changes {
    /// A running Wireshark keeps the file that it has loaded, because that is only renamed.
    pub fn write(&mut self, path: &Path, content: &[u8], is_program: bool) -> Result<()> {
        self.replace(path, content, is_program)
            .with_context(|| format!("cannot write {}", path.display()))
    }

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
        let mut former = None;
        if path.symlink_metadata().is_ok() {
            let aside = NamedTempFile::with_prefix_in(SET_ASIDE, folder)?.into_temp_path();
            fs::rename(path, &aside)?;
            former = Some(aside);
        }
        self.written.push((path.into(), former));
        Ok(fresh.into_temp_path().persist(path)?)
    }

    /// Returns the files that were written.
    pub fn keep(mut self) -> Vec<PathBuf> {
        self.new_folders.clear();
        self.written.drain(..).map(|(path, _)| path).collect()
    }
}

impl Drop for Changes {
    /// The error that has led here is the one to report.
    fn drop(&mut self) {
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
