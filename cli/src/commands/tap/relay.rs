//! Passes bytes between the device and its clients, and offers each to the capture first.
//!
//! Each direction of each connection has a thread, so that none waits for another.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use line_logs::Direction;

use super::backlog::{Backlog, Offer};
use super::device;
use super::events::{Event, Events};
use crate::ending::lock;
use crate::recording::Line;

/// How much of the device's output may wait for one client.
const MOST_QUEUED: usize = 16 << 20;

pub struct Relay {
    to_device: Mutex<Box<dyn Write + Send>>,
    line: Line,
    clients: Mutex<Vec<Client>>,
    backlog: Arc<Backlog>,
    pub events: Events,
}

/// The way to one client's writing thread.
struct Client {
    name: String,
    queue: Sender<Vec<u8>>,
    queued: Arc<AtomicUsize>,
    is_behind: bool,
}

impl Relay {
    pub fn new(
        to_device: Box<dyn Write + Send>,
        line: Line,
        backlog: Arc<Backlog>,
        events: Events,
    ) -> Arc<Self> {
        Arc::new(Self {
            to_device: Mutex::new(to_device),
            line,
            clients: Mutex::default(),
            backlog,
            events,
        })
    }

    /// Gives every client what the device sends, until the device is gone.
    pub fn serve_device(&self, mut from_device: impl Read) {
        let cause = copy(&mut from_device, |bytes| {
            if self.record(Direction::FromDevice, bytes) {
                lock(&self.clients).retain_mut(|client| client.send(bytes, &self.events));
            }
        });
        self.lose_device(&cause);
    }

    /// Serves one client until it leaves.
    pub fn serve_client(
        &self,
        name: &str,
        mut reader: impl Read,
        writer: impl Write + Send + 'static,
    ) {
        /// A client may close its sending half, and still wait for the answer.
        const LINGER: Duration = Duration::from_secs(5);
        let (queue, waiting) = mpsc::channel();
        let queued = Arc::new(AtomicUsize::new(0));
        lock(&self.clients).push(Client {
            name: name.into(),
            queue,
            queued: queued.clone(),
            is_behind: false,
        });
        let count = queued.clone();
        thread::spawn(move || deliver(&waiting, &count, writer));

        copy(&mut reader, |bytes| {
            let mut to_device = lock(&self.to_device);
            if self.record(Direction::ToDevice, bytes)
                && let Err(cause) = write_patiently(&mut *to_device, bytes)
            {
                self.lose_device(&cause);
            }
        });
        self.events.send(Event::Note(format!("{name} has left")));
        thread::sleep(LINGER);
        lock(&self.clients).retain(|client| !Arc::ptr_eq(&client.queued, &queued));
    }

    /// Offers bytes to the capture. Returns false once the tap is stopping, because what is no
    /// longer recorded is not relayed either.
    fn record(&self, direction: Direction, bytes: &[u8]) -> bool {
        let offer = self.backlog.offer(direction, bytes);
        if offer == Offer::FirstDropped {
            let text = "the capture is read too slowly, so it has a gap from here; the line is still relayed";
            self.events.send(Event::Loss(text.into()));
        }
        offer != Offer::Refused
    }

    fn lose_device(&self, cause: &io::Error) {
        self.events
            .send(Event::DeviceGone(device::gone(&self.line, cause)));
    }
}

impl Client {
    /// Queues bytes for the client. Returns false if the client's thread has ended.
    fn send(&mut self, bytes: &[u8], events: &Events) -> bool {
        let queued = self.queued.load(Ordering::Relaxed);
        let was_behind = self.is_behind;
        self.is_behind = queued > if was_behind { 0 } else { MOST_QUEUED };
        if self.is_behind {
            if !was_behind {
                let text = format!(
                    "{} does not read, and so misses the device's bytes until it does",
                    self.name
                );
                events.send(Event::Loss(text));
            }
            return true;
        }
        self.queued.fetch_add(bytes.len(), Ordering::Relaxed);
        self.queue.send(bytes.into()).is_ok()
    }
}

fn deliver(waiting: &Receiver<Vec<u8>>, queued: &AtomicUsize, mut writer: impl Write) {
    for bytes in waiting {
        if write_patiently(&mut writer, &bytes).is_err() {
            return;
        }
        queued.fetch_sub(bytes.len(), Ordering::Relaxed);
    }
}

fn is_worth_another_try(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::WouldBlock
    )
}

/// Hands `take` each read, and returns why there are no more.
fn copy(reader: &mut impl Read, mut take: impl FnMut(&[u8])) -> io::Error {
    let mut buffer = [0; 16 << 10];
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return ErrorKind::UnexpectedEof.into(),
            Ok(length) => take(&buffer[..length]),
            Err(error) if is_worth_another_try(&error) => {}
            Err(error) => return error,
        }
    }
}

fn write_patiently(writer: &mut impl Write, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match writer.write(bytes) {
            Ok(length) => bytes = &bytes[length..],
            Err(error) if is_worth_another_try(&error) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
