//! Standard output for parallel jobs: the earliest streams, and the others wait their turn on disk.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use tempfile::TempPath;

#[derive(Default)]
pub struct InOrder(Mutex<Turns>);

#[derive(Default)]
struct Turns {
    current: usize,
    /// The output of jobs that have ended early, in closed files so that thousands can wait.
    waiting: BTreeMap<usize, Option<TempPath>>,
}

struct Writer<'a> {
    order: &'a InOrder,
    place: usize,
    spool: Option<tempfile::NamedTempFile>,
}

impl InOrder {
    fn turns(&self) -> MutexGuard<'_, Turns> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs the job at `place`. What it has written before it fails is kept.
    pub fn job(
        &self,
        place: usize,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let mut writer = BufWriter::with_capacity(
            1 << 16,
            Writer {
                order: self,
                place,
                spool: None,
            },
        );
        let result = write(&mut writer).and(writer.flush().map_err(Into::into));
        let mut turns = self.turns();
        turns.waiting.insert(
            place,
            writer
                .into_parts()
                .0
                .spool
                .map(tempfile::NamedTempFile::into_temp_path),
        );
        let Turns { current, waiting } = &mut *turns;
        while let Some(spool) = waiting.remove(current) {
            spool
                .map(|path| io::copy(&mut File::open(path)?, &mut io::stdout()))
                .transpose()?;
            *current += 1;
        }
        result
    }
}

impl Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.order.turns().current != self.place {
            let spool = self
                .spool
                .take()
                .map_or_else(tempfile::NamedTempFile::new, Ok)?;
            return self.spool.insert(spool).write(bytes);
        }
        if let Some(mut spool) = self.spool.take() {
            spool.rewind()?;
            io::copy(&mut spool, &mut io::stdout())?;
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
