//! Works through many captures: finds them, runs them in parallel, and goes on after a damaged one.

mod in_order;

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
pub use in_order::InOrder;
use indicatif::ProgressBar;
use sid_db::NameHash;
use walkdir::WalkDir;

use crate::tshark::Unusable;
use crate::{Outcome, is_closed_pipe, terminal};

#[derive(clap::Args)]
pub struct Batch {
    /// Capture files, and folders to search for them
    #[arg(required = true, value_name = "CAPTURE")]
    captures: Vec<PathBuf>,

    /// How many captures to read at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Write one file for each capture there, and skip the captures that have theirs
    #[arg(long, value_name = "FOLDER")]
    pub output_dir: Option<PathBuf>,
}

impl Batch {
    /// The captures, each once; and whether some folder could not be searched.
    fn find(&self) -> (Vec<PathBuf>, bool) {
        let (mut found, mut has_failed) = (Vec::new(), false);
        for given in &self.captures {
            if !given.is_dir() {
                found.push(given.clone());
                continue;
            }
            for entry in WalkDir::new(given).follow_links(true).sort_by_file_name() {
                match entry {
                    Ok(entry) if entry.file_type().is_file() && is_capture(entry.path()) => {
                        found.push(entry.into_path())
                    }
                    Err(error) if error.loop_ancestor().is_none() => {
                        terminal::say("error", error);
                        has_failed = true;
                    }
                    _ => {}
                }
            }
        }
        let mut seen = std::collections::HashSet::new();
        found.retain(|path| seen.insert(real_path(path)));
        (found, has_failed)
    }

    /// Calls `work` with each capture's place and path. Only what would fail them all is an error.
    pub fn run(&self, work: impl Fn(usize, &Path) -> Result<()> + Sync) -> Result<Outcome> {
        let (captures, has_failed) = self.find();
        ensure!(!captures.is_empty(), "found no capture there");
        if let Some(folder) = &self.output_dir {
            fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        }
        // It draws only on a terminal.
        let progress = if captures.len() > 1 {
            ProgressBar::new(captures.len() as u64)
        } else {
            ProgressBar::hidden()
        };
        let (pending, has_failed) = (
            Mutex::new(captures.iter().enumerate()),
            AtomicBool::new(has_failed),
        );
        let next = || pending.lock().ok()?.next();
        let worker = || {
            while let Some((place, capture)) = next() {
                match work(place, capture) {
                    Err(error) if error.is::<Unusable>() || is_closed_pipe(&error) => {
                        while next().is_some() {}
                        return Err(error);
                    }
                    Err(error) => {
                        has_failed.store(true, Ordering::Relaxed);
                        progress.suspend(|| {
                            terminal::complain(&error.context(capture.display().to_string()))
                        });
                    }
                    Ok(()) => {}
                }
                progress.inc(1);
            }
            Ok(())
        };
        let jobs = self
            .jobs
            .or(std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
            .min(captures.len());
        let result = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(worker)).collect();
            workers.into_iter().try_for_each(|worker| {
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        });
        progress.finish_and_clear();
        result.map(|()| {
            if has_failed.into_inner() {
                Outcome::Failure
            } else {
                Outcome::Clean
            }
        })
    }
}

fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// By its name or, for the files of a ring buffer such as `dump.pcap3`, by its first bytes.
fn is_capture(path: &Path) -> bool {
    const MAGIC: [u32; 3] = [0xa1b2_c3d4, 0xa1b2_3c4d, 0x0a0d_0d0a];
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let uncompressed = [".gz", ".zst", ".lz4"]
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix))
        .unwrap_or(&name);
    let has_magic = || {
        let mut start = [0; 4];
        File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
            && (MAGIC.contains(&u32::from_le_bytes(start))
                || MAGIC.contains(&u32::from_be_bytes(start)))
    };
    !name.starts_with("._")
        && ([".pcap", ".pcapng", ".cap"]
            .iter()
            .any(|suffix| uncompressed.ends_with(suffix))
            || has_magic())
}

/// Makes a capture's file in `folder` with `write`, unless it is there already, and returns its path.
///
/// The name has a hash of the capture's whole path, because captures in several folders share names.
pub fn write_once(
    folder: &Path,
    capture: &Path,
    extension: &str,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<PathBuf> {
    let name: String = capture
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(50)
        .collect();
    let hash = NameHash::of("", &real_path(capture).to_string_lossy()).0;
    let path = folder.join(format!("{name}-{hash:016x}.{extension}"));
    if !path.exists() {
        let create = |path: &Path| File::create_new(path);
        let mut file = BufWriter::new(
            tempfile::Builder::new()
                .prefix(".unfinished-")
                .make_in(folder, create)?,
        );
        write(&mut file)?;
        let file = file
            .into_inner()
            .map_err(std::io::IntoInnerError::into_error)?;
        file.as_file().sync_all()?;
        file.persist(&path)?;
    }
    Ok(path)
}
