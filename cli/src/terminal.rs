//! Messages for people. `anstream` drops the colours where the output is not a terminal.

use std::fmt::Display;
use std::io::Write;

use anstyle::AnsiColor;
use anyhow::Result;
use dissector::report::write_line;
use dissector::view::printable;

use crate::layout;
use crate::outcome::allowing_closed_pipe;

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

/// Escapes what could act on a terminal, because file names and messages may hold anything.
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

/// Writes to standard output, without colours unless that is a terminal.
pub fn print_coloured(text: &str) -> Result<()> {
    allowing_closed_pipe(
        anstream::stdout()
            .write_all(text.as_bytes())
            .map_err(Into::into),
    )
}

/// Writes data to standard output, as it is.
pub fn print(data: &(impl AsRef<[u8]> + ?Sized)) -> Result<()> {
    let mut out = std::io::stdout();
    let written = out.write_all(data.as_ref()).and_then(|()| out.flush());
    allowing_closed_pipe(written.map_err(Into::into))
}

/// Prints indented JSON, in which the characters that could act on a terminal are escaped.
pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let mut line = Vec::new();
    write_line(&mut line, value)?;
    print_indented(str::from_utf8(&line)?.trim_end())
}

/// Prints one line of JSON, indented.
pub fn print_indented(json: &str) -> Result<()> {
    let mut out = std::io::BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    let written = layout::write_indented_json(&mut out, json).and_then(|()| out.flush());
    allowing_closed_pipe(written.map_err(Into::into))
}

/// The first few of `names` with commas between, and how many more there are.
pub fn short_list(names: &[impl AsRef<str>]) -> String {
    short_list_of(names, names.len())
}

/// Works like [`short_list`], where `names` are only the first of `count`.
pub fn short_list_of(names: &[impl AsRef<str>], count: usize) -> String {
    const MOST: usize = 12;
    let shown: Vec<_> = names.iter().take(MOST).map(AsRef::as_ref).collect();
    match count - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A count with its noun, such as `1 capture` or `2 captures`.
pub fn counted(count: u64, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
