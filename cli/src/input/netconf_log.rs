//! A log of a NETCONF client, which is read in place of a capture.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{self, BufReader, Write};

use anyhow::{Result, ensure};
use dissector::carrier::netconf::is_from_client;
use line_logs::netconf::{self, Form, Origin, Visit};

use super::Input;
use crate::outcome::Outcome;
use crate::recording::{Line, Recording};
use crate::terminal::{self, counted};

/// What was found in a log.
pub struct Counts {
    form: Form,
    from_client: u64,
    from_device: u64,
    damaged: u64,
}

/// Hands each message of a log to `visit`. It is an error if there is none.
pub fn read(input: Input, form: Form, visit: Visit<'_>) -> Result<Counts> {
    let (mut from_client, mut from_device) = (0, 0);
    let text = BufReader::new(line_logs::without_utf_16(input.into_stream())?);
    let damaged = netconf::read(form, text, &mut |origin, message| {
        if is_from_client(message) {
            from_client += 1;
        } else {
            from_device += 1;
        }
        visit(origin, message)
    })?;
    ensure!(
        from_client + from_device > 0,
        "it has no whole message of NETCONF"
    );
    Ok(Counts {
        form,
        from_client,
        from_device,
        damaged: damaged as u64,
    })
}

/// Writes a log as a capture, in which each host is an interface and each session has a port.
pub fn write_pcapng(input: Input, form: Form, out: &mut dyn Write) -> Result<Counts> {
    const FIRST_PORT: usize = 10_000;
    const PORTS: usize = 50_000;
    let mut recording = Recording::new(Line::Unnamed)?;
    let mut ports = HashMap::new();
    read(input, form, &mut |origin: &Origin, message| {
        let next_port = (FIRST_PORT + ports.len() % PORTS) as u16;
        let port = *ports
            .entry((origin.host.clone(), origin.session.clone()))
            .or_insert(next_port);
        recording
            .add_netconf(origin, port, message)
            .map_err(io::Error::other)?;
        out.write_all(&recording.take())
    })
}

/// Says which form a log has, and what it lacks. `name` is the name of its file.
pub fn explain(name: impl Display, counts: &Counts) -> Outcome {
    let (form, advice) = match counts.form {
        Form::Ncclient => (
            "a log of ncclient",
            "; to log the replies too, use logging.basicConfig(level=logging.DEBUG)",
        ),
        Form::Libnetconf2 => ("a log of libnetconf2", ""),
        Form::Raw => (
            "a NETCONF session's raw bytes",
            "; append what the server has sent",
        ),
    };
    let messages = counted(counts.from_client + counts.from_device, "message");
    terminal::say("note", format_args!("{name}: {form}, with {messages}"));
    if counts.from_device == 0 {
        terminal::say(
            "note",
            format_args!(
                "{name}: it has only what the client has sent, so no edit is known to be accepted{advice}"
            ),
        );
    }
    if counts.damaged > 0 {
        let damaged = counted(counts.damaged, "message");
        terminal::say(
            "warning",
            format_args!("{name}: could not use {damaged} with damaged or missing framing"),
        );
    }
    Outcome::findings_if(counts.damaged > 0)
}
