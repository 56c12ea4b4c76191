//! The pseudo-terminal that a client opens in the serial port's place.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions, QueueSelector};

/// The link to the client's end. The link is removed when this value is dropped.
pub struct Link(PathBuf);

impl Drop for Link {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// The tap's end. While no client has the other end open, this end reads nothing and drops what is written,
/// as a real port does.
pub struct Master {
    file: File,
    client_end: PathBuf,
    /// Whether the client's end may hold bytes that no client has read.
    has_sent: Arc<AtomicBool>,
}

pub fn open(link: &Path) -> Result<(Link, Master)> {
    // A tap that was killed has left its link, which leads nowhere until the number is used again.
    if link.is_symlink() && !link.exists() {
        fs::remove_file(link).with_context(|| link.display().to_string())?;
    }
    let master = make().context("cannot make a pseudo-terminal")?;
    match symlink(&master.client_end, link) {
        Ok(()) => Ok((Link(link.into()), master)),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!(
                "{} exists already; remove it, or give --pty another name",
                link.display()
            )
        }
        Err(error) => {
            Err(error).with_context(|| format!("cannot make the link {}", link.display()))
        }
    }
}

fn make() -> io::Result<Master> {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    pty::grantpt(&master)?;
    pty::unlockpt(&master)?;
    let name = pty::ptsname(&master, Vec::new())?;
    // Without raw mode, a client that sets nothing would have its bytes changed, and the device's
    // bytes echoed.
    let client_end = rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
    let mut settings = termios::tcgetattr(&client_end)?;
    settings.make_raw();
    termios::tcsetattr(&client_end, OptionalActions::Now, &settings)?;
    rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
    Ok(Master {
        file: master.into(),
        client_end: OsStr::from_bytes(name.as_bytes()).into(),
        has_sent: Arc::default(),
    })
}

impl Master {
    pub fn try_clone(&self) -> io::Result<Self> {
        Ok(Self {
            file: self.file.try_clone()?,
            client_end: self.client_end.clone(),
            has_sent: self.has_sent.clone(),
        })
    }

    /// Drops the bytes that no client has read. The next client would take them for its own answer.
    fn discard_unread(&self) -> io::Result<()> {
        let client_end = rustix::fs::open(
            &self.client_end,
            OFlags::RDWR | OFlags::NOCTTY,
            Mode::empty(),
        )?;
        Ok(termios::tcflush(client_end, QueueSelector::IFlush)?)
    }

    /// Waits until the terminal is ready. It returns at once while there is no client.
    fn wait_for(&self, wanted: PollFlags) -> io::Result<PollFlags> {
        let mut files = [PollFd::new(&self.file, wanted)];
        poll(&mut files, None)?;
        Ok(files[0].revents())
    }
}

impl Read for Master {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// How often to look for a client, because nothing announces that one has opened its end.
        const BETWEEN_LOOKS: Duration = Duration::from_millis(2);
        loop {
            if self.wait_for(PollFlags::IN)?.contains(PollFlags::IN)
                && let Ok(length @ 1..) = self.file.read(buffer)
            {
                return Ok(length);
            }
            if self.has_sent.swap(false, Ordering::Relaxed) {
                // A client that has just come may have locked its end. That client then gets the
                // unread bytes.
                let _ = self.discard_unread();
            }
            thread::sleep(BETWEEN_LOOKS);
        }
    }
}

impl Write for Master {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.wait_for(PollFlags::OUT)?.contains(PollFlags::HUP) {
            return Ok(bytes.len());
        }
        self.has_sent.store(true, Ordering::Relaxed);
        match self.file.write(bytes) {
            // The client has just left.
            Err(error) if error.kind() != ErrorKind::WouldBlock => Ok(bytes.len()),
            other => other,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
