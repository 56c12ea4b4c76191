//! Inputs that come through a pipe, and so can be read only once.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::Result;

use crate::ending::Temporary;

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new(STANDARD_INPUT)
}

pub fn is_pipe(path: &Path) -> bool {
    is_standard_input(path) || is_named_pipe(path)
}

#[cfg(unix)]
fn is_named_pipe(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    path.metadata().is_ok_and(|file| file.file_type().is_fifo())
}

/// Goes by the name alone, because to ask about a pipe is to open it, and Wireshark accepts only one writer.
#[cfg(windows)]
fn is_named_pipe(path: &Path) -> bool {
    let name = path.to_string_lossy().replace('/', r"\").to_lowercase();
    name.starts_with(r"\\.\pipe\")
}

/// Opens a file, a named pipe or standard input.
pub fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    if is_standard_input(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path)?))
}

/// Reads a pipe to its end, into a file that lasts as long as the result.
pub fn save(pipe: &Path) -> Result<Temporary> {
    let (name, mut copy) = Temporary::file("")?;
    io::copy(&mut open(pipe)?, &mut copy)?;
    Ok(name)
}
