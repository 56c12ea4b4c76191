//! Captures that come through a pipe, and so can be read only once.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::Result;

use crate::ending::Temporary;

const STANDARD_INPUT: &str = "-";

pub fn is_pipe(capture: &Path) -> bool {
    capture == Path::new(STANDARD_INPUT) || is_named_pipe(capture)
}

#[cfg(unix)]
fn is_named_pipe(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    path.metadata().is_ok_and(|file| file.file_type().is_fifo())
}

/// By its name alone: to ask about a pipe is to open it, and Wireshark accepts only one writer.
#[cfg(windows)]
fn is_named_pipe(path: &Path) -> bool {
    let name = path.to_string_lossy().replace('/', r"\").to_lowercase();
    name.starts_with(r"\\.\pipe\")
}

/// Reads a pipe to its end, into a file that lasts as long as the result.
pub fn save(pipe: &Path) -> Result<Temporary> {
    let (name, mut copy) = Temporary::file("")?;
    if pipe == Path::new(STANDARD_INPUT) {
        io::copy(&mut io::stdin(), &mut copy)?;
    } else {
        io::copy(&mut File::open(pipe)?, &mut copy)?;
    }
    Ok(name)
}
