//! A log of a serial line, which stands in for a capture.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result};
use line_logs::{Form, Log, Times};
use tempfile::{NamedTempFile, TempPath};

use crate::json_file;
use crate::outcome::Outcome;
use crate::recording::{Line, Recording};
use crate::terminal::{self, counted, short_list};

/// Whether `path` is a regular file that starts as a log does, and not as any format of capture.
pub fn is_one(path: &Path) -> bool {
    const ENOUGH: u64 = 1 << 20;
    if !path.is_file() {
        return false;
    }
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(ENOUGH).read_to_end(&mut start));
    // YANG's JSON may have a frame in one of its strings.
    let is_log = |log: Log| log.form != Form::Raw || json_file::as_json(&start).is_none();
    read.is_ok() && !is_capture(&start) && line_logs::read(&start).is_some_and(is_log)
}

/// A capture of a terminal server has frames too. But unlike MUP1 and text, its headers are full of zeros.
fn is_capture(bytes: &[u8]) -> bool {
    const COMPRESSED: [&[u8]; 3] = [b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\x04\x22\x4d\x18"];
    const HEADER: usize = 512;
    let start = &bytes[..bytes.len().min(HEADER)];
    let characters = sid_db::characters(start);
    let zeros = characters.trim_start_matches('\0').matches('\0').count();
    zeros * 16 > start.len() || COMPRESSED.iter().any(|magic| bytes.starts_with(magic))
}

/// Fails with what to do about a file that is no log.
pub fn read(bytes: &[u8]) -> Result<Log> {
    line_logs::read(bytes).context(
        "found no MUP1 frame in it, as raw bytes or in hex, and no CoAP line of `mup1cc -s info`",
    )
}

pub fn as_pcapng(log: &Log) -> Result<Vec<u8>> {
    let mut recording = Recording::new(Line::Unnamed)?;
    for packet in &log.packets {
        recording.add(packet)?;
    }
    Ok(recording.take())
}

/// The log at `path`, and a capture of it that lasts as long as the result.
pub fn import(path: &Path) -> Result<(Log, TempPath)> {
    let log = read(&fs::read(path)?)?;
    let mut capture = NamedTempFile::with_suffix(".pcapng")?;
    capture.write_all(&as_pcapng(&log)?)?;
    Ok((log, capture.into_temp_path()))
}

/// Says what a log is, and what of it could not be used. `name` is its file's.
pub fn explain(name: impl Display, log: &Log) -> Outcome {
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
    if !log.unused_lines.is_empty() {
        let lines = listed(&log.unused_lines, "with no traffic");
        terminal::say("note", format_args!("{name}: did not use {lines}"));
    }
    if !log.damaged_lines.is_empty() {
        let lines = listed(&log.damaged_lines, "with damaged traffic");
        terminal::say("warning", format_args!("{name}: could not use {lines}"));
    }
    if log.damaged_frames > 0 {
        // No checksum survives that, and it is what most terminals do unless told otherwise.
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
    Outcome::findings_if(!log.damaged_lines.is_empty() || log.damaged_frames > 0)
}

fn listed(lines: &[usize], quality: &str) -> String {
    let numbers: Vec<_> = lines.iter().map(usize::to_string).collect();
    let count = counted(lines.len() as u64, "line");
    format!("{count} {quality}: {}", short_list(&numbers))
}
