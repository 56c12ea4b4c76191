//! What a reader makes of a log's lines, before it is cut into packets.

use std::time::Duration;

use crate::clock::Times;
use crate::packet::Direction;

#[derive(Default)]
pub struct Transcript {
    pub entries: Vec<Entry>,
    /// The numbers of the lines that are about something else.
    pub unused_lines: Vec<usize>,
    pub times: Times,
}

/// One line's traffic.
pub struct Entry {
    pub line: usize,
    /// `None` before the log's first time.
    pub time: Option<Duration>,
    pub direction: Option<Direction>,
    /// `None` if the line has traffic that cannot be read.
    pub bytes: Option<Vec<u8>>,
}
