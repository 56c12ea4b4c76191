//! Where the tap's capture goes.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::recording;
use crate::tshark::pipes::is_pipe;

pub enum Output {
    Standard,
    /// With the length of its whole blocks.
    File(File, u64),
    /// To open it is to wait for its reader, so that is left to the first write.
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
        let opened = OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(false)
            .open(path);
        let file = opened.with_context(|| format!("cannot write {shown}"))?;
        if file.metadata()?.is_file() {
            // Where the file system has no locks, nothing can be told.
            let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            ensure!(
                !is_taken,
                "another tap is writing {shown}; give --output another name"
            );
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
