//! Says why tshark has failed.

use std::fmt;
use std::process::ExitStatus;

use anyhow::anyhow;
use dissector::report::{Form, Kind};

use super::crash::is_crash;

/// A failure that every other capture would meet too.
#[derive(Debug)]
pub struct Unusable(String);

impl Unusable {
    /// Makes the failure for a cause that `doctor` can explain.
    pub fn for_doctor(cause: impl fmt::Display) -> Self {
        Self(format!("{cause}; `yangcbor doctor` says what to do"))
    }

    /// Makes the failure for a plugin of another build. `age` says how the plugin compares with the
    /// command: `older` or `newer`.
    pub fn other_version(age: &str) -> Self {
        Self(format!(
            "tshark's yangcbor plugin is {age} than this command; install both from one build"
        ))
    }
}

impl fmt::Display for Unusable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Unusable {}

/// Whether tshark's list of reports has the plugin's reports, but not their streams.
pub fn is_of_older_plugin(reports: &str) -> bool {
    // The command never asks for these counts, so no message quotes that argument.
    reports.contains(&Kind::Rows.argument(Form::Plain))
        && !reports.contains(&Kind::Counts.argument(Form::Stream))
}

/// Makes the error for a tshark that has failed. `messages` is what tshark has written to standard error.
pub fn explain(status: ExitStatus, messages: &str) -> anyhow::Error {
    let lacks_report = messages.contains("Invalid -z argument \"yangcbor");
    // With that message, tshark lists the reports that it has.
    // A plugin that has streams, but not the one that was asked for, is older too.
    let has_streams = messages.contains(&Kind::Counts.argument(Form::Stream));
    if lacks_report && (is_of_older_plugin(messages) || has_streams) {
        return Unusable::other_version("older").into();
    }
    if lacks_report || messages.contains("\"yangcbor.track_values") {
        return Unusable::for_doctor("tshark has not loaded the yangcbor plugin").into();
    }
    let lines: Vec<_> = messages
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("Running as user"))
        .take(4)
        .map(|line| line.trim_start_matches("tshark: "))
        .collect();
    if messages.contains("isn't a capture file") {
        anyhow!(
            "{} It is no JSON or YAML either, and no log with MUP1 frames.",
            lines.join(" ")
        )
    } else if lines.is_empty() && is_crash(status) {
        anyhow!("tshark crashed, with {status}; if it always does, `yangcbor doctor` says why")
    } else if lines.is_empty() {
        anyhow!("tshark ended with {status}")
    } else {
        anyhow!(lines.join(" "))
    }
}
