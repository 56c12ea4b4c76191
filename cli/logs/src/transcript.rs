//! The traffic in a log's lines, before it is cut into packets.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::time::Duration;

use tempfile::SpooledTempFile;

use crate::clock::Times;
use crate::line_numbers::LineNumbers;
use crate::packet::Direction;

pub struct Transcript {
    pub entries: Entries,
    /// The lines that are about something else.
    pub unused_lines: LineNumbers,
    pub times: Times,
}

/// One line's traffic.
pub struct Entry {
    pub line: usize,
    /// The line's time, which is `None` before the log's first time.
    pub time: Option<Duration>,
    pub direction: Option<Direction>,
    /// In a log in hex, the number that stands for the line's sender and label.
    pub origin: usize,
    /// The line's bytes, or `None` if its traffic cannot be read.
    pub bytes: Option<Vec<u8>>,
}

/// Entries that can be read several times. Only the end of a log shows which way its first line went,
/// and to parse the lines again would take far longer than to keep them.
pub struct Entries {
    file: BufWriter<SpooledTempFile>,
    pub first_time: Option<Duration>,
}

/// Stands for `None` among the numbers of a stored entry.
const ABSENT: u64 = u64::MAX;

impl Entries {
    /// Makes an empty list. Beyond `most_in_memory` bytes, the entries go to a temporary file that
    /// has no name.
    pub fn new(most_in_memory: usize) -> Self {
        Self {
            file: BufWriter::new(SpooledTempFile::new(most_in_memory)),
            first_time: None,
        }
    }

    pub fn push(&mut self, entry: &Entry) -> io::Result<()> {
        self.first_time = self.first_time.or(entry.time);
        let numbers = [
            entry.line as u64,
            // The clock keeps no time that does not fit.
            entry.time.map_or(ABSENT, |time| time.as_nanos() as u64),
            entry.direction.map_or(ABSENT, |way| way as u64),
            entry.origin as u64,
            entry
                .bytes
                .as_ref()
                .map_or(ABSENT, |bytes| bytes.len() as u64),
        ];
        self.file
            .write_all(numbers.map(u64::to_le_bytes).as_flattened())?;
        self.file
            .write_all(entry.bytes.as_deref().unwrap_or_default())
    }

    /// Visits all entries from the first. No entry may be pushed afterwards.
    pub fn for_each(&mut self, mut visit: impl FnMut(Entry) -> io::Result<()>) -> io::Result<()> {
        self.file.rewind()?;
        let mut stored = BufReader::new(self.file.get_mut());
        while !stored.fill_buf()?.is_empty() {
            visit(read_entry(&mut stored)?)?;
        }
        Ok(())
    }
}

fn read_entry(stored: &mut impl Read) -> io::Result<Entry> {
    let mut numbers = [[0; 8]; 5];
    stored.read_exact(numbers.as_flattened_mut())?;
    let [line, time, direction, origin, length] = numbers.map(u64::from_le_bytes);
    let mut bytes = (length != ABSENT).then(|| vec![0; length as usize]);
    if let Some(bytes) = &mut bytes {
        stored.read_exact(bytes)?;
    }
    let directions = [Direction::ToDevice, Direction::FromDevice];
    Ok(Entry {
        line: line as usize,
        time: (time != ABSENT).then(|| Duration::from_nanos(time)),
        direction: directions.into_iter().find(|way| *way as u64 == direction),
        origin: origin as usize,
        bytes,
    })
}
