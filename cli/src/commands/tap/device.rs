//! Opens the serial port or the terminal server, and says what to do where that fails.

use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use serialport::SerialPort;

use super::polled::Polled;
use super::ports;
use crate::recording::Line;
use crate::terminal::short_list;

pub struct Device {
    pub reader: Box<dyn Read + Send>,
    pub writer: Box<dyn Write + Send>,
    pub line: Line,
    /// A handle that holds the port. Dropping it lets other programs open the port again. The
    /// threads' handles are never dropped.
    pub claim: Option<Box<dyn SerialPort>>,
}

pub fn open(name: &str, baud: u32) -> Result<Device> {
    match terminal_server(name) {
        Some(address) => connect(address),
        None => open_port(name, baud),
    }
}

/// What to say when a device that was open fails.
pub fn gone(line: &Line, cause: &io::Error) -> anyhow::Error {
    match line {
        Line::TerminalServer { server, .. } => anyhow!(
            "the terminal server {server} has ended the connection ({cause}); \
             check that no other client has its port, and start again"
        ),
        Line::SerialPort(name) => {
            anyhow!("{name} was unplugged or has failed; plug it in, and start again")
        }
        Line::Unnamed => anyhow!("the device is gone: {cause}"),
    }
}

/// Returns the `HOST:PORT` in a device's name, also if that is written as the vendor's clients do.
fn terminal_server(name: &str) -> Option<&str> {
    let address = name.strip_prefix("termhub://").unwrap_or(name);
    let (host, port) = address.rsplit_once(':')?;
    let is_address = port.parse::<u16>().is_ok() && !host.contains(['/', '\\']);
    is_address.then_some(address)
}

fn connect(address: &str) -> Result<Device> {
    const PATIENCE: Duration = Duration::from_secs(10);
    let mut stream = Err(io::Error::other("it has no address"));
    let candidates = address.to_socket_addrs();
    for candidate in
        candidates.with_context(|| format!("cannot find the terminal server {address}"))?
    {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&candidate, PATIENCE));
    }
    let stream = stream.map_err(|error| {
        anyhow!(
            "cannot connect to the terminal server {address}: {error}; \
             check its address and port, and that no other client has that port"
        )
    })?;
    stream.set_nodelay(true)?;
    Ok(Device {
        line: Line::TerminalServer {
            own: stream.local_addr()?,
            server: stream.peer_addr()?,
        },
        reader: Box::new(stream.try_clone()?),
        writer: Box::new(stream),
        claim: None,
    })
}

fn open_port(path: &str, baud: u32) -> Result<Device> {
    // A write that runs out of time may have sent any part of its bytes.
    const PATIENCE: Duration = Duration::from_secs(3600);
    let opened = serialport::new(path, baud).timeout(PATIENCE).open();
    let mut port = opened.map_err(|error| explain(path, baud, &error))?;
    let line = Line::SerialPort(short_name(path));
    let (reader, writer) = (port.try_clone()?, port.try_clone()?);
    if cfg!(windows) {
        // Other systems raise the control lines on opening, and some USB devices are silent until
        // then. Not every port has such lines.
        let _ = port.write_data_terminal_ready(true);
        let _ = port.write_request_to_send(true);
        return Ok(Device {
            reader: Box::new(Polled(reader)),
            writer: Box::new(Polled(writer)),
            line,
            claim: Some(port),
        });
    }
    Ok(Device {
        reader,
        writer,
        line,
        claim: Some(port),
    })
}

/// The name of a port in the capture. A link in `/dev/serial/by-id` is too long for that, and a
/// pseudo-terminal's number too short.
fn short_name(path: &str) -> String {
    if cfg!(windows) {
        return path.trim_start_matches(r"\\.\").to_uppercase();
    }
    match fs::canonicalize(path) {
        Ok(real) if real.parent() == Some(Path::new("/dev")) => real.display().to_string(),
        _ => path.into(),
    }
}

fn explain(path: &str, baud: u32, error: &serialport::Error) -> anyhow::Error {
    use serialport::ErrorKind::{InvalidInput, Io, NoDevice};
    // Windows gives one kind of error for a port that is missing and for one that is busy.
    let is_unlisted = || {
        let mut listed = ports::all().into_iter();
        !listed.any(|port| short_name(&port.path) == short_name(path))
    };
    let is_missing = error.kind == Io(ErrorKind::NotFound) || (cfg!(windows) && is_unlisted());
    match error.kind {
        _ if Path::new(path).is_file() => {
            anyhow!("{path} is a file and no serial port; `yangcbor import` reads a log")
        }
        _ if is_missing => {
            let others: Vec<_> = ports::all().into_iter().map(|port| port.path).collect();
            let choice = match others[..] {
                [] => "this machine has no serial port now".into(),
                _ => format!("this machine has {}", short_list(&others)),
            };
            anyhow!("{path} does not exist; plug the board in, or name another port ({choice})")
        }
        NoDevice => match &ports::holders(path)[..] {
            [] => anyhow!(
                "{path} is busy; close the program that has it open, and point that at the tap"
            ),
            holders => anyhow!(
                "{path} is busy; close {}, and point your client at the tap",
                short_list(holders)
            ),
        },
        Io(ErrorKind::PermissionDenied) => match ports::group(path) {
            Some(group) => anyhow!(
                "no permission to open {path}; join its group with \
                 `sudo usermod -aG {group} $USER`, and log in again"
            ),
            None => anyhow!(
                "no permission to open {path}; have its owner let you read and write it \
                 (serial ports mostly belong to the group dialout)"
            ),
        },
        InvalidInput => anyhow!("{path} cannot run at {baud} baud: {error}; try another --baud"),
        _ => anyhow!("cannot open {path} as a serial port: {error}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_and_a_port_are_a_terminal_server() {
        assert_eq!(terminal_server("termhub://lab:4000"), Some("lab:4000"));
        assert_eq!(terminal_server("[::1]:4000"), Some("[::1]:4000"));
        for port in ["COM3", "/dev/ttyACM0", "/dev/serial/by-path/usb-0:2:1"] {
            assert_eq!(terminal_server(port), None);
        }
    }
}
