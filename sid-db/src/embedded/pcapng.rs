//! Finds and adds the blocks of catalogues in a pcapng file. All other blocks pass as they are.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::{MOST_BYTES, SECRETS_TYPE, collect};

const SECTION: u32 = 0x0A0D_0D0A;
const INTERFACE: u32 = 1;
const SECRETS: u32 = 10;
const PACKETS: [u32; 3] = [2, 3, 6];
const BYTE_ORDER_MARK: u32 = 0x1A2B_3C4D;
/// The type, the length, and one more word. Every block has as much.
const HEAD_BYTES: usize = 12;

/// The start of a block.
struct Head {
    bytes: [u8; HEAD_BYTES],
    is_big_endian: bool,
}

impl Head {
    /// Reads the head of the block that follows `previous`. The result is `None` at the end.
    fn read(input: &mut impl BufRead, previous: Option<&Self>) -> io::Result<Option<Self>> {
        if input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut head = Self {
            bytes: [0; HEAD_BYTES],
            is_big_endian: previous.is_some_and(|previous| previous.is_big_endian),
        };
        input.read_exact(&mut head.bytes)?;
        if head.kind() == SECTION {
            head.is_big_endian = head.bytes[8..] == BYTE_ORDER_MARK.to_be_bytes();
        } else if previous.is_none() {
            return Err(io::Error::other("it is no pcapng file"));
        }
        if (head.word(1) as usize) < HEAD_BYTES {
            return Err(io::Error::other("a block has an impossible length"));
        }
        Ok(Some(head))
    }

    fn word(&self, place: usize) -> u32 {
        self.number(self.bytes.as_chunks().0[place])
    }

    fn number(&self, bytes: [u8; 4]) -> u32 {
        if self.is_big_endian {
            u32::from_be_bytes(bytes)
        } else {
            u32::from_le_bytes(bytes)
        }
    }

    fn encoded(&self, number: u32) -> [u8; 4] {
        if self.is_big_endian {
            number.to_be_bytes()
        } else {
            number.to_le_bytes()
        }
    }

    fn kind(&self) -> u32 {
        self.word(0)
    }

    /// How many bytes of the block follow the head.
    fn rest(&self) -> u64 {
        u64::from(self.word(1)) - HEAD_BYTES as u64
    }
}

fn open(path: &Path) -> io::Result<Box<dyn BufRead>> {
    let mut file = BufReader::new(File::open(path)?);
    if file.fill_buf()?.starts_with(b"\x1f\x8b") {
        return Ok(Box::new(BufReader::new(MultiGzDecoder::new(file))));
    }
    Ok(Box::new(file))
}

/// The packed catalogues that come before the first packet of the file at `path`.
///
/// Anything but a regular pcapng file has none. Damage is left for the reader of the packets to report.
pub fn at_start_of(path: &Path) -> Vec<Vec<u8>> {
    find(path, &PACKETS)
}

/// Works like [`at_start_of`], but reads the file to its end.
pub fn in_whole(path: &Path) -> Vec<Vec<u8>> {
    find(path, &[])
}

fn find(path: &Path, last_kinds: &[u32]) -> Vec<Vec<u8>> {
    let mut found = Vec::new();
    // Reading a pipe would take its bytes from the reader of the packets.
    if path.is_file()
        && let Ok(input) = open(path)
    {
        let _ = scan(input, last_kinds, &mut found);
    }
    found
}

fn scan(mut input: impl BufRead, last_kinds: &[u32], found: &mut Vec<Vec<u8>>) -> io::Result<()> {
    let mut previous = None;
    while let Some(head) = Head::read(&mut input, previous.as_ref())?
        && !last_kinds.contains(&head.kind())
    {
        let mut rest = (&mut input).take(head.rest());
        if head.kind() == SECRETS && head.word(2) == SECRETS_TYPE {
            let mut length = [0; 4];
            rest.read_exact(&mut length)?;
            // One byte more than the limit lets unpacking report the excess.
            let length = u64::from(head.number(length)).min(MOST_BYTES + 1);
            let mut packed = Vec::new();
            (&mut rest).take(length).read_to_end(&mut packed)?;
            collect(found, &packed);
        }
        io::copy(&mut rest, &mut io::sink())?;
        previous = Some(head);
    }
    Ok(())
}

/// Copies the pcapng file at `path` to `out`, with a block for each of `catalogues` after its first
/// interfaces.
pub fn add_to_capture(path: &Path, catalogues: &[Vec<u8>], out: &mut dyn Write) -> io::Result<()> {
    let mut input = open(path)?;
    let section = Head::read(&mut input, None)?.ok_or(io::ErrorKind::UnexpectedEof)?;
    let mut version_and_length = [0; 12];
    let mut rest = (&mut input).take(section.rest());
    rest.read_exact(&mut version_and_length)?;
    // The section grows, so a length that it states becomes "not stated".
    version_and_length[4..].fill(0xff);
    out.write_all(&section.bytes)?;
    out.write_all(&version_and_length)?;
    io::copy(&mut rest, out)?;

    let mut next = Head::read(&mut input, Some(&section))?;
    while let Some(interface) = next.as_ref().filter(|head| head.kind() == INTERFACE) {
        out.write_all(&interface.bytes)?;
        io::copy(&mut (&mut input).take(interface.rest()), out)?;
        next = Head::read(&mut input, Some(&section))?;
    }
    for packed in catalogues {
        write_block(&section, packed, out)?;
    }
    if let Some(head) = next {
        out.write_all(&head.bytes)?;
    }
    io::copy(&mut input, out).map(drop)
}

fn write_block(section: &Head, packed: &[u8], out: &mut dyn Write) -> io::Result<()> {
    const FRAMING_BYTES: u32 = 20;
    let length = u32::try_from(packed.len()).map_err(io::Error::other)?;
    let padded = length.next_multiple_of(4);
    let total = padded + FRAMING_BYTES;
    for word in [SECRETS, total, SECRETS_TYPE, length] {
        out.write_all(&section.encoded(word))?;
    }
    out.write_all(packed)?;
    out.write_all(&[0; 3][..(padded - length) as usize])?;
    out.write_all(&section.encoded(total))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn catalogues_are_found_again_in_both_byte_orders() {
        let section = [SECTION, 28, BYTE_ORDER_MARK, 1, 0, 0, 28];
        let interface = [INTERFACE, 20, 1, 0, 20];
        let packet = [3, 16, 0, 16];
        let catalogues = [b"first".to_vec(), b"next".to_vec()];
        for encode in [u32::to_le_bytes, u32::to_be_bytes] {
            let words = section.iter().chain(&interface).chain(&packet);
            let capture: Vec<_> = words.flat_map(|word| encode(*word)).collect();
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, &capture).unwrap();
            let mut out = Vec::new();
            add_to_capture(file.path(), &catalogues, &mut out).unwrap();
            assert!(out.ends_with(&capture[48..]));
            std::fs::write(&file, out).unwrap();
            assert_eq!(at_start_of(file.path()), catalogues);
        }
    }
}
