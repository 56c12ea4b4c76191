//! Files that are removed unless they are finished.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, IntoInnerError, Write};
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
    fn beside(path: &Path) -> io::Result<(Self, File)> {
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

    fn rename_to(&self, path: &Path) -> io::Result<()> {
        let mut held = uninterrupted();
        fs::rename(&self.path, path)?;
        held.cancel(&self.removal);
        Ok(())
    }
}

/// Has `write` make a file. Until that has succeeded and is on the disk, `path` stays as it was.
///
/// A device or a pipe is written directly, and so is a file whose folder takes no new file.
pub fn write_whole<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    if is_stream(path) {
        return write_to(File::create(path)?, write).map(|(result, _)| result);
    }
    // A link keeps leading to the file, and a file that may not be written is not replaced either.
    let path = fs::canonicalize(path).unwrap_or(path.into());
    let former = match OpenOptions::new().write(true).open(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        opened => Some(opened?.metadata()?.permissions()),
    };
    let (unfinished, file) = match Temporary::beside(&path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied && former.is_some() => {
            return write_to(File::create(path)?, write).map(|(result, _)| result);
        }
        made => made?,
    };
    if let Some(permissions) = former {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(permissions);
    }
    let (result, file) = write_to(file, write)?;
    file.sync_all()?;
    drop(file);
    unfinished.rename_to(&path)?;
    Ok(result)
}

/// `/dev/stdout` counts even where it leads to a regular file, because another program has that open.
fn is_stream(path: &Path) -> bool {
    let devices = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
    devices.iter().any(|device| path.starts_with(device))
        || path.to_string_lossy().starts_with(r"\\.\")
        || (cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("NUL"))
        || path.metadata().is_ok_and(|found| !found.is_file())
}

fn write_to<T>(file: File, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<(T, File)> {
    let mut buffered = BufWriter::with_capacity(64 << 10, file);
    let result = write(&mut buffered)?;
    let file = buffered.into_inner().map_err(IntoInnerError::into_error)?;
    Ok((result, file))
}
