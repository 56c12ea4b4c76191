//! Reads CBOR heads and items in place (RFC 8949).

use std::borrow::Cow;

pub use ciborium_ll::Header;

use crate::limits;

/// The major types that hold other items.
pub const ARRAY: u8 = 4;
pub const MAP: u8 = 5;

/// Why reading cannot go on. It is one byte, so that every result fits in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Truncated,
    IllFormed(Flaw),
    TooDeep,
    TooManyElements,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    LongSimple,
    StrayBreak,
    ReservedByte,
    ForeignChunk,
}

impl std::fmt::Display for Flaw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::LongSimple => "a simple value below 32 in two bytes",
            Self::StrayBreak => "a break (0xff) where an item must be",
            Self::ReservedByte => "a reserved first byte",
            Self::ForeignChunk => "a chunk of another kind than its string",
        })
    }
}

/// One item, read whole. Of an array or a map, only the kind is kept: see [`items`].
#[derive(Clone, Debug)]
// With a tag of one byte, each move copies the rest in unaligned pieces.
#[repr(u64)]
pub enum Atom<'a> {
    Integer(i128),
    Text(Cow<'a, str>),
    /// A text string that is not UTF-8.
    BadText(Cow<'a, [u8]>),
    Bytes(Cow<'a, [u8]>),
    Bool(bool),
    Null,
    Float(f64),
    /// The tag's number and its encoded content.
    Tagged(u64, &'a [u8]),
    Array,
    Map,
    /// A simple value other than those above.
    Simple(u8),
}

impl<'a> Atom<'a> {
    /// Reads an item that is known to be well-formed.
    pub fn of(encoded: &'a [u8]) -> Self {
        match encoded.first().map(|first| first >> 5) {
            Some(ARRAY) => Self::Array,
            Some(MAP) => Self::Map,
            _ => Reader::new(encoded).atom(0).unwrap_or(Self::Null),
        }
    }
}

/// The encoded items of a well-formed array, or the keys and values of a map in turn.
pub fn items(encoded: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut reader = Reader::new(encoded);
    let mut left = match reader.head() {
        Ok(Header::Array(length)) => length,
        Ok(Header::Map(length)) => length.map(|pairs| pairs.saturating_mul(2)),
        _ => Some(0),
    };
    std::iter::from_fn(move || {
        reader
            .has_next(&mut left)
            .ok()?
            .then(|| reader.skip(0).ok())?
    })
}

#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    pub offset: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0 }
    }

    pub fn is_at_end(&self) -> bool {
        self.offset >= self.bytes.len()
    }

    #[inline]
    pub fn peek_byte(&self) -> Result<u8, Stop> {
        self.bytes.get(self.offset).copied().ok_or(Stop::Truncated)
    }

    /// The major type of the item that comes next.
    #[inline]
    pub fn peek_major(&self) -> Result<u8, Stop> {
        self.peek_byte().map(|first| first >> 5)
    }

    /// Reads a head whose argument has up to 32 bits, as nearly all have, and gives that argument.
    #[inline(always)]
    fn short_argument(&mut self, first: u8) -> Option<u32> {
        let rest = || self.bytes.get(self.offset + 1..);
        let (argument, length) = match first & 0x1f {
            small @ 0..24 => (small.into(), 1),
            24 => ((*rest()?.first()?).into(), 2),
            25 => (u16::from_be_bytes(*rest()?.first_chunk()?).into(), 3),
            26 => (u32::from_be_bytes(*rest()?.first_chunk()?), 5),
            _ => return None,
        };
        self.offset += length;
        Some(argument)
    }

    /// The usual heads are quicker to read here than by a decoder.
    #[inline(always)]
    pub fn head(&mut self) -> Result<Header, Stop> {
        let first = self.peek_byte()?;
        let Some(argument) = (first < 0xf8).then(|| self.short_argument(first)).flatten() else {
            return self.long_head();
        };
        Ok(match first >> 5 {
            0 => Header::Positive(argument.into()),
            1 => Header::Negative(argument.into()),
            2 => Header::Bytes(Some(argument as usize)),
            3 => Header::Text(Some(argument as usize)),
            4 => Header::Array(Some(argument as usize)),
            5 => Header::Map(Some(argument as usize)),
            6 => Header::Tag(argument.into()),
            _ => Header::Simple(argument as u8),
        })
    }

    /// Reads the head of a map or an array, and gives its length unless that is indefinite.
    #[inline(always)]
    pub fn length(&mut self) -> Result<Option<usize>, Stop> {
        if let Some(length) = self.short_argument(self.peek_byte()?) {
            return Ok(Some(length as usize));
        }
        Ok(
            if let Header::Map(length) | Header::Array(length) = self.long_head()? {
                length
            } else {
                Some(0)
            },
        )
    }

    /// Reads an integer of up to 32 bits, if that is what comes next.
    #[inline(always)]
    pub fn short_integer(&mut self) -> Option<i64> {
        match self.peek_byte().ok()? {
            small @ 0..24 => {
                self.offset += 1;
                Some(small.into())
            }
            first @ 24..0x20 => self.short_argument(first).map(i64::from),
            first @ 0x20..0x40 => self
                .short_argument(first)
                .map(|argument| -1 - i64::from(argument)),
            _ => None,
        }
    }

    /// Reads a boolean, if that is what comes next.
    #[inline(always)]
    pub fn boolean(&mut self) -> Option<bool> {
        let first = self
            .peek_byte()
            .ok()
            .filter(|first| matches!(first, 0xf4 | 0xf5))?;
        self.offset += 1;
        Some(first == 0xf5)
    }

    fn long_head(&mut self) -> Result<Header, Stop> {
        let mut decoder = ciborium_ll::Decoder::from(&self.bytes[self.offset..]);
        match decoder.pull() {
            Ok(Header::Simple(..32)) => Err(Stop::IllFormed(Flaw::LongSimple)),
            Ok(Header::Break) => Err(Stop::IllFormed(Flaw::StrayBreak)),
            Ok(header) => {
                self.offset += decoder.offset();
                Ok(header)
            }
            Err(ciborium_ll::Error::Io(_)) => Err(Stop::Truncated),
            Err(ciborium_ll::Error::Syntax(_)) => Err(Stop::IllFormed(Flaw::ReservedByte)),
        }
    }

    /// Whether a map or an array with `left` members has another. Consumes its break, if not.
    #[inline]
    pub fn has_next(&mut self, left: &mut Option<usize>) -> Result<bool, Stop> {
        match left {
            Some(0) => Ok(false),
            Some(count) => {
                *count -= 1;
                Ok(true)
            }
            None => {
                let ends = self.peek_byte()? == 0xff;
                self.offset += usize::from(ends);
                Ok(!ends)
            }
        }
    }

    #[inline]
    fn take(&mut self, length: usize) -> Result<&'a [u8], Stop> {
        let taken = self.bytes[self.offset..]
            .get(..length)
            .ok_or(Stop::Truncated)?;
        self.offset += length;
        Ok(taken)
    }

    #[inline]
    fn string(&mut self, length: Option<usize>, is_text: bool) -> Result<Cow<'a, [u8]>, Stop> {
        match length {
            Some(length) => self.take(length).map(Cow::Borrowed),
            None => self.chunks(is_text).map(Cow::Owned),
        }
    }

    fn chunks(&mut self, is_text: bool) -> Result<Vec<u8>, Stop> {
        let mut joined = Vec::new();
        while self.has_next(&mut None)? {
            match (self.head()?, is_text) {
                (Header::Text(Some(length)), true) | (Header::Bytes(Some(length)), false) => {
                    joined.extend_from_slice(self.take(length)?);
                }
                _ => return Err(Stop::IllFormed(Flaw::ForeignChunk)),
            }
        }
        Ok(joined)
    }

    /// Reads one item, which lies `depth` maps and arrays deep.
    #[inline(always)]
    pub fn atom(&mut self, depth: usize) -> Result<Atom<'a>, Stop> {
        let start = self.offset;
        Ok(match self.head()? {
            Header::Positive(number) => Atom::Integer(number.into()),
            Header::Negative(number) => Atom::Integer(-1 - i128::from(number)),
            Header::Bytes(length) => Atom::Bytes(self.string(length, false)?),
            Header::Text(length) => match self.string(length, true)? {
                Cow::Borrowed(bytes) => match str::from_utf8(bytes) {
                    Ok(text) => Atom::Text(text.into()),
                    Err(_) => Atom::BadText(bytes.into()),
                },
                Cow::Owned(bytes) => match String::from_utf8(bytes) {
                    Ok(text) => Atom::Text(text.into()),
                    Err(error) => Atom::BadText(error.into_bytes().into()),
                },
            },
            Header::Simple(value @ (20 | 21)) => Atom::Bool(value == 21),
            Header::Simple(22) => Atom::Null,
            Header::Simple(value) => Atom::Simple(value),
            Header::Float(number) => Atom::Float(number),
            Header::Tag(tag) => Atom::Tagged(tag, self.skip(depth + 1)?),
            other => {
                self.offset = start;
                self.skip(depth)?;
                if matches!(other, Header::Array(_)) {
                    Atom::Array
                } else {
                    Atom::Map
                }
            }
        })
    }

    /// Passes over one item and returns its bytes.
    #[inline]
    pub fn skip(&mut self, depth: usize) -> Result<&'a [u8], Stop> {
        let start = self.offset;
        if self.short_integer().is_none() {
            self.skip_any(depth)?;
        }
        Ok(&self.bytes[start..self.offset])
    }

    fn skip_any(&mut self, depth: usize) -> Result<(), Stop> {
        let start = self.offset;
        let (mut left, items_each) = match self.head()? {
            Header::Bytes(length) => (self.string(length, false).map(|_| Some(0))?, 0),
            Header::Text(length) => (self.string(length, true).map(|_| Some(0))?, 0),
            Header::Array(length) => (length, 1),
            Header::Map(length) => (length, 2),
            Header::Tag(_) => (Some(1), 1),
            _ => (Some(0), 0),
        };
        if items_each > 0 && depth >= limits::DEPTH {
            self.offset = start;
            return Err(Stop::TooDeep);
        }
        while self.has_next(&mut left)? {
            for _ in 0..items_each {
                self.skip(depth + 1)?;
            }
        }
        Ok(())
    }
}

/// Appends a head in its shortest form.
#[inline(always)]
pub fn push_head(out: &mut Vec<u8>, header: Header) {
    match header {
        Header::Positive(number @ 0..24) => out.push(number as u8),
        Header::Positive(number @ 24..0x100) => out.extend([24, number as u8]),
        Header::Positive(number @ 0x100..0x1_0000) => {
            out.extend([25, (number >> 8) as u8, number as u8])
        }
        _ => push_any_head(out, header),
    }
}

fn push_any_head(out: &mut Vec<u8>, header: Header) {
    // Writing to a vector cannot fail.
    let _ = ciborium_ll::Encoder::from(out).push(header);
}
