//! Says why tshark has failed.

use std::fmt;
use std::process::ExitStatus;

use anyhow::anyhow;

/// A failure that every other capture would meet too.
#[derive(Debug)]
pub struct Unusable(pub String);

impl fmt::Display for Unusable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; `yangcbor doctor` says what to do", self.0)
    }
}

impl std::error::Error for Unusable {}

/// `messages` is what tshark has written to standard error.
pub fn explain(status: ExitStatus, messages: &str) -> anyhow::Error {
    let lacks_report = messages.contains("Invalid -z argument \"yangcbor");
    // With that message, tshark lists the reports that it has.
    if lacks_report
        && messages.contains("yangcbor,rows")
        && !messages.contains("yangcbor,stream,counts")
    {
        return Unusable("tshark's yangcbor plugin is older than this command".into()).into();
    }
    if lacks_report || messages.contains("\"yangcbor.track_values") {
        return Unusable("tshark has not loaded the yangcbor plugin".into()).into();
    }
    let lines: Vec<_> = messages
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("Running as user"))
        .take(4)
        .map(|line| line.trim_start_matches("tshark: "))
        .collect();
    if lines.is_empty() {
        anyhow!("tshark ended with {status}")
    } else {
        anyhow!(lines.join(" "))
    }
}
