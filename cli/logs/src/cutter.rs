//! Cuts a line into packets: one for each frame, and one for each line of console text.
//!
//! A serial port gives a few bytes at a time, and a hex dump sixteen. As packets, such pieces would bury
//! each message among dozens of its parts.

use std::collections::HashMap;
use std::time::Duration;

use dissector::carrier::mup1::{Deframer, Stretch};

use crate::packet::{Content, Direction, Packet};

/// The most bytes in one packet, which is well within what Wireshark takes.
pub(crate) const LONGEST_PACKET: usize = 64 << 10;

/// Cuts both directions of one line. The packets have every byte once, in the order in which they came.
#[derive(Debug, Default)]
pub struct Cutter {
    deframers: HashMap<Option<Direction>, Deframer>,
    /// The bytes that are in no packet yet.
    held: Vec<u8>,
    held_is_console: bool,
    direction: Option<Direction>,
    time: Duration,
    /// Whether a packet has ended inside a frame, which the next `>` of its direction must end.
    has_open_packet: bool,
    /// How many frames have ended, sound or not.
    pub frames: usize,
    /// How many frames their receiver would drop.
    pub damaged_frames: usize,
}

impl Cutter {
    /// Takes the next bytes, and returns the packets that are complete.
    pub fn push(
        &mut self,
        direction: Option<Direction>,
        time: Duration,
        bytes: &[u8],
    ) -> Vec<Packet> {
        let mut packets = Vec::new();
        if direction != self.direction {
            packets.extend(self.flush());
            self.direction = direction;
        }
        for part in bytes.chunks(LONGEST_PACKET) {
            let stretches = self.deframers.entry(direction).or_default().feed(part, 0);
            for (range, stretch) in stretches {
                self.add(&mut packets, time, &part[range], &stretch);
            }
        }
        packets
    }

    /// Ends the frame in progress, because the next bytes do not continue it.
    pub fn gap(
        &mut self,
        direction: Option<Direction>,
        time: Duration,
        reason: String,
    ) -> Vec<Packet> {
        self.deframers.remove(&direction);
        let gap = Packet {
            time,
            direction,
            content: Content::Gap(reason),
        };
        self.flush().into_iter().chain([gap]).collect()
    }

    /// Makes a packet of the bytes that are in none yet. It is called when no more bytes come.
    pub fn flush(&mut self) -> Option<Packet> {
        if self.held.is_empty() {
            return None;
        }
        self.has_open_packet = !self.held_is_console;
        Some(Packet {
            time: self.time,
            direction: self.direction,
            content: Content::Bytes(std::mem::take(&mut self.held)),
        })
    }

    fn add(&mut self, packets: &mut Vec<Packet>, time: Duration, bytes: &[u8], stretch: &Stretch) {
        if *stretch == Stretch::Console {
            for line in bytes.split_inclusive(|byte| *byte == b'\n') {
                self.hold(time, line, true);
                if line.ends_with(b"\n") || self.held.len() >= LONGEST_PACKET {
                    packets.extend(self.flush());
                }
            }
            return;
        }
        if self.held_is_console {
            packets.extend(self.flush());
        }
        self.hold(time, bytes, false);
        if *stretch == Stretch::Partial {
            if self.held.len() >= LONGEST_PACKET {
                packets.extend(self.flush());
            }
            return;
        }
        self.frames += 1;
        self.damaged_frames += usize::from(stretch.is_damaged());
        let stands_alone = !self.has_open_packet;
        let mut packet = self.flush();
        // Wireshark follows each direction apart, so only a packet that is one whole frame can be
        // given a direction.
        if let (Some(packet), Some(frame)) = (&mut packet, stretch.sound_frame())
            && stands_alone
        {
            packet.direction.get_or_insert(Direction::of(frame));
        }
        self.has_open_packet = !matches!(stretch, Stretch::Frame(_));
        packets.extend(packet);
    }

    fn hold(&mut self, time: Duration, bytes: &[u8], is_console: bool) {
        self.held.extend_from_slice(bytes);
        self.held_is_console = is_console;
        self.time = time;
    }
}
