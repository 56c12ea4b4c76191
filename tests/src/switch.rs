//! A serial line with nothing at its far end but the test: a pseudo-terminal.

use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::thread;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions};

/// To drop it, and each clone of its `line`, is to unplug it.
pub struct MockSwitch {
    /// What a program opens as the serial port. Anyone may.
    pub port: PathBuf,
    /// The switch's end.
    pub line: File,
    /// Without it, a read of `line` would fail while no program has the port.
    _port_kept_open: File,
}

impl Default for MockSwitch {
    fn default() -> Self {
        Self::plug_in().expect("a pseudo-terminal")
    }
}

impl MockSwitch {
    fn plug_in() -> std::io::Result<Self> {
        let line = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        pty::grantpt(&line)?;
        pty::unlockpt(&line)?;
        let port = PathBuf::from(&*pty::ptsname(&line, Vec::new())?.to_string_lossy());
        fs::set_permissions(&port, Permissions::from_mode(0o666))?;
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let kept_open = rustix::fs::open(&port, flags, Mode::empty())?;
        let mut settings = termios::tcgetattr(&kept_open)?;
        settings.make_raw();
        termios::tcsetattr(&kept_open, OptionalActions::Now, &settings)?;
        Ok(Self {
            port,
            line: line.into(),
            _port_kept_open: kept_open.into(),
        })
    }
}

/// Writes `bytes` at one end of a line, and checks that they arrive unchanged at the other.
pub fn send(from: &mut (impl Write + Send), to: &mut impl Read, bytes: &[u8]) {
    let mut arrived = vec![0; bytes.len()];
    thread::scope(|scope| {
        scope.spawn(|| from.write_all(bytes).unwrap());
        to.read_exact(&mut arrived).unwrap();
    });
    assert_eq!(arrived, bytes);
}
