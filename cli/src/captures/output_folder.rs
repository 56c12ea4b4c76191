//! The folder of `--output-dir`: one file for each capture, written once and atomically.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use sid_db::NameHash;

use super::find::real_path;
use crate::ending::write_whole;
use crate::terminal::{self, counted};

pub struct OutputFolder {
    path: PathBuf,
    extension: &'static str,
    skipped: AtomicU64,
}

impl OutputFolder {
    pub(super) fn open(path: PathBuf, extension: &'static str) -> Result<Self> {
        fs::create_dir_all(&path).with_context(|| path.display().to_string())?;
        Ok(Self {
            path,
            extension,
            skipped: AtomicU64::new(0),
        })
    }

    /// The path of a capture's file. Its name has a hash of the capture's whole path, because
    /// captures in several folders share names.
    pub fn file_of(&self, capture: &Path) -> PathBuf {
        let name = capture.file_name().unwrap_or_default().to_string_lossy();
        let name: String = name.chars().take(50).collect();
        let hash = NameHash::of("", &real_path(capture).to_string_lossy()).0;
        self.path
            .join(format!("{name}-{hash:016x}.{}", self.extension))
    }

    /// Makes a capture's file with `write`. It returns `None`, and does nothing, if the file is there already.
    pub fn write_once<T>(
        &self,
        capture: &Path,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<Option<T>> {
        let path = self.file_of(capture);
        if path.exists() {
            self.skipped.fetch_add(1, Ordering::Relaxed);
            return Ok(None);
        }
        write_whole(&path, write).map(Some)
    }

    /// The first line of each file in the folder that has the output's extension.
    pub fn first_lines(&self) -> impl Iterator<Item = String> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        entries
            .map(|entry| entry.path())
            .filter(|path| path.is_file() && path.extension() == Some(self.extension.as_ref()))
            .filter_map(|path| first_line(&path))
    }

    pub fn skipped(&self) -> u64 {
        self.skipped.load(Ordering::Relaxed)
    }

    /// Says how many captures were skipped. Their files may be from other options, or from an
    /// earlier state of the capture.
    pub fn say_skipped(&self) {
        if self.skipped() > 0 {
            let captures = counted(self.skipped(), "capture");
            terminal::say(
                "note",
                format_args!(
                    "skipped {captures} with a file in {} already",
                    self.path.display()
                ),
            );
        }
    }
}

fn first_line(path: &Path) -> Option<String> {
    const LONGEST: u64 = 4096;
    let start = File::open(path).ok()?.take(LONGEST);
    let line = BufReader::new(start).lines().next()?.ok()?;
    // An editor may have added a byte order mark.
    Some(line.trim_start_matches('\u{feff}').into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_capture_has_the_file_that_version_0_1_gave_it() {
        let folder = OutputFolder {
            path: "rows".into(),
            extension: "csv",
            skipped: AtomicU64::new(0),
        };
        assert_eq!(
            folder.file_of(Path::new("/no/such/folder/a.pcap")),
            Path::new("rows/a.pcap-17d06ed7c7f41695.csv")
        );
    }
}
