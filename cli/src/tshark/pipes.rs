//! Captures that come through a pipe, and so can be read only once.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use anyhow::Result;
use tempfile::{NamedTempFile, TempPath};

const STANDARD_INPUT: &str = "-";

pub fn is_pipe(capture: &Path) -> bool {
    capture == Path::new(STANDARD_INPUT) || fs::metadata(capture).is_ok_and(is_fifo)
}

#[cfg(unix)]
fn is_fifo(metadata: fs::Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type())
}

#[cfg(not(unix))]
fn is_fifo(_: fs::Metadata) -> bool {
    false
}

/// Reads a pipe to its end, into a file that lasts as long as the result.
pub fn save(pipe: &Path) -> Result<TempPath> {
    let mut copy = NamedTempFile::new()?;
    if pipe == Path::new(STANDARD_INPUT) {
        io::copy(&mut io::stdin(), &mut copy)?;
    } else {
        io::copy(&mut File::open(pipe)?, &mut copy)?;
    }
    Ok(copy.into_temp_path())
}
