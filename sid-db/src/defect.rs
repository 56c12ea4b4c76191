//! Faults in schema files.

use std::fmt;

use rustc_hash::FxHashSet;

/// How much a defect matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    /// A file or a statement could not be used.
    Error,
    /// The defect is worth knowing, but nothing was lost.
    Note,
}

/// A fault in a schema file. It is displayed as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Defect {
    /// Whether anything was lost.
    pub severity: Severity,
    /// The file, named relative to its folder or archive.
    pub file: String,
    /// The line in the file; `None` if the defect concerns the file as a whole.
    pub line: Option<u32>,
    /// What is wrong, for the user to read.
    pub cause: String,
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.file, self.cause),
            None => write!(f, "{}: {}", self.file, self.cause),
        }
    }
}

/// Collects defects, each once: a faulty grouping is met at every `uses`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Defects {
    list: Vec<Defect>,
    seen: FxHashSet<Defect>,
}

impl Defects {
    const MOST: usize = 10_000;

    pub fn error(&mut self, file: &str, line: impl Into<Option<u32>>, cause: impl Into<String>) {
        self.add(Defect {
            severity: Severity::Error,
            file: file.into(),
            line: line.into(),
            cause: cause.into(),
        });
    }

    pub fn note(&mut self, file: &str, line: impl Into<Option<u32>>, cause: impl Into<String>) {
        self.add(Defect {
            severity: Severity::Note,
            file: file.into(),
            line: line.into(),
            cause: cause.into(),
        });
    }

    fn add(&mut self, defect: Defect) {
        // Notes get half of the room, so that they never crowd out an error.
        let most = if defect.severity == Severity::Note {
            Self::MOST / 2
        } else {
            Self::MOST
        };
        if self.list.len() < most && self.seen.insert(defect.clone()) {
            self.list.push(defect);
        }
    }

    /// Reports a file or a folder that the system would not read.
    pub fn unreadable(&mut self, file: &str, error: &std::io::Error) {
        self.error(file, None, format!("cannot be read: {error}"));
    }

    pub fn append(&mut self, other: Self) {
        for defect in other.list {
            self.add(defect);
        }
    }

    pub fn first(&self) -> Option<&Defect> {
        self.list.first()
    }

    pub fn into_vec(self) -> Vec<Defect> {
        self.list
    }
}
