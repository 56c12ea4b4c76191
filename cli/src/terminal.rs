//! Messages for people. `anstream` drops the colours where the output is not a terminal.

use std::fmt::Display;
use std::io::Write;

use anstyle::AnsiColor;
use dissector::view::printable;

/// A word such as `warning`, in its colour.
pub fn coloured(word: &str) -> String {
    let colour = match word {
        "error" | "problem" => AnsiColor::Red,
        "warning" => AnsiColor::Yellow,
        "ok" => AnsiColor::Green,
        _ => AnsiColor::Cyan,
    };
    let style = anstyle::Style::new().bold().fg_color(Some(colour.into()));
    format!("{style}{word}{style:#}")
}

/// File names and messages may hold anything, so they are escaped.
pub fn safe(text: impl Display) -> String {
    printable(&text.to_string(), usize::MAX)
}

pub fn say(severity: &str, message: impl Display) {
    // There is nowhere else to report that standard error is closed.
    let _ = writeln!(
        anstream::stderr(),
        "{}: {}",
        coloured(severity),
        safe(message)
    );
}

pub fn complain(error: &anyhow::Error) {
    say("error", format_args!("{error:#}"));
}

/// The formats of a report.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Style {
    /// For people
    Text,
    /// For programs
    Json,
}

pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    Ok(std::io::stdout()
        .write_all(crate::layout::indented_json(&serde_json::to_string(value)?).as_bytes())?)
}
