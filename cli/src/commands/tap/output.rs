//! Where the tap's capture goes.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::input::pipes::is_pipe;
use crate::recording;

pub enum Output {
    Standard,
    /// A file, and the length of the whole blocks in it.
    File(File, u64),
    /// A named pipe. Opening it waits for its consumer, so the first write opens it.
    UnopenedPipe(PathBuf),
    Pipe(File),
}

impl Output {
    pub fn open(path: &Path) -> Result<Self> {
        if recording::is_standard_output(path)? {
            return Ok(Self::Standard);
        }
        if is_pipe(path) {
            return Ok(Self::UnopenedPipe(path.into()));
        }
        let shown = path.display();
        let opened = open_alone(path).with_context(|| format!("cannot write {shown}"))?;
        let Some(Opened { file, is_regular }) = opened else {
            bail!("another tap is writing {shown}; give --output another name");
        };
        if is_regular {
            file.set_len(0)?;
        }
        Ok(Self::File(file, 0))
    }

    /// Writes whole blocks, and flushes them.
    pub fn write(&mut self, blocks: &[u8]) -> io::Result<()> {
        match self {
            Self::Standard => {
                let mut out = io::stdout().lock();
                out.write_all(blocks)?;
                out.flush()
            }
            Self::File(file, length) => {
                // On a full disk, the file ends with its last whole block.
                file.write_all(blocks)
                    .inspect_err(|_| _ = file.set_len(*length))?;
                *length += blocks.len() as u64;
                Ok(())
            }
            Self::UnopenedPipe(path) => {
                *self = Self::Pipe(OpenOptions::new().write(true).open(path)?);
                self.write(blocks)
            }
            Self::Pipe(pipe) => pipe.write_all(blocks),
        }
    }
}

struct Opened {
    file: File,
    /// Whether the file is no device, and so can be emptied.
    is_regular: bool,
}

fn for_writing() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).create(true).truncate(false);
    options
}

/// Opens the file, or returns `None` if another tap has it. Where the file system has no locks,
/// nothing can be told.
#[cfg(unix)]
fn open_alone(path: &Path) -> io::Result<Option<Opened>> {
    use std::fs::TryLockError;
    let file = for_writing().open(path)?;
    let is_regular = file.metadata()?.is_file();
    let is_taken = is_regular && matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    Ok((!is_taken).then_some(Opened { file, is_regular }))
}

/// Opens the file, or returns `None` if another program is writing it. A lock would keep Wireshark
/// from reading it.
#[cfg(windows)]
fn open_alone(path: &Path) -> io::Result<Option<Opened>> {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    /// Windows gives one of these errors when it is asked about a device such as NUL.
    const ERRORS_OF_DEVICES: [i32; 2] = [1, 87];
    let file = match for_writing().share_mode(FILE_SHARE_READ).open(path) {
        Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => return Ok(None),
        opened => opened?,
    };
    let is_regular = match file.metadata() {
        Err(error) if ERRORS_OF_DEVICES.map(Some).contains(&error.raw_os_error()) => false,
        found => found?.is_file(),
    };
    Ok(Some(Opened { file, is_regular }))
}
