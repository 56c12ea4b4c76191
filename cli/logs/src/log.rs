//! A whole log, as packets.

use crate::clock::Times;
use crate::cutter::Cutter;
use crate::packet::Packet;
use crate::transcript::Transcript;

/// How a log is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// What `mup1cc -s info` prints. Of received frames it has only what CoAP made of them, so
    /// those are built again, with the digits `0000`.
    Mup1cc,
    /// A terminal's, with the line's bytes in hex.
    Hex,
    /// The line's bytes as they are.
    Raw,
}

/// All that a log has.
#[derive(Debug)]
pub struct Log {
    /// How it is written.
    pub form: Form,
    /// In its order.
    pub packets: Vec<Packet>,
    /// What it says of when things happened.
    pub times: Times,
    /// How many frames it has, sound or not.
    pub frames: usize,
    /// How many of those their receiver would drop.
    pub damaged_frames: usize,
    /// The numbers, from 1, of the lines that are about something else.
    pub unused_lines: Vec<usize>,
    /// Those of the lines whose traffic cannot be read. The packets have a gap for each.
    pub damaged_lines: Vec<usize>,
}

impl Log {
    pub(crate) fn new(form: Form, transcript: Transcript) -> Self {
        let Transcript {
            entries,
            unused_lines,
            times,
        } = transcript;
        let first_time = entries.iter().find_map(|entry| entry.time);
        let mut cutter = Cutter::default();
        let mut packets = Vec::new();
        let mut damaged_lines = Vec::new();
        for entry in entries {
            let time = entry.time.or(first_time).unwrap_or_default();
            match entry.bytes {
                Some(bytes) => packets.extend(cutter.push(entry.direction, time, &bytes)),
                None => {
                    let reason = format!("line {} of the log cannot be read", entry.line);
                    packets.extend(cutter.gap(entry.direction, time, reason));
                    damaged_lines.push(entry.line);
                }
            }
        }
        packets.extend(cutter.flush());
        Self {
            form,
            packets,
            times,
            frames: cutter.frames,
            damaged_frames: cutter.damaged_frames,
            unused_lines,
            damaged_lines,
        }
    }

    /// How many frames their receiver would take.
    pub fn sound_frames(&self) -> usize {
        self.frames - self.damaged_frames
    }
}
