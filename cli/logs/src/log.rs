//! A whole log, as packets.

use std::io::{self, BufRead, BufReader, Read, Seek};
use std::time::Duration;

use dissector::carrier::mup1::{Deframer, Stretch};

use crate::clock::Times;
use crate::cutter::{Cutter, LONGEST_PACKET};
use crate::line_numbers::LineNumbers;
use crate::packet::{Content, Packet};
use crate::transcript::{Entries, Transcript};

/// How a log is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// What `mup1cc -s info` prints. Of a received frame the log has only the CoAP message, so
    /// the frame is built again, with the digits `0000`.
    Mup1cc,
    /// A terminal's log, with the line's bytes in hex.
    Hex,
    /// The line's bytes as they are.
    Raw,
}

/// All that a log has. Its packets are either in memory, or [`Packets`] to be read as a stream.
#[derive(Debug)]
pub struct Log<P = Vec<Packet>> {
    /// How the log is written.
    pub form: Form,
    /// The packets, in the log's order.
    pub packets: P,
    /// What the log says of when things happened.
    pub times: Times,
    /// How many frames the log has, sound or not.
    pub frames: usize,
    /// How many frames their receiver would drop.
    pub damaged_frames: usize,
    /// The lines that are about something else.
    pub unused_lines: LineNumbers,
    /// The lines whose traffic cannot be read. The packets have a gap for each.
    pub damaged_lines: LineNumbers,
    /// Whether any frame has reached its end. Any text with prompts in it has frames that break off.
    pub(crate) has_whole_frame: bool,
}

/// What a log can be read from, more than once.
pub trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

/// The packets of a log, which are cut anew each time that they are visited.
pub struct Packets<'s>(Uncut<'s>);

enum Uncut<'s> {
    Entries(Entries),
    Bytes(Box<dyn Source + 's>),
}

/// What cutting a log has shown.
struct Cut {
    cutter: Cutter,
    damaged_lines: LineNumbers,
}

impl Packets<'_> {
    /// Visits each packet in the log's order.
    pub fn for_each(&mut self, visit: impl FnMut(Packet) -> io::Result<()>) -> io::Result<()> {
        self.cut(visit).map(drop)
    }

    fn cut(&mut self, mut visit: impl FnMut(Packet) -> io::Result<()>) -> io::Result<Cut> {
        let mut cutter = Cutter::default();
        let mut damaged_lines = LineNumbers::default();
        match &mut self.0 {
            Uncut::Entries(entries) => {
                let first_time = entries.first_time;
                entries.for_each(|entry| {
                    let time = entry.time.or(first_time).unwrap_or_default();
                    let packets = match entry.bytes {
                        Some(bytes) => cutter.push(entry.direction, time, &bytes),
                        None => {
                            damaged_lines.add(entry.line);
                            let reason = format!("line {} of the log cannot be read", entry.line);
                            cutter.gap(entry.direction, time, reason)
                        }
                    };
                    packets.into_iter().try_for_each(&mut visit)
                })?;
            }
            Uncut::Bytes(source) => {
                source.rewind()?;
                let mut source = BufReader::with_capacity(LONGEST_PACKET, source);
                while let bytes @ [_, ..] = source.fill_buf()? {
                    let length = bytes.len();
                    let packets = cutter.push(None, Duration::ZERO, bytes);
                    source.consume(length);
                    packets.into_iter().try_for_each(&mut visit)?;
                }
            }
        }
        cutter.flush().into_iter().try_for_each(visit)?;
        Ok(Cut {
            cutter,
            damaged_lines,
        })
    }
}

impl<'s> Log<Packets<'s>> {
    pub(crate) fn of_transcript(form: Form, transcript: Transcript) -> io::Result<Self> {
        Ok(Self {
            times: transcript.times,
            unused_lines: transcript.unused_lines,
            ..Self::counted(form, Packets(Uncut::Entries(transcript.entries)))?
        })
    }

    pub(crate) fn of_raw_bytes(source: impl Source + 's) -> io::Result<Self> {
        Self::counted(Form::Raw, Packets(Uncut::Bytes(Box::new(source))))
    }

    fn counted(form: Form, mut packets: Packets<'s>) -> io::Result<Self> {
        let mut has_whole_frame = false;
        let Cut {
            cutter,
            damaged_lines,
        } = packets.cut(|packet| {
            has_whole_frame = has_whole_frame || ends_with_frame(&packet);
            Ok(())
        })?;
        Ok(Self {
            form,
            packets,
            times: Times::None,
            frames: cutter.frames,
            damaged_frames: cutter.damaged_frames,
            unused_lines: LineNumbers::default(),
            damaged_lines,
            has_whole_frame: has_whole_frame || cutter.frames > cutter.damaged_frames,
        })
    }

    /// Reads all packets into memory.
    pub(crate) fn collected(mut self) -> io::Result<Log> {
        let mut packets = Vec::new();
        self.packets.for_each(|packet| {
            packets.push(packet);
            Ok(())
        })?;
        Ok(Log {
            form: self.form,
            packets,
            times: self.times,
            frames: self.frames,
            damaged_frames: self.damaged_frames,
            unused_lines: self.unused_lines,
            damaged_lines: self.damaged_lines,
            has_whole_frame: self.has_whole_frame,
        })
    }
}

impl<P> Log<P> {
    /// How many frames their receiver would take.
    pub fn sound_frames(&self) -> usize {
        self.frames - self.damaged_frames
    }
}

fn ends_with_frame(packet: &Packet) -> bool {
    let Content::Bytes(bytes) = &packet.content else {
        return false;
    };
    let stretches = Deframer::default().feed(bytes, 0);
    matches!(stretches.last(), Some((_, Stretch::Frame(_))))
}
