//! Works through many captures: finds them, runs them in parallel, and goes on after a damaged one.

mod find;
mod in_order;
mod output_folder;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;

use crate::outcome::{Outcome, is_closed_pipe};
use crate::terminal;
use crate::tshark::Unusable;
pub use find::{captures as find, real_path};
pub use in_order::InOrder;
pub use output_folder::OutputFolder;

#[derive(clap::Args)]
pub struct Batch {
    /// Captures, logs of a serial line, files of JSON or YAML, and folders to search
    #[arg(required = true, value_name = "CAPTURE")]
    captures: Vec<PathBuf>,

    /// How many captures to read at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Write one file for each capture there, and skip the captures that have theirs
    #[arg(long, value_name = "FOLDER")]
    output_dir: Option<PathBuf>,
}

impl Batch {
    /// Opens the folder of `--output-dir`, and makes it if need be.
    pub fn output_folder(&self, extension: &'static str) -> Result<Option<OutputFolder>> {
        let open = |path: &PathBuf| OutputFolder::open(path.clone(), extension);
        self.output_dir.as_ref().map(open).transpose()
    }

    /// The inputs that [`Self::run`] will read.
    pub fn paths(&self) -> Vec<PathBuf> {
        find::quietly(&self.captures)
    }

    /// Calls `work` with each capture's place and path, and returns the worst outcome.
    /// Only a fault that would fail every capture is an error.
    pub fn run(&self, work: impl Fn(usize, &Path) -> Result<Outcome> + Sync) -> Result<Outcome> {
        self.run_with(self.jobs, work)
    }

    /// Works like [`Self::run`], but takes one capture after another.
    pub fn run_in_turn(
        &self,
        work: impl Fn(usize, &Path) -> Result<Outcome> + Sync,
    ) -> Result<Outcome> {
        self.run_with(Some(NonZeroUsize::MIN), work)
    }

    fn run_with(
        &self,
        jobs: Option<NonZeroUsize>,
        work: impl Fn(usize, &Path) -> Result<Outcome> + Sync,
    ) -> Result<Outcome> {
        let (captures, mut outcome) = find::captures(&self.captures);
        ensure!(!captures.is_empty(), "found no capture there");
        let queue = Queue {
            // The bar is drawn only on a terminal.
            progress: match captures.len() {
                1 => ProgressBar::hidden(),
                count => ProgressBar::new(count as u64),
            },
            captures,
            next: AtomicUsize::new(0),
        };
        let jobs = jobs.or(thread::available_parallelism().ok());
        let jobs = jobs.map_or(1, NonZeroUsize::get).min(queue.captures.len());
        let results: Vec<_> = thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs)
                .map(|_| scope.spawn(|| queue.drain(&work)))
                .collect();
            workers.into_iter().map(|worker| worker.join()).collect()
        });
        queue.progress.finish_and_clear();
        for result in results {
            outcome = outcome.max(result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(outcome)
    }
}

/// The captures that the workers share.
struct Queue {
    captures: Vec<PathBuf>,
    next: AtomicUsize,
    progress: ProgressBar,
}

impl Queue {
    fn drain(&self, work: impl Fn(usize, &Path) -> Result<Outcome>) -> Result<Outcome> {
        let mut worst = Outcome::Clean;
        loop {
            let place = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(capture) = self.captures.get(place) else {
                return Ok(worst);
            };
            match work(place, capture) {
                Ok(outcome) => worst = worst.max(outcome),
                Err(error) if is_closed_pipe(&error) => self.abandon(),
                Err(error) if error.is::<Unusable>() => {
                    self.abandon();
                    return Err(error);
                }
                Err(error) => {
                    worst = Outcome::Failure;
                    let error = error.context(capture.display().to_string());
                    self.progress.suspend(|| terminal::complain(&error));
                }
            }
            self.progress.inc(1);
        }
    }

    fn abandon(&self) {
        self.next.store(self.captures.len(), Ordering::Relaxed);
    }
}
