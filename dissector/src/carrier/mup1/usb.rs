//! Finds the serial lines among the bulk transfers of a USB capture.
//!
//! A capture may begin after enumeration, so only the data says what an endpoint is. An
//! endpoint counts as a line from its first whole frame on, and all others are left alone.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::frame::Stretch;
use super::ftdi::{self, Evidence};
use super::streams::Deframers;
use crate::endpoint::{Address, Endpoint};

/// The data of one bulk transfer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Transfer<'a> {
    /// The bytes as they were captured.
    pub bytes: &'a [u8],
    /// The endpoint that the bytes travelled through.
    pub pipe: Pipe,
    /// Whether the capture has shown the device to be one of FTDI's.
    pub is_ftdi: bool,
}

impl<'a> Transfer<'a> {
    /// A transfer of a device about which nothing is known.
    pub fn new(bytes: &'a [u8], pipe: Pipe) -> Self {
        Self {
            bytes,
            pipe,
            is_ftdi: false,
        }
    }
}

/// One endpoint of one device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pipe {
    /// The number of the bus.
    pub bus: u16,
    /// The device's address on the bus.
    pub device: u16,
    /// The endpoint's number, without its direction.
    pub endpoint: u8,
    /// Whether this is an IN endpoint.
    pub is_to_host: bool,
}

/// What a transfer holds of a line.
pub(super) struct Found {
    pub line: Endpoint,
    /// Whether the transfer has FTDI's status. If so, the ranges refer to what [`ftdi::without_status`] leaves.
    pub has_status: bool,
    pub stretches: Vec<(Range<usize>, Stretch)>,
}

#[derive(Debug, Default)]
struct PipeState {
    ftdi: Evidence,
    /// Which of the device's lines the endpoint belongs to, once it counts as a line.
    line: Option<u16>,
}

/// The endpoints of one line, as far as they have been seen.
#[derive(Debug, Default)]
struct Pair {
    to_device: Option<u8>,
    /// The IN endpoint, and whether it sends FTDI's status.
    to_host: Option<(u8, bool)>,
}

impl Pair {
    /// How far apart the two numbers would be if `pipe` completed this pair; `None` if it cannot.
    fn distance(&self, pipe: Pipe, has_status: bool) -> Option<u8> {
        let (to_device, (to_host, is_ftdi)) = match (self.to_device, self.to_host) {
            (Some(to_device), None) if pipe.is_to_host => (to_device, (pipe.endpoint, has_status)),
            (None, Some(to_host)) if !pipe.is_to_host => (pipe.endpoint, to_host),
            _ => return None,
        };
        // FTDI's ports have the endpoints 1 and 2, 3 and 4, and so on.
        let fits = !is_ftdi || to_device == to_host.wrapping_add(1);
        fits.then_some(to_device.abs_diff(to_host))
    }
}

#[derive(Debug, Default)]
pub(super) struct Adapters {
    pipes: FxHashMap<Pipe, PipeState>,
    /// Each device's lines in the order in which they were found, by bus and device.
    lines: FxHashMap<(u16, u16), Vec<Pair>>,
    pub deframers: Deframers<Pipe>,
}

impl Adapters {
    /// Reads a transfer's bytes. Returns `None` for a transfer that is left to Wireshark.
    pub fn feed(&mut self, transfer: &Transfer<'_>, frame: u32) -> Option<Found> {
        /// Serial drivers ask for no more at once, and disks and cameras for much more.
        const LONGEST: usize = 16 << 10;
        const SECTOR: usize = 512;
        let pipe = transfer.pipe;
        let state = self.pipes.entry(pipe).or_default();
        if transfer.bytes.is_empty() || (state.line.is_none() && transfer.bytes.len() > LONGEST) {
            return None;
        }
        state.ftdi = state.ftdi.after(transfer.bytes);
        let has_status = pipe.is_to_host && (transfer.is_ftdi || state.ftdi == Evidence::For);
        let known_line = state.line;
        let stripped = has_status.then(|| ftdi::without_status(transfer.bytes));
        let bytes = stripped.as_deref().unwrap_or(transfer.bytes);
        if bytes.is_empty() {
            return None;
        }

        // MUP1 escapes the zero byte. Disks, and Ethernet that carries MUP1 over TCP, have plenty.
        let zeros = bytes.iter().filter(|byte| **byte == 0).count();
        // A board that resets sends a few zeros too. Many mean that another device has been given its address.
        let most_zeros = if known_line.is_some() {
            8 + bytes.len() / 4
        } else {
            0
        };
        if zeros > most_zeros {
            self.deframers.restart(pipe);
            return None;
        }
        let stretches = self.deframers.feed(pipe, bytes, frame);
        let port = match known_line {
            Some(line) => line,
            // A disk's sector may hold a log of a line.
            None if transfer.bytes.len().is_multiple_of(SECTOR) => return None,
            None if self.shows_line(pipe, bytes, &stretches) => self.add_to_line(pipe, has_status),
            None => return None,
        };
        let address = Address::usb(pipe.bus, pipe.device);
        Some(Found {
            line: Endpoint { address, port },
            has_status,
            stretches,
        })
    }

    /// Whether a transfer shows that its endpoint is a line. A damaged message counts, since users
    /// capture boards that never answer. If the other direction is known, text or the start of a
    /// message is enough.
    fn shows_line(&self, pipe: Pipe, bytes: &[u8], stretches: &[(Range<usize>, Stretch)]) -> bool {
        let is_telling = |(_, stretch): &(_, Stretch)| match stretch {
            Stretch::Frame(frame) => !frame.check.has_failed() || b"cCdD".contains(&frame.letter),
            _ => false,
        };
        let mut pairs = self
            .lines
            .get(&(pipe.bus, pipe.device))
            .into_iter()
            .flatten();
        let completes_line = pairs.any(|pair| {
            pair.distance(pipe, false)
                .is_some_and(|distance| distance <= 1)
        });
        let is_text = bytes
            .iter()
            .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        stretches.iter().any(is_telling)
            || (completes_line && (is_text || self.deframers.is_inside_message(pipe)))
    }

    fn add_to_line(&mut self, pipe: Pipe, has_status: bool) -> u16 {
        let pairs = self.lines.entry((pipe.bus, pipe.device)).or_default();
        let nearest = (0..pairs.len())
            .filter_map(|index| Some((pairs[index].distance(pipe, has_status)?, index)))
            .min();
        let index = match nearest {
            Some((_, index)) => index,
            None => {
                pairs.push(Pair::default());
                pairs.len() - 1
            }
        };
        if pipe.is_to_host {
            pairs[index].to_host = Some((pipe.endpoint, has_status));
        } else {
            pairs[index].to_device = Some(pipe.endpoint);
        }
        self.pipes.entry(pipe).or_default().line = Some(index as u16);
        index as u16
    }
}
