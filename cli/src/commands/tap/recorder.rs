//! The thread that writes the capture.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::Result;
use line_logs::{Content, Cutter, Direction, Packet};

use super::backlog::{Backlog, Next};
use super::events::{Event, Events};
use super::output::Output;
use crate::recording::Recording;

/// After so long a silence, a prompt or the start of a frame is written without its end.
const SILENCE: Duration = Duration::from_millis(100);

pub struct Recorder {
    backlog: Arc<Backlog>,
    /// The line's bytes that are in the capture.
    written: Arc<AtomicU64>,
    thread: JoinHandle<()>,
}

pub struct Totals {
    pub relayed: u64,
    pub written: u64,
}

impl Recorder {
    pub fn start(
        backlog: Arc<Backlog>,
        recording: Recording,
        output: Output,
        events: Events,
    ) -> Self {
        let written = Arc::new(AtomicU64::new(0));
        let mut writer = Writer {
            recording,
            output,
            written: written.clone(),
        };
        let source = backlog.clone();
        let thread = thread::spawn(move || {
            if let Err(error) = writer.drain(&source) {
                events.send(Event::CaptureEnded(error));
                while !matches!(source.next(SILENCE), Next::End) {}
            }
        });
        Self {
            backlog,
            written,
            thread,
        }
    }

    /// Waits for the rest to be written, for as long as the capture's consumer takes any bytes.
    pub fn finish(self) -> Totals {
        const PATIENCE: Duration = Duration::from_secs(2);
        let relayed = self.backlog.close();
        let mut written = 0;
        let mut last_progress = Instant::now();
        while !self.thread.is_finished() && last_progress.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(5));
            let so_far = self.written.load(Ordering::Acquire);
            if so_far > written {
                written = so_far;
                last_progress = Instant::now();
            }
        }
        Totals {
            relayed,
            written: self.written.load(Ordering::Acquire),
        }
    }
}

struct Writer {
    recording: Recording,
    output: Output,
    written: Arc<AtomicU64>,
}

impl Writer {
    fn drain(&mut self, backlog: &Backlog) -> Result<()> {
        self.output.write(&self.recording.take())?;
        let mut cutter = Cutter::default();
        let mut time = Duration::ZERO;
        loop {
            match backlog.next(SILENCE) {
                Next::Chunk(chunk) => {
                    time = chunk.time;
                    self.write(cutter.push(Some(chunk.direction), time, &chunk.bytes))?;
                }
                Next::Dropped(counts) => {
                    let directions = [Direction::ToDevice, Direction::FromDevice];
                    for (direction, count) in directions.into_iter().zip(counts) {
                        if count > 0 {
                            let reason = format!(
                                "the tap left out {count} bytes, because its capture was read too slowly"
                            );
                            self.write(cutter.gap(Some(direction), time, reason))?;
                        }
                    }
                }
                Next::Silence => self.write(cutter.flush())?,
                Next::End => return self.write(cutter.flush()),
            }
        }
    }

    fn write(&mut self, packets: impl IntoIterator<Item = Packet>) -> Result<()> {
        for packet in packets {
            self.recording.add(&packet)?;
            self.output.write(&self.recording.take())?;
            if let Content::Bytes(bytes) = packet.content {
                self.written
                    .fetch_add(bytes.len() as u64, Ordering::Release);
            }
        }
        Ok(())
    }
}
