//! Passes a pipe on to tshark, after the command has read the pipe's start to learn its kind.

use std::io;
use std::process::ChildStdin;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use crate::input::Input;
use crate::outcome::consumer_has_gone;

/// A thread that copies. Nothing waits for it, because a live pipe may outlast tshark.
pub struct Feeder(Receiver<io::Error>);

impl Feeder {
    pub fn start(input: Input, mut tshark: ChildStdin) -> Self {
        let (sender, errors) = mpsc::channel();
        thread::spawn(move || {
            // The error is sent before tshark's input closes, and so before tshark can end for that reason.
            if let Err(error) = io::copy(&mut input.into_stream(), &mut tshark) {
                let _ = sender.send(error);
            }
        });
        Self(errors)
    }

    /// Fails if the pipe could not be read. It is called after tshark has ended.
    pub fn result(self) -> io::Result<()> {
        match self.0.try_recv() {
            Ok(error) if !consumer_has_gone(&error) => Err(error),
            _ => Ok(()),
        }
    }
}
