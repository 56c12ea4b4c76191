//! Writes a file so that no half of it takes the place of a whole one.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, IntoInnerError, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Temporary, uninterrupted};

/// Has `write` make a file. Until that has succeeded and is on the disk, `path` stays as it was.
///
/// A device or a pipe is written directly, and so is a file whose folder takes no new file.
pub fn write_whole<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    if is_stream(path) {
        return write_to(File::create(path)?, write).map(|(result, _)| result);
    }
    let path = without_links(path);
    // A file that may not be written is not replaced either.
    let former = match OpenOptions::new().write(true).open(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        opened => Some(opened?.metadata()?),
    };
    let (unfinished, file) = match Temporary::beside(&path) {
        Err(error) if former.is_some() && is_closed_folder(&error) => {
            return write_to(File::create(path)?, write).map(|(result, _)| result);
        }
        made => made?,
    };
    let can_replace = former.as_ref().is_none_or(|former| takes_on(&file, former));
    let (result, file) = write_to(file, write)?;
    file.sync_all()?;
    drop(file);
    if former.is_none() {
        unfinished.rename_to(&path)?;
    } else if !can_replace || unfinished.rename_to(&path).is_err() {
        // A file that is mounted, is another user's, or has several names must stay the file that it is.
        let _held = uninterrupted();
        io::copy(
            &mut File::open(unfinished.path())?,
            &mut File::create(&path)?,
        )?;
    }
    Ok(result)
}

fn is_closed_folder(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
    )
}

/// The path that symbolic links lead to, also where no file is there yet.
fn without_links(path: &Path) -> PathBuf {
    /// More links than this are a loop, which opening the file then reports.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    path
}

/// Gives a new file the permissions and the owner of the former one. Returns whether the new file
/// can replace it.
fn takes_on(file: &File, former: &Metadata) -> bool {
    // Some file systems have no permissions to set.
    let _ = file.set_permissions(former.permissions());
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let owner = |file: &Metadata| (file.uid(), file.gid());
        let has_owner = file
            .metadata()
            .is_ok_and(|own| owner(&own) == owner(former));
        former.nlink() == 1
            && (has_owner || fchown(file, Some(former.uid()), Some(former.gid())).is_ok())
    }
    #[cfg(not(unix))]
    true
}

/// Whether a path is a device or a pipe. `/dev/stdout` counts even where it leads to a regular
/// file, because another program has that open.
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
