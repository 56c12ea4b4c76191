//! Finds the captures among some files and folders.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::input::is_capture;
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
