//! Runs a program to its end.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::repository::root;

/// What a program has left behind.
#[derive(Debug)]
pub struct Ended {
    /// Its exit status, or -1 if a signal ended it.
    pub status: i32,
    /// Its standard output.
    pub out: String,
    /// Its standard error.
    pub err: String,
}

/// Runs a command that may fail, with `input` as its standard input.
pub fn run(command: &mut Command, input: &[u8]) -> Ended {
    let spawned = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child = spawned.unwrap_or_else(|error| {
        panic!("{command:?}: {error}; scripts/test installs what tests need")
    });
    let written = child.stdin.take().expect("it is piped").write_all(input);
    if let Err(error) = written {
        // A program may end without reading.
        assert_eq!(error.kind(), ErrorKind::BrokenPipe, "{command:?}: {error}");
    }
    let output = child.wait_with_output().expect("it was started");
    Ended {
        status: output.status.code().unwrap_or(-1),
        out: String::from_utf8_lossy(&output.stdout).into(),
        err: String::from_utf8_lossy(&output.stderr).into(),
    }
}

/// The standard output of a command that must exit with 0, and report no bug of a dissector.
pub fn succeed(command: &mut Command) -> String {
    let ended = run(command, b"");
    let has_bug = ended.err.contains("Dissector bug") || ended.err.contains("panicked");
    assert!(ended.status == 0 && !has_bug, "{command:?}: {ended:#?}");
    ended.out
}

/// `command`, in its folder and environment, as the arguments of `wrapper`.
pub fn wrapped(wrapper: &[&str], command: &Command) -> Command {
    let mut outer = Command::new(wrapper[0]);
    outer
        .args(&wrapper[1..])
        .arg(command.get_program())
        .args(command.get_args())
        .current_dir(command.get_current_dir().unwrap_or(root()));
    for (name, value) in command.get_envs() {
        if let Some(value) = value {
            outer.env(name, value);
        }
    }
    outer
}

/// Waits for something that another process does. `what` names it if that never comes.
#[track_caller]
pub fn wait_until(what: &str, mut has_come: impl FnMut() -> bool) {
    const PATIENCE: Duration = Duration::from_secs(60);
    let start = Instant::now();
    while !has_come() {
        assert!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        thread::sleep(Duration::from_millis(10));
    }
}
