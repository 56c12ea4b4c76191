//! Finds the captures among some files and folders.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::outcome::Outcome;
use crate::terminal;

/// The captures, each once; and a failure if some folder could not be searched.
pub fn captures(given: &[PathBuf]) -> (Vec<PathBuf>, Outcome) {
    let mut found = Vec::new();
    let mut outcome = Outcome::Clean;
    for path in given {
        if !path.is_dir() {
            found.push(path.clone());
            continue;
        }
        for entry in WalkDir::new(path).follow_links(true).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_file() && is_capture(entry.path()) => {
                    found.push(entry.into_path())
                }
                Err(error) if error.loop_ancestor().is_none() => {
                    terminal::say("error", error);
                    outcome = Outcome::Failure;
                }
                _ => {}
            }
        }
    }
    let mut seen = HashSet::new();
    found.retain(|path| seen.insert(real_path(path)));
    (found, outcome)
}

pub fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// By its name or, for the files of a ring buffer such as `dump.pcap3`, by its first bytes.
pub fn is_capture(path: &Path) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    // macOS keeps a file's attributes under such a name.
    if name.starts_with("._") {
        return false;
    }
    let uncompressed = [".gz", ".zst", ".lz4"]
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix))
        .unwrap_or(&name);
    let has_suffix = [".pcap", ".pcapng", ".cap"]
        .iter()
        .any(|suffix| uncompressed.ends_with(suffix));
    let mut start = [0; 4];
    let is_read =
        |start: &mut [u8]| File::open(path).is_ok_and(|mut file| file.read_exact(start).is_ok());
    // What is read of a pipe is gone.
    has_suffix || (path.is_file() && is_read(&mut start) && has_magic_number(&start))
}

/// Whether `bytes` start as a pcap or pcapng file does.
pub fn has_magic_number(bytes: &[u8]) -> bool {
    const MAGIC: [u32; 3] = [0xa1b2_c3d4, 0xa1b2_3c4d, 0x0a0d_0d0a];
    bytes.first_chunk().is_some_and(|start| {
        MAGIC.contains(&u32::from_le_bytes(*start)) || MAGIC.contains(&u32::from_be_bytes(*start))
    })
}
