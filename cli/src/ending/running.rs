//! Another program, which is ended if this command is.

use std::io;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::{Undo, lock, signals, uninterrupted};

/// A program that has been started. Dropping this value kills the program.
pub struct Running {
    pub stdin: Option<ChildStdin>,
    pub stdout: Option<ChildStdout>,
    pub stderr: Option<ChildStderr>,
    child: Arc<Mutex<Child>>,
    _kill: Undo,
}

impl Running {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        signals::end_with_this_thread(command);
        let held = uninterrupted();
        let mut child = command.spawn()?;
        let (stdin, stdout, stderr) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let child = Arc::new(Mutex::new(child));
        let to_kill = child.clone();
        let kill = held.add(move || {
            // The program has mostly ended already.
            let mut child = lock(&to_kill);
            let _ = child.kill().and_then(|()| child.wait());
        });
        Ok(Self {
            stdin,
            stdout,
            stderr,
            child,
            _kill: kill,
        })
    }

    /// Waits for a program that has closed its output. It polls, so that a signal can still kill it.
    pub fn wait(self) -> io::Result<ExitStatus> {
        loop {
            let status = lock(&self.child).try_wait()?;
            match status {
                Some(status) => return Ok(status),
                None => thread::sleep(Duration::from_millis(1)),
            }
        }
    }
}
