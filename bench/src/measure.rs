//! Ways to measure, and to print a figure.

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    None,
}

pub fn report(name: &str, figure: f64, target: Target, detail: &str) {
    let verdict =
        |word, bound, is_met| format!("{word} {bound}{}", if is_met { "" } else { " MISSED" });
    let target = match target {
        Target::AtMost(bound) => verdict("at most", bound, figure <= bound),
        Target::AtLeast(bound) => verdict("at least", bound, figure >= bound),
        Target::None => String::new(),
    };
    println!("  {name:<56} {figure:>7.2}  {target:<20} {detail}");
}

/// Prints `ours ÷ theirs` for the median round, each a pair of times in seconds.
///
/// A shared machine has slow spells. A spell mostly covers both halves of a round, and so cancels out.
pub fn ratio(name: &str, rounds: impl IntoIterator<Item = [f64; 2]>, target: Target) {
    let mut rounds: Vec<_> = rounds
        .into_iter()
        .map(|[ours, theirs]| (ours / theirs, ours, theirs))
        .collect();
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [low, (median, ours, theirs), high] =
        [1, 2, 3].map(|quarter| rounds[rounds.len() * quarter / 4]);
    let (scale, unit) = if ours.min(theirs) < 0.002 {
        (1e6, "µs")
    } else {
        (1e3, "ms")
    };
    let times = format!("{:.1} ÷ {:.1} {unit}", ours * scale, theirs * scale);
    report(
        name,
        median,
        target,
        &format!("{times}, quartiles {:.2} and {:.2}", low.0, high.0),
    );
}

pub fn seconds<T>(function: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(function());
    start.elapsed().as_secs_f64()
}

/// The times of two functions in each round.
pub fn in_turns<T>(rounds: usize, functions: [&dyn Fn() -> T; 2]) -> Vec<[f64; 2]> {
    (0..rounds).map(|_| functions.map(seconds)).collect()
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The time on all processors, of the process and its children.
    pub processor_seconds: f64,
    /// The peak resident size.
    pub bytes: f64,
}

/// Runs a process, and drops its output.
pub fn cost(command: &Command) -> Cost {
    let mut timed = harness::wrapped(&["time", "--quiet", "--format=%U %S %M"], command);
    let start = Instant::now();
    let output = timed
        .stdout(Stdio::null())
        .output()
        .expect("GNU time is installed");
    let seconds = start.elapsed().as_secs_f64();
    let messages = String::from_utf8_lossy(&output.stderr);
    // The command exits with 1 for findings, which the real switch has, and for differences.
    let is_done =
        output.status.success() || (output.status.code() == Some(1) && !messages.contains("error"));
    assert!(is_done, "{command:?}: {messages}");
    let figures = messages.lines().last().unwrap_or_default().split(' ');
    let figures: Vec<f64> = figures.filter_map(|figure| figure.parse().ok()).collect();
    let [user, system, kibibytes] = figures[..] else {
        panic!("time has not printed its figures: {messages}");
    };
    Cost {
        seconds,
        processor_seconds: user + system,
        bytes: kibibytes * 1024.0,
    }
}

/// The times of some processes in each round.
pub fn processes<const N: usize>(rounds: usize, commands: [&Command; N]) -> Vec<[f64; N]> {
    (0..rounds)
        .map(|_| commands.map(|command| cost(command).seconds))
        .collect()
}

/// Runs a command that starts cachegrind, and returns the count of instructions that cachegrind prints.
pub fn instructions(command: &mut Command) -> f64 {
    let output = command
        .stdout(Stdio::null())
        .output()
        .expect("valgrind is installed");
    let messages = String::from_utf8_lossy(&output.stderr);
    let count = messages
        .lines()
        .find_map(|line| line.split_once("refs:"))
        .map(|line| line.1.trim().replace(',', ""));
    count
        .and_then(|count| count.parse().ok())
        .unwrap_or_else(|| panic!("{messages}"))
}
