//! A log of a serial line, which is read in place of a capture.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};
use line_logs::{Form, LineNumbers, Log, Packets, Times};

use super::Input;
use crate::ending::Temporary;
use crate::outcome::Outcome;
use crate::recording::{Line, Recording};
use crate::terminal::{self, counted, short_list_of};

/// A log whose packets are read as a stream.
pub type OpenLog = Log<Packets<'static>>;

/// Reads `input` as a log. The error for any other input says what was looked for.
pub fn open(input: Input) -> Result<OpenLog> {
    line_logs::open(input.into_seekable()?)?.context(
        "found no MUP1 frame in it, as raw bytes or in hex, and no CoAP line of `mup1cc -s info`",
    )
}

pub fn write_pcapng(log: &mut OpenLog, out: &mut dyn Write) -> Result<()> {
    let mut recording = Recording::new(Line::Unnamed)?;
    Ok(log.packets.for_each(|packet| {
        recording.add(&packet).map_err(io::Error::other)?;
        out.write_all(&recording.take())
    })?)
}

/// Has `write` make a capture, which lasts as long as the result.
pub fn in_temporary_capture<T>(
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<(T, Temporary)> {
    let (capture, file) = Temporary::file(".pcapng")?;
    let mut out = BufWriter::new(file);
    let written = write(&mut out)
        .and_then(|written| Ok(out.flush().map(|()| written)?))
        .with_context(|| format!("cannot write {}", capture.path().display()))?;
    Ok((written, capture))
}

/// Says which form a log has, and which of its lines could not be used. `name` is the name of its file.
pub fn explain(name: impl Display, log: &OpenLog) -> Outcome {
    let form = match log.form {
        Form::Mup1cc => "a log of mup1cc",
        Form::Hex => "a log in hex",
        Form::Raw => "a line's raw bytes",
    };
    let times = match log.times {
        Times::None => " and no times",
        Times::Undated => "; its times have no date, and count from 1970-01-01",
        Times::Dated => "",
    };
    let frames = counted(log.frames as u64, "frame");
    terminal::say("note", format_args!("{name}: {form}, with {frames}{times}"));
    if log.unused_lines.count > 0 {
        let lines = listed(&log.unused_lines, "with no traffic");
        terminal::say("note", format_args!("{name}: did not use {lines}"));
    }
    if log.damaged_lines.count > 0 {
        let lines = listed(&log.damaged_lines, "with damaged traffic");
        terminal::say("warning", format_args!("{name}: could not use {lines}"));
    }
    if log.damaged_frames > 0 {
        // Most terminals save a log as text by default, and no checksum survives that.
        let advice = if log.form == Form::Raw && log.sound_frames() == 0 {
            "; if a terminal has saved this as text, log in binary or in hex instead"
        } else {
            ""
        };
        let damaged = log.damaged_frames;
        terminal::say(
            "warning",
            format_args!("{name}: damage in {damaged} of {frames}{advice}"),
        );
    }
    Outcome::findings_if(log.damaged_lines.count > 0 || log.damaged_frames > 0)
}

fn listed(lines: &LineNumbers, quality: &str) -> String {
    let numbers: Vec<_> = lines.first.iter().map(usize::to_string).collect();
    let count = counted(lines.count as u64, "line");
    format!(
        "{count} {quality}: {}",
        short_list_of(&numbers, lines.count)
    )
}
