//! Opens a file or a pipe, and keeps its start in memory, because a pipe cannot be read twice.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use dissector::limits::PAYLOAD_BYTES;
use flate2::read::MultiGzDecoder;

use super::kind::{Kind, has_magic_number};
use super::pipes;

/// How much of an input shows its kind.
const START_BYTES: usize = 1 << 20;

/// The most that is read into memory at once. It is enough for the largest payload in the wordiest dump.
pub const MOST_BYTES: usize = 8 * PAYLOAD_BYTES;

/// What messages call the input at `path`.
pub fn name(path: &Path) -> String {
    if pipes::is_standard_input(path) {
        return "standard input".into();
    }
    path.display().to_string()
}

/// An open file or pipe. If it is compressed with gzip, this gives its content.
pub struct Input {
    /// The path that the user has given.
    pub path: PathBuf,
    /// The path of a regular file with the same bytes, which can be opened again. A pipe has none.
    pub file: Option<PathBuf>,
    is_compressed: bool,
    start: Vec<u8>,
    rest: Box<dyn Read + Send>,
}

impl Input {
    /// Opens `path`, or standard input if that is `-`.
    pub fn open(path: &Path) -> io::Result<Self> {
        const GZIP: &[u8] = b"\x1f\x8b";
        const MAGIC_BYTES: usize = 4;
        let mut input = Self {
            path: path.into(),
            file: (!pipes::is_pipe(path) && path.is_file()).then(|| path.into()),
            is_compressed: false,
            start: Vec::new(),
            rest: pipes::open(path)?,
        };
        input.read_start(MAGIC_BYTES)?;
        if input.start.starts_with(GZIP) {
            let compressed = Cursor::new(std::mem::take(&mut input.start)).chain(input.rest);
            input.rest = Box::new(Gunzipped(MultiGzDecoder::new(compressed)));
            input.is_compressed = true;
            input.read_start(MAGIC_BYTES)?;
        }
        // A live capture must not wait until it has grown that long.
        if !has_magic_number(&input.start) {
            input.read_start(START_BYTES)?;
        }
        Ok(input)
    }

    /// Reads on until the start has `length` bytes.
    fn read_start(&mut self, length: usize) -> io::Result<()> {
        let missing = (length - self.start.len()) as u64;
        match (&mut self.rest).take(missing).read_to_end(&mut self.start) {
            Err(error) if self.start.is_empty() => return Err(error),
            // What came before the damage is still of use.
            Err(error) => self.rest = Box::new(Failing(Some(error))),
            // A terminal would wait for a second end of input.
            Ok(_) if self.start.len() < length => self.rest = Box::new(io::empty()),
            Ok(_) => {}
        }
        Ok(())
    }

    pub fn kind(&self) -> Kind {
        Kind::of(&self.path, &self.start)
    }

    /// The first MiB, or of a pcap or pcapng file only the magic number.
    pub fn start(&self) -> &[u8] {
        &self.start
    }

    /// Whether the input has a MiB or more.
    pub fn is_large(&self) -> bool {
        self.start.len() == START_BYTES
    }

    /// The regular file that has the content as it is, with no compression.
    pub fn plain_file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|_| !self.is_compressed)
    }

    pub fn into_stream(self) -> impl Read + Send {
        Cursor::new(self.start).chain(self.rest)
    }

    /// How much of this input may be held at once, where `usual` is the limit for one that is not compressed.
    pub fn limit(&self, usual: usize) -> usize {
        // gzip can make a thousand bytes of one, and each may then become a node of a hundred bytes.
        if self.is_compressed {
            PAYLOAD_BYTES
        } else {
            usual
        }
    }

    /// Reads all of the input, up to its limit.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let limit = self.limit(MOST_BYTES);
        let mut bytes = Vec::new();
        let mut limited = self.into_stream().take(limit as u64 + 1);
        limited.read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() <= limit,
            "it passes the limit of {} MiB",
            limit >> 20
        );
        Ok(bytes)
    }

    /// Makes the input readable more than once. A large pipe is copied to a temporary file that has no name.
    pub fn into_seekable(self) -> io::Result<Box<dyn line_logs::Source>> {
        if let Some(path) = self.plain_file() {
            return Ok(Box::new(File::open(path)?));
        }
        let mut copy = tempfile::spooled_tempfile(8 << 20);
        io::copy(&mut self.into_stream(), &mut copy)?;
        copy.rewind()?;
        Ok(Box::new(copy))
    }
}

/// Names gzip in the decoder's errors, which would otherwise seem to be about the content.
struct Gunzipped<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .map_err(|error| io::Error::new(error.kind(), format!("cannot undo its gzip: {error}")))
    }
}

/// Gives an error that was met while the start was read.
struct Failing(Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}
