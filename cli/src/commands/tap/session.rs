//! One run of the tap, from opening the device to the last block of the capture.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use anyhow::Result;

use super::backlog::Backlog;
use super::events::{Event, Events};
use super::output::Output;
use super::recorder::{Recorder, Totals};
use super::relay::Relay;
use super::{device, listener, ports, signals};
use crate::outcome::{Outcome, is_closed_pipe};
use crate::recording::{Line, Recording};
use crate::terminal::{self, counted, short_list};

pub struct Session {
    pub device: String,
    pub baud: u32,
    pub listen: Option<SocketAddr>,
    pub pty: Option<PathBuf>,
    pub output: PathBuf,
    /// Whether the tap runs as an extcap. Wireshark shows any message as an error, and the port
    /// must be free once Wireshark is gone.
    pub is_for_wireshark: bool,
}

impl Session {
    pub fn run(&self) -> Result<Outcome> {
        let device = device::open(&self.device, self.baud)?;
        let is_stopping = signals::stop_flag()?;
        let listener = self.listen.map(listener::bind).transpose()?;
        let (sender, receiver) = mpsc::channel();
        let events = Events(sender);
        let backlog = Arc::new(Backlog::default());
        let relay = Relay::new(
            device.writer,
            device.line.clone(),
            backlog.clone(),
            events.clone(),
        );
        let _link = self
            .pty
            .as_deref()
            .map(|link| offer_pty(link, &relay))
            .transpose()?;
        // The output is opened after all else that can fail, so that a failure leaves an earlier
        // capture as it is.
        let output = Output::open(&self.output)?;
        warn_of_other_readers(&device.line);
        let recorder = Recorder::start(backlog, Recording::new(device.line)?, output, events);

        let mut ways_in = Vec::from_iter(self.pty.iter().map(|link| link.display().to_string()));
        if let Some(listener) = listener {
            ways_in.push(format!("termhub://{}", listener.local_addr()?));
            let relay = relay.clone();
            thread::spawn(move || listener::serve(&listener, &relay));
        }
        thread::spawn(move || relay.serve_device(device.reader));
        let ways_in = ways_in.join(" or ");
        self.note(format!(
            "relaying {}; point your client at {ways_in}. Ctrl-C stops",
            self.device
        ));

        let mut outcome = Outcome::Clean;
        let ending = self.watch(&receiver, &is_stopping, &mut outcome);
        let totals = recorder.finish();
        drop(device.claim);
        for event in receiver.try_iter() {
            // The device's other direction has failed too, or the capture's last write.
            let _ = self.say(event, &mut outcome);
        }
        let outcome = outcome.max(self.say_totals(&totals));
        ending.map(|()| outcome)
    }

    /// Says what happens, until it is time to stop. An error means that the device has failed.
    fn watch(
        &self,
        events: &Receiver<Event>,
        is_stopping: &AtomicBool,
        outcome: &mut Outcome,
    ) -> Result<()> {
        while !is_stopping.load(Ordering::Relaxed) {
            if let Ok(event) = events.recv_timeout(Duration::from_millis(50)) {
                if self.is_for_wireshark && matches!(event, Event::CaptureEnded(_)) {
                    return Ok(());
                }
                self.say(event, outcome)?;
            }
        }
        Ok(())
    }

    fn say(&self, event: Event, outcome: &mut Outcome) -> Result<()> {
        match event {
            Event::Note(text) => self.note(text),
            Event::Loss(text) => {
                terminal::say("warning", text);
                *outcome = Outcome::Findings.max(*outcome);
            }
            Event::CaptureEnded(_) if self.is_for_wireshark => {}
            Event::CaptureEnded(error) => {
                let cause = if is_closed_pipe(&error) {
                    "the capture's reader has gone".into()
                } else {
                    format!("cannot write the capture: {error}")
                };
                terminal::say(
                    "warning",
                    format_args!("{cause}; the line is still relayed, but no longer recorded"),
                );
                *outcome = Outcome::Findings.max(*outcome);
            }
            Event::DeviceGone(error) => return Err(error),
        }
        Ok(())
    }

    fn say_totals(&self, totals: &Totals) -> Outcome {
        let relayed = counted(totals.relayed, "byte");
        match totals.relayed - totals.written {
            0 => self.note(format!("relayed and recorded {relayed}")),
            // Wireshark has stopped reading because its user has said so, and any gap is in the capture.
            _ if self.is_for_wireshark => {}
            lost => {
                terminal::say(
                    "warning",
                    format_args!("relayed {relayed}, of which the capture lacks {lost}"),
                );
                return Outcome::Findings;
            }
        }
        Outcome::Clean
    }

    fn note(&self, text: String) {
        if !self.is_for_wireshark {
            terminal::say("note", text);
        }
    }
}

/// Warns of other programs that have the port open. Most programs do not lock a port, so opening it
/// proves nothing.
fn warn_of_other_readers(line: &Line) {
    // Whoever makes a pseudo-terminal commonly keeps both its ends.
    if let Line::SerialPort(path) = line
        && Path::new(path).parent() == Some(Path::new("/dev"))
        && let holders @ [_, ..] = &ports::holders(path)[..]
    {
        let holders = short_list(holders);
        terminal::say(
            "warning",
            format_args!(
                "{path} is also open in {holders}; close that, or it will take some of the device's bytes"
            ),
        );
    }
}

#[cfg(unix)]
fn offer_pty(path: &Path, relay: &Arc<Relay>) -> Result<super::pty::Link> {
    let (link, reader) = super::pty::open(path)?;
    let writer = reader.try_clone()?;
    let name = format!("the client on {}", path.display());
    let relay = relay.clone();
    thread::spawn(move || relay.serve_client(&name, reader, writer));
    Ok(link)
}

#[cfg(not(unix))]
fn offer_pty(_: &Path, _: &Arc<Relay>) -> Result<()> {
    anyhow::bail!("this system has no pseudo-terminals; use --listen")
}
