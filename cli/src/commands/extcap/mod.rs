//! The tap as a capture interface. Wireshark runs the copy of this command in its extcap folder.

mod answers;

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use clap::Parser;

use crate::commands::tap::{self, ports};
use crate::outcome::Outcome;
use crate::terminal;
pub use answers::ANY_DEVICE;

#[derive(Parser)]
#[command(name = "yangcbor")]
struct Arguments {
    #[arg(long)]
    extcap_interfaces: bool,
    #[arg(long, num_args = 0..=1, require_equals = true)]
    extcap_version: Option<Option<String>>,
    #[arg(long)]
    extcap_interface: Option<String>,
    #[arg(long)]
    extcap_dlts: bool,
    #[arg(long)]
    extcap_config: bool,
    #[arg(long, allow_hyphen_values = true)]
    extcap_capture_filter: Option<String>,
    #[arg(long)]
    capture: bool,
    #[arg(long)]
    fifo: Option<PathBuf>,
    #[arg(long)]
    device: Option<String>,
    #[command(flatten)]
    options: tap::Options,
}

/// Whether the arguments are Wireshark's, which never start with a subcommand.
pub fn is_called() -> bool {
    let first = env::args_os().nth(1).unwrap_or_default();
    let first = first.to_string_lossy();
    first.starts_with("--extcap-") || first == "--capture"
}

pub fn run() -> Result<Outcome> {
    let arguments = Arguments::parse_from(without_empty_settings(env::args_os().collect()));
    let interface = arguments.extcap_interface.as_deref().unwrap_or(ANY_DEVICE);
    let has_filter = arguments.extcap_capture_filter.is_some();
    const NO_FILTER: &str = "a serial line takes no capture filter; use a display filter";
    if arguments.capture {
        let result = match has_filter {
            true => Err(anyhow!(NO_FILTER)),
            false => capture(&arguments, interface),
        };
        return result.or_else(|error| {
            terminal::complain(&error);
            #[cfg(unix)]
            arguments.fifo.iter().for_each(|fifo| release_reader(fifo));
            Ok(Outcome::Failure)
        });
    }
    terminal::print(&if arguments.extcap_interfaces {
        answers::interfaces(&ports::all())
    } else if arguments.extcap_dlts {
        answers::link_types()
    } else if arguments.extcap_config {
        answers::dialog(interface)
    } else if has_filter {
        format!("{NO_FILTER}\n")
    } else if arguments.extcap_version.is_some() {
        answers::version()
    } else {
        String::new()
    })?;
    Ok(Outcome::Clean)
}

/// Removes the options of the dialog's empty boxes, which Wireshark may pass with an empty value or
/// with none.
fn without_empty_settings(given: Vec<OsString>) -> Vec<OsString> {
    const SETTINGS: [&str; 5] = [
        "--device",
        "--baud",
        "--listen",
        "--pty",
        "--extcap-capture-filter",
    ];
    let mut kept = Vec::new();
    let mut given = given.into_iter().filter(|word| !word.is_empty()).peekable();
    while let Some(word) = given.next() {
        let has_value = given
            .peek()
            .is_some_and(|next| !next.to_string_lossy().starts_with("--"));
        if has_value || !SETTINGS.iter().any(|setting| word == *setting) {
            kept.push(word);
        }
    }
    kept
}

fn capture(arguments: &Arguments, interface: &str) -> Result<Outcome> {
    let fifo = arguments.fifo.clone().context("--capture needs --fifo")?;
    let device = match &arguments.device {
        Some(device) => device.clone(),
        None if interface == ANY_DEVICE => anyhow::bail!(
            "name the device in the interface's dialog, or with -o extcap.yangcbor.device:DEVICE"
        ),
        None => {
            let mut all = ports::all().into_iter();
            let port = all.find(|port| answers::interface_of(port) == interface);
            port.with_context(|| format!("the port of {interface} is gone; plug the board in"))?
                .path
        }
    };
    let mut session = arguments.options.session(device, fifo)?;
    session.is_for_wireshark = true;
    session.run()
}

/// Opens and closes Wireshark's pipe. dumpcap would wait for ever at one that no writer has opened.
#[cfg(unix)]
fn release_reader(fifo: &std::path::Path) {
    use rustix::fs::{Mode, OFlags, open};
    const PAUSE: std::time::Duration = std::time::Duration::from_millis(10);
    const TRIES: usize = 300;
    for _ in 0..TRIES {
        // This error means that dumpcap has not opened its end yet.
        match open(fifo, OFlags::WRONLY | OFlags::NONBLOCK, Mode::empty()) {
            Err(rustix::io::Errno::NXIO) => std::thread::sleep(PAUSE),
            _ => return,
        }
    }
}
