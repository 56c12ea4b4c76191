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
    let verdict = |word, bound, is_met| format!("{word} {bound}{}", if is_met { "" } else { " MISSED" });
    let target = match target {
        Target::AtMost(bound) => verdict("at most", bound, figure <= bound),
        Target::AtLeast(bound) => verdict("at least", bound, figure >= bound),
        Target::None => String::new(),
    };
    println!("  {name:<56} {figure:>7.2}  {target:<20} {detail}");
}

/// Prints `ours ÷ theirs`, of two times in seconds.
pub fn ratio(name: &str, [ours, theirs]: [f64; 2], target: Target) {
    let (scale, unit) = if ours.max(theirs) < 0.002 { (1e6, "µs") } else { (1e3, "ms") };
    report(name, ours / theirs, target, &format!("{:.1} ÷ {:.1} {unit}", ours * scale, theirs * scale));
}

/// The least time of each function. They take turns, so that both meet the same noise.
pub fn in_turns<T>(rounds: usize, functions: [&dyn Fn() -> T; 2]) -> [f64; 2] {
    let mut least = [f64::MAX; 2];
    for side in (0..rounds).flat_map(|_| [0, 1]) {
        let start = Instant::now();
        black_box(functions[side]());
        least[side] = least[side].min(start.elapsed().as_secs_f64());
    }
    least
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The peak resident size.
    pub bytes: f64,
}

/// The least cost of each process over some rounds, in which they take turns. Their output is dropped.
pub fn processes<const N: usize>(rounds: usize, commands: [&Command; N]) -> [Cost; N] {
    let mut least = [Cost { seconds: f64::MAX, bytes: f64::MAX }; N];
    for side in (0..rounds).flat_map(|_| 0..N) {
        let mut timed = harness::wrapped(&["time", "--quiet", "--format=%M"], commands[side]);
        let start = Instant::now();
        let output = timed.stdout(Stdio::null()).output().expect("GNU time is installed");
        let (seconds, messages) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
        // The command exits with 1 for findings, which the real switch has.
        let is_done =
            output.status.success() || (output.status.code() == Some(1) && messages.contains("warning"));
        assert!(is_done, "{:?}: {messages}", commands[side]);
        let kibibytes: f64 =
            messages.lines().last().and_then(|line| line.parse().ok()).expect("time prints the size");
        least[side] = Cost {
            seconds: least[side].seconds.min(seconds),
            bytes: least[side].bytes.min(kibibytes * 1024.0),
        };
    }
    least
}

/// The count that cachegrind prints, for a command that runs it.
pub fn instructions(command: &mut Command) -> f64 {
    let output = command.stdout(Stdio::null()).output().expect("valgrind is installed");
    let messages = String::from_utf8_lossy(&output.stderr);
    let count =
        messages.lines().find_map(|line| line.split_once("refs:")).map(|line| line.1.trim().replace(',', ""));
    count.and_then(|count| count.parse().ok()).unwrap_or_else(|| panic!("{messages}"))
}
