//! `yangcbor tap`: stands between a switch and its client, and records the line.
//!
//! ```text
//! device ◀──▶ relay ◀──▶ listener, pty
//!               └──▶ backlog ──▶ recorder ──▶ output
//! ```

mod backlog;
mod device;
mod events;
pub mod listener;
mod output;
mod polled;
pub mod ports;
#[cfg(unix)]
mod pty;
mod recorder;
mod relay;
mod session;
mod signals;

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Result, anyhow};

use crate::outcome::Outcome;
use session::Session;

pub const DEFAULT_BAUD: u32 = 115_200;

/// Relay between a switch's serial line and its client, and record the line as a capture
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor tap /dev/ttyACM0 --output switch.pcapng
  mup1cc -d termhub://127.0.0.1:4000 -m get
  yangcbor tap lab-server:7001 --pty /tmp/switch --output - | wireshark -k -i -")]
pub struct Arguments {
    /// A serial port, or HOST:PORT of a terminal server
    device: String,

    #[command(flatten)]
    options: Options,

    /// The pcapng file to write; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

/// What Wireshark's dialog sets too.
#[derive(clap::Args)]
pub struct Options {
    /// The serial port's speed
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BAUD, value_parser = clap::value_parser!(u32).range(1..))]
    baud: u32,

    /// Where clients connect; a port alone is on loopback [default: 127.0.0.1:4000, unless there is --pty]
    #[arg(long, value_name = "ADDRESS:PORT", value_parser = listener::parse)]
    listen: Option<SocketAddr>,

    /// Offer clients a pseudo-terminal, through a link of this name
    #[arg(long, value_name = "LINK")]
    pty: Option<PathBuf>,
}

impl Options {
    pub fn session(&self, device: String, output: PathBuf) -> Result<Session> {
        let listen = match (self.listen, &self.pty) {
            (None, None) => {
                Some(listener::parse(listener::DEFAULT).map_err(|error| anyhow!(error))?)
            }
            (listen, _) => listen,
        };
        Ok(Session {
            device,
            baud: self.baud,
            listen,
            pty: self.pty.clone(),
            output,
            is_for_wireshark: false,
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let Arguments {
        device,
        options,
        output,
    } = arguments;
    options.session(device.clone(), output.clone())?.run()
}
