//! A running `yangcbor tap`.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, ChildStdout, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::home::Home;
use crate::process::Ended;
use crate::programs::command;

/// It is killed if it is dropped while it runs.
pub struct Tap {
    child: Child,
    messages: BufReader<ChildStderr>,
    address: String,
}

impl Tap {
    /// Returns once it relays. It listens on a free port of the loopback address.
    pub fn start(home: &Home, device: impl AsRef<OsStr>, options: &[&str]) -> Self {
        let mut child = home
            .plain(command())
            .args([OsStr::new("tap"), device.as_ref()])
            .args(["--listen", "0"])
            .args(options)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("the command is built");
        let mut tap = Self {
            messages: BufReader::new(child.stderr.take().expect("it is piped")),
            child,
            address: String::new(),
        };
        let greeting = tap.wait_for("termhub://");
        let address = greeting
            .rsplit("termhub://")
            .next()
            .and_then(|rest| rest.split(". ").next());
        tap.address = address.expect("an address").into();
        tap
    }

    /// The next line on its standard error that has `words`.
    pub fn wait_for(&mut self, words: &str) -> String {
        let mut before = String::new();
        for line in (&mut self.messages).lines().map_while(Result::ok) {
            if line.contains(words) {
                return line;
            }
            before += &line;
        }
        panic!("the tap has ended without {words:?}, after {before:?}");
    }

    /// A new client.
    pub fn connect(&self) -> TcpStream {
        let client = TcpStream::connect(&self.address).expect("it listens");
        client.set_nodelay(true).expect("it is TCP");
        client
    }

    /// Its standard output, which nothing else reads.
    pub fn output(&mut self) -> ChildStdout {
        self.child.stdout.take().expect("it is taken once")
    }

    /// Presses Ctrl-C.
    pub fn interrupt(self) -> Ended {
        kill_process(Pid::from_child(&self.child), Signal::INT).expect("it is ours");
        self.wait()
    }

    /// Waits for its end, and returns what it has said since the last line that was waited for.
    pub fn wait(mut self) -> Ended {
        let mut err = String::new();
        self.messages.read_to_string(&mut err).expect("text");
        let status = self.child.wait().expect("it was started");
        Ended {
            status: status.code().unwrap_or(-1),
            out: String::new(),
            err,
        }
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        // It has mostly ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
