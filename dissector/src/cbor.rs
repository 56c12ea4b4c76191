//! Reads CBOR heads and items in place (RFC 8949).

use std::borrow::Cow;

pub use ciborium_ll::Header;

use crate::limits;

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
        Reader::new(encoded).atom(0).unwrap_or(Self::Null)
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
    std::iter::from_fn(move || reader.has_next(&mut left).ok()?.then(|| reader.skip(0).ok())?)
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

    /// Reads a head. Most have one byte, and are quicker to read here than by a decoder.
    #[inline(always)]
    pub fn head(&mut self) -> Result<Header, Stop> {
        let first = self.peek_byte()?;
        let small = first & 0x1f;
        if small >= 24 {
            return self.long_head();
        }
        self.offset += 1;
        Ok(match first >> 5 {
            0 => Header::Positive(small.into()),
            1 => Header::Negative(small.into()),
            2 => Header::Bytes(Some(small.into())),
            3 => Header::Text(Some(small.into())),
            4 => Header::Array(Some(small.into())),
            5 => Header::Map(Some(small.into())),
            6 => Header::Tag(small.into()),
            _ => Header::Simple(small),
        })
    }

    /// Reads an integer of up to 32 bits, which most keys and values are, if that is what comes next.
    #[inline(always)]
    pub fn short_integer(&mut self) -> Option<i64> {
        let (first, rest) = self.bytes.get(self.offset..)?.split_first().filter(|split| *split.0 < 0x40)?;
        let (argument, length) = match first & 0x1f {
            small @ 0..24 => (small.into(), 1),
            24 => ((*rest.first()?).into(), 2),
            25 => (u16::from_be_bytes(*rest.first_chunk()?).into(), 3),
            26 => (u32::from_be_bytes(*rest.first_chunk()?).into(), 5),
            _ => return None,
        };
        self.offset += length;
        Some(if *first < 0x20 { argument } else { -1_i64 - argument })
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
        let taken = self.bytes[self.offset..].get(..length).ok_or(Stop::Truncated)?;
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
                Cow::Borrowed(bytes) => {
                    str::from_utf8(bytes).map_or(Atom::BadText(bytes.into()), |t| Atom::Text(t.into()))
                }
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
                if matches!(other, Header::Array(_)) { Atom::Array } else { Atom::Map }
            }
        })
    }

    /// Passes over one item and returns its bytes.
    pub fn skip(&mut self, depth: usize) -> Result<&'a [u8], Stop> {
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
        Ok(&self.bytes[start..self.offset])
    }
}

/// Appends a head in its shortest form.
pub fn push_head(out: &mut Vec<u8>, header: Header) {
    // Writing to a vector cannot fail.
    let _ = ciborium_ll::Encoder::from(out).push(header);
}
