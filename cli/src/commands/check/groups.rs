//! Findings of one cause, counted as one.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::path::Path;

use dissector::Severity;
use dissector::report::FindingWithDetail;
use serde::{Serialize, Serializer};

use crate::terminal::{coloured, safe};

/// What the findings of one group have in common. Causes sort in the order of the report, with errors first.
#[derive(Clone, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Cause {
    severity: Reverse<Severity>,
    field: String,
    node: Option<String>,
    rule: Option<String>,
    #[serde(skip)]
    detail: String,
}

#[derive(Serialize)]
struct Example {
    file: String,
    frame: u32,
    device: String,
    path: Option<String>,
    message: String,
}

#[derive(Serialize)]
struct Group {
    #[serde(flatten)]
    cause: Cause,
    count: u64,
    files: u64,
    first: Example,
}

#[derive(Default)]
pub struct Groups(BTreeMap<Cause, Group>);

impl Groups {
    /// Counts a finding in its group. Every finding that is added must be from the same capture.
    pub fn add(&mut self, capture: &Path, line: FindingWithDetail) {
        let FindingWithDetail {
            finding, detail, ..
        } = line;
        let cause = Cause {
            severity: Reverse(finding.severity),
            field: finding.field,
            node: finding.node,
            rule: finding.rule,
            detail,
        };
        let group = self.0.entry(cause).or_insert_with_key(|cause| Group {
            cause: cause.clone(),
            count: 0,
            files: 1,
            first: Example {
                file: capture.to_string_lossy().into(),
                frame: finding.frame,
                device: finding.device,
                path: finding.path,
                message: finding.message,
            },
        });
        group.count += 1;
    }

    /// Takes in the groups of other captures.
    pub fn merge(&mut self, others: Self) {
        for (cause, other) in others.0 {
            match self.0.entry(cause) {
                Entry::Vacant(entry) => {
                    entry.insert(other);
                }
                Entry::Occupied(entry) => entry.into_mut().merge(other),
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_more_than_notes(&self) -> bool {
        self.0.keys().any(|cause| cause.severity.0 > Severity::Note)
    }
}

impl Group {
    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.files += other.files;
        // Whichever job ends first, the example is the same.
        if other.first.file < self.first.file {
            self.first = other.first;
        }
    }
}

impl Serialize for Groups {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.values())
    }
}

impl fmt::Display for Groups {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.values().try_for_each(|group| group.fmt(f))
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            cause,
            count,
            files,
            first,
        } = self;
        write!(
            f,
            "{}: {}",
            coloured(cause.severity.0.name()),
            safe(&cause.field)
        )?;
        if let Some(rule) = &cause.rule {
            write!(f, " ({})", safe(rule))?;
        }
        if let Some(node) = &cause.node {
            write!(f, " at {}", safe(node))?;
        }
        writeln!(f, "\n  {}", safe(&first.message))?;
        match (count, files) {
            (1, _) => write!(f, "  once, in")?,
            (_, 1) => write!(f, "  {count} times, first in")?,
            _ => write!(f, "  {count} times in {files} captures, first in")?,
        }
        writeln!(f, " {}, frame {}", safe(&first.file), first.frame)
    }
}
