//! Standard output for parallel jobs: the earliest job prints at once, and the others wait their
//! turn on disk.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::sync::{Mutex, MutexGuard};

use anyhow::Result;

use crate::ending::{Temporary, lock};
use crate::outcome::consumer_has_gone;

const BUFFER_BYTES: usize = 64 << 10;

/// Prints the output of numbered jobs in the order of their numbers, from 0.
#[derive(Default)]
pub struct InOrder(Mutex<Turns>);

#[derive(Default)]
struct Turns {
    /// The job that may print.
    current: usize,
    /// The jobs that have ended, with what they have not printed. The files are closed, so that
    /// thousands can wait.
    ended: BTreeMap<usize, Option<Temporary>>,
    /// Whether the consumer of standard output has gone away.
    is_closed: bool,
}

impl InOrder {
    /// Runs the job at `place`. What it has written before it fails is kept.
    ///
    /// A job that is done keeps its result if the consumer has gone away, but no further job starts.
    pub fn job<T>(
        &self,
        place: usize,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        if self.turns().is_closed {
            return Err(io::Error::from(io::ErrorKind::BrokenPipe).into());
        }
        let output = JobOutput {
            order: self,
            place,
            spool: None,
        };
        let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, output);
        let written = write(&mut buffered);
        let flushed = buffered.flush();
        let (output, _unwritable) = buffered.into_parts();
        let unprinted = output.spool.map(|(name, _)| name);
        let mut turns = self.turns();
        let printed = turns.end(place, unprinted).and(flushed);
        match printed {
            Err(error) if consumer_has_gone(&error) => turns.is_closed = true,
            other => other?,
        }
        written
    }

    fn turns(&self) -> MutexGuard<'_, Turns> {
        lock(&self.0)
    }
}

impl Turns {
    /// Records that a job has ended, and prints each ended job whose turn has come.
    fn end(&mut self, place: usize, unprinted: Option<Temporary>) -> io::Result<()> {
        self.ended.insert(place, unprinted);
        while let Some(unprinted) = self.ended.remove(&self.current) {
            if let Some(spool) = unprinted {
                io::copy(&mut File::open(spool.path())?, &mut io::stdout())?;
            }
            self.current += 1;
        }
        Ok(())
    }
}

struct JobOutput<'a> {
    order: &'a InOrder,
    place: usize,
    /// What the job has written before its turn.
    spool: Option<(Temporary, File)>,
}

impl Write for JobOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.order.turns().current != self.place {
            let (_, spool) = match &mut self.spool {
                Some(spool) => spool,
                None => self
                    .spool
                    .insert(Temporary::file("").map_err(io::Error::other)?),
            };
            return spool.write(bytes);
        }
        if let Some((_name, mut spool)) = self.spool.take() {
            spool.rewind()?;
            io::copy(&mut spool, &mut io::stdout())?;
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
