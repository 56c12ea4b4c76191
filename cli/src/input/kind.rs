//! Decides what kind of input a file or a pipe is.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use line_logs::Form;

use super::json_file;

/// How much of an input shows its kind.
pub const START_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A log of a serial line.
    Log {
        /// How many frames its start has that their receiver would take.
        sound_frames: usize,
    },
    /// One message in JSON, or several.
    Json,
    /// A capture in any of Wireshark's formats, or else a payload.
    Other,
}

impl Kind {
    /// Anything but a regular file is [`Kind::Other`], because what is read of a pipe is gone.
    pub fn of_file(path: &Path) -> Self {
        Self::of_start(&start_of(path, START_BYTES))
    }

    /// `start` is the first [`START_BYTES`] of an input, or all of it.
    pub fn of_start(start: &[u8]) -> Self {
        let is_json = json_file::as_json(start).is_some();
        let log = (!may_be_capture(start))
            .then(|| line_logs::read(start))
            .flatten();
        // Some logs are lines of JSON with hex in them. YANG's JSON may have a raw frame in one of its strings.
        match log.filter(|log| log.form != Form::Raw || !is_json) {
            Some(log) => Self::Log {
                sound_frames: log.sound_frames(),
            },
            None if is_json => Self::Json,
            None => Self::Other,
        }
    }
}

/// Nothing, unless `path` is a regular file that can be read.
fn start_of(path: &Path, length: usize) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        // Whoever goes on to read the file reports its fault.
        let _ = File::open(path).and_then(|file| file.take(length as u64).read_to_end(&mut start));
    }
    start
}

/// A capture of a terminal server has frames too. But unlike MUP1 and text, its headers are full of zeros.
fn may_be_capture(bytes: &[u8]) -> bool {
    const COMPRESSED: [&[u8]; 3] = [b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\x04\x22\x4d\x18"];
    const HEADER: usize = 512;
    let start = &bytes[..bytes.len().min(HEADER)];
    let characters = sid_db::characters(start);
    let zeros = characters.trim_start_matches('\0').matches('\0').count();
    zeros * 16 > start.len() || COMPRESSED.iter().any(|magic| bytes.starts_with(magic))
}

/// Whether a file is surely a capture: by its name or, for a ring buffer's `dump.pcap3`, by its first bytes.
pub fn is_capture(path: &Path) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    // macOS keeps a file's attributes under such a name.
    if name.starts_with("._") {
        return false;
    }
    let uncompressed = [".gz", ".zst", ".lz4"]
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix))
        .unwrap_or(&name);
    let has_suffix = [".pcap", ".pcapng", ".cap"]
        .iter()
        .any(|suffix| uncompressed.ends_with(suffix));
    has_suffix || has_magic_number(&start_of(path, 4))
}

/// Whether `bytes` start as a pcap or pcapng file does.
pub fn has_magic_number(bytes: &[u8]) -> bool {
    const MAGIC: [u32; 3] = [0xa1b2_c3d4, 0xa1b2_3c4d, 0x0a0d_0d0a];
    bytes.first_chunk().is_some_and(|start| {
        MAGIC.contains(&u32::from_le_bytes(*start)) || MAGIC.contains(&u32::from_be_bytes(*start))
    })
}
