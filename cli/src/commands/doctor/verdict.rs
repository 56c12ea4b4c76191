//! The result of one check.

use std::fmt;

use crate::terminal::{coloured, safe};

pub enum Verdict {
    Fine(String),
    /// A setting that may be meant, but that limits what the plugin can do.
    Remark(String),
    Problem {
        cause: String,
        fix: String,
    },
}

impl Verdict {
    pub fn problem(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::Problem {
            cause: cause.into(),
            fix: fix.into(),
        }
    }

    pub fn is_problem(&self) -> bool {
        matches!(self, Self::Problem { .. })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fine(text) => writeln!(f, "{}: {}", coloured("ok"), safe(text)),
            Self::Remark(text) => writeln!(f, "{}: {}", coloured("warning"), safe(text)),
            Self::Problem { cause, fix } => {
                writeln!(f, "{}: {}", coloured("problem"), safe(cause))?;
                writeln!(f, "  Fix: {}", safe(fix))
            }
        }
    }
}
