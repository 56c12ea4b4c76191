//! Finds the captures and the files of messages among some files and folders.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::input::{is_capture, is_of_messages};
use crate::outcome::Outcome;
use crate::terminal;

struct Search {
    found: Vec<PathBuf>,
    other_json: Vec<String>,
    errors: Vec<walkdir::Error>,
}

/// Returns each input once, and a failure if some folder could not be searched.
pub fn captures(given: &[PathBuf]) -> (Vec<PathBuf>, Outcome) {
    let Search {
        found,
        other_json,
        errors,
    } = search(given);
    for error in &errors {
        terminal::say("error", error);
    }
    if !other_json.is_empty() {
        let names = terminal::short_list(&other_json);
        terminal::say(
            "note",
            format_args!("passed over JSON that has no YANG messages: {names}"),
        );
    }
    (
        found,
        if errors.is_empty() {
            Outcome::Clean
        } else {
            Outcome::Failure
        },
    )
}

/// Works like [`captures`], and says nothing.
pub fn quietly(given: &[PathBuf]) -> Vec<PathBuf> {
    search(given).found
}

fn search(given: &[PathBuf]) -> Search {
    let (mut found, mut other_json, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for path in given {
        if !path.is_dir() {
            found.push(path.clone());
            continue;
        }
        for entry in WalkDir::new(path).follow_links(true).sort_by_file_name() {
            match entry {
                // macOS keeps a file's attributes under such a name.
                Ok(entry) if entry.file_name().as_encoded_bytes().starts_with(b"._") => {}
                Ok(entry) if entry.file_type().is_file() => match is_of_messages(entry.path()) {
                    _ if is_capture(entry.path()) => found.push(entry.into_path()),
                    Some(true) => found.push(entry.into_path()),
                    Some(false) => other_json.push(entry.path().display().to_string()),
                    None => {}
                },
                Err(error) if error.loop_ancestor().is_none() => errors.push(error),
                _ => {}
            }
        }
    }
    let mut seen = HashSet::new();
    found.retain(|path| seen.insert(real_path(path)));
    Search {
        found,
        other_json,
        errors,
    }
}

pub fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}
