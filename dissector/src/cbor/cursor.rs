//! Reads heads and items in place.

use std::borrow::Cow;
use std::fmt;

use ciborium_ll::{Header, simple};

use crate::limits;

/// The major types, which are the top three bits of an item.
pub mod major {
    pub const UNSIGNED: u8 = 0;
    pub const NEGATIVE: u8 = 1;
    pub const BYTES: u8 = 2;
    pub const TEXT: u8 = 3;
    pub const ARRAY: u8 = 4;
    pub const MAP: u8 = 5;
    pub const TAG: u8 = 6;
    pub const SIMPLE: u8 = 7;

    /// The major type of the item that `encoded` starts with.
    pub fn of(encoded: &[u8]) -> Option<u8> {
        encoded.first().map(|first| first >> 5)
    }
}

const BREAK: u8 = 0xff;
/// The lowest first byte that starts a float, a long simple value or a break.
const FIRST_FLOAT_OR_BREAK: u8 = 0xf8;

/// Why reading cannot go on. The type is one byte, so that every result fits in a register.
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

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LongSimple => "a simple value below 32 in two bytes",
            Self::StrayBreak => "a break (0xff) where an item must be",
            Self::ReservedByte => "a reserved first byte",
            Self::ForeignChunk => "a chunk of another kind than its string",
        })
    }
}

/// One item, read whole. An array or a map keeps only its kind: see [`items`].
#[derive(Clone, Debug)]
// With a discriminant of one byte, each move would copy the rest in unaligned pieces.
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
        match major::of(encoded) {
            Some(major::ARRAY) => Self::Array,
            Some(major::MAP) => Self::Map,
            _ => Cursor::new(encoded).atom(0).unwrap_or(Self::Null),
        }
    }

    #[inline(always)]
    fn text(bytes: Cow<'a, [u8]>) -> Self {
        match bytes {
            Cow::Borrowed(bytes) => match str::from_utf8(bytes) {
                Ok(text) => Self::Text(text.into()),
                Err(_) => Self::BadText(bytes.into()),
            },
            Cow::Owned(bytes) => match String::from_utf8(bytes) {
                Ok(text) => Self::Text(text.into()),
                Err(error) => Self::BadText(error.into_bytes().into()),
            },
        }
    }
}

/// The encoded items of a well-formed array, or the keys and values of a map in turn.
pub fn items(encoded: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut cursor = Cursor::new(encoded);
    let mut left = match cursor.head() {
        Ok(Header::Array(length)) => length,
        Ok(Header::Map(length)) => length.map(|pairs| pairs.saturating_mul(2)),
        _ => Some(0),
    };
    std::iter::from_fn(move || {
        if cursor.has_next(&mut left).ok()? {
            cursor.skip(0).ok()
        } else {
            None
        }
    })
}

/// A place in some bytes. A copy looks ahead without moving the original.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    bytes: &'a [u8],
    pub offset: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    pub fn at(bytes: &'a [u8], offset: usize) -> Self {
        Self { bytes, offset }
    }

    pub fn is_at_end(&self) -> bool {
        self.offset >= self.bytes.len()
    }

    /// The bytes that have been read since `start`.
    #[inline]
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.bytes[start..self.offset]
    }

    #[inline]
    fn peek_byte(&self) -> Result<u8, Stop> {
        self.bytes.get(self.offset).copied().ok_or(Stop::Truncated)
    }

    /// The major type of the item that comes next.
    #[inline]
    pub fn peek_major(&self) -> Result<u8, Stop> {
        self.peek_byte().map(|first| first >> 5)
    }

    /// The head of the item that comes next.
    pub fn peek_head(mut self) -> Result<Header, Stop> {
        self.head()
    }

    /// Whether this simple value comes next.
    #[inline]
    pub fn is_at_simple(&self, value: u8) -> bool {
        self.peek_byte() == Ok(major::SIMPLE << 5 | value)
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

    #[inline(always)]
    pub fn head(&mut self) -> Result<Header, Stop> {
        let first = self.peek_byte()?;
        if first >= FIRST_FLOAT_OR_BREAK {
            return self.long_head();
        }
        let Some(argument) = self.short_argument(first) else {
            return self.long_head();
        };
        Ok(match first >> 5 {
            major::UNSIGNED => Header::Positive(argument.into()),
            major::NEGATIVE => Header::Negative(argument.into()),
            major::BYTES => Header::Bytes(Some(argument as usize)),
            major::TEXT => Header::Text(Some(argument as usize)),
            major::ARRAY => Header::Array(Some(argument as usize)),
            major::MAP => Header::Map(Some(argument as usize)),
            major::TAG => Header::Tag(argument.into()),
            _ => Header::Simple(argument as u8),
        })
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

    /// Reads the head of a map or an array, and gives its length unless the length is indefinite.
    #[inline(always)]
    pub fn length(&mut self) -> Result<Option<usize>, Stop> {
        if let Some(length) = self.short_argument(self.peek_byte()?) {
            return Ok(Some(length as usize));
        }
        match self.long_head()? {
            Header::Map(length) | Header::Array(length) => Ok(length),
            _ => Ok(Some(0)),
        }
    }

    /// Reads an integer of up to 32 bits, if that is what comes next.
    #[inline(always)]
    pub fn short_integer(&mut self) -> Option<i64> {
        let first = self.peek_byte().ok()?;
        if first < 24 {
            self.offset += 1;
            return Some(first.into());
        }
        match first >> 5 {
            major::UNSIGNED => Some(self.short_argument(first)?.into()),
            major::NEGATIVE => Some(-1 - i64::from(self.short_argument(first)?)),
            _ => None,
        }
    }

    /// Reads a boolean, if that is what comes next.
    #[inline(always)]
    pub fn boolean(&mut self) -> Option<bool> {
        let is_true = self.is_at_simple(simple::TRUE);
        if !is_true && !self.is_at_simple(simple::FALSE) {
            return None;
        }
        self.offset += 1;
        Some(is_true)
    }

    /// Whether a map or an array with `left` members has another member. If not, consumes any break.
    #[inline]
    pub fn has_next(&mut self, left: &mut Option<usize>) -> Result<bool, Stop> {
        match left {
            Some(0) => Ok(false),
            Some(count) => {
                *count -= 1;
                Ok(true)
            }
            None => {
                let ends = self.peek_byte()? == BREAK;
                self.offset += usize::from(ends);
                Ok(!ends)
            }
        }
    }

    #[inline]
    fn take(&mut self, length: usize) -> Result<&'a [u8], Stop> {
        let rest = &self.bytes[self.offset..];
        let taken = rest.get(..length).ok_or(Stop::Truncated)?;
        self.offset += length;
        Ok(taken)
    }

    /// The content of a string of the major type `kind`, whose head has been read.
    #[inline]
    fn string(&mut self, kind: u8, length: Option<usize>) -> Result<Cow<'a, [u8]>, Stop> {
        match length {
            Some(length) => self.take(length).map(Cow::Borrowed),
            None => self.chunks(kind).map(Cow::Owned),
        }
    }

    fn chunks(&mut self, kind: u8) -> Result<Vec<u8>, Stop> {
        let mut joined = Vec::new();
        while self.has_next(&mut None)? {
            let length = match (self.head()?, kind) {
                (Header::Text(Some(length)), major::TEXT) => length,
                (Header::Bytes(Some(length)), major::BYTES) => length,
                _ => return Err(Stop::IllFormed(Flaw::ForeignChunk)),
            };
            joined.extend_from_slice(self.take(length)?);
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
            Header::Bytes(length) => Atom::Bytes(self.string(major::BYTES, length)?),
            Header::Text(length) => Atom::text(self.string(major::TEXT, length)?),
            Header::Simple(simple::FALSE) => Atom::Bool(false),
            Header::Simple(simple::TRUE) => Atom::Bool(true),
            Header::Simple(simple::NULL) => Atom::Null,
            Header::Simple(value) => Atom::Simple(value),
            Header::Float(number) => Atom::Float(number),
            Header::Tag(tag) => Atom::Tagged(tag, self.skip(depth + 1)?),
            nested => {
                self.offset = start;
                self.skip(depth)?;
                match nested {
                    Header::Array(_) => Atom::Array,
                    _ => Atom::Map,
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
        Ok(self.since(start))
    }

    fn skip_any(&mut self, depth: usize) -> Result<(), Stop> {
        let start = self.offset;
        let (mut left, items_each) = match self.head()? {
            Header::Bytes(length) => return self.string(major::BYTES, length).map(drop),
            Header::Text(length) => return self.string(major::TEXT, length).map(drop),
            Header::Array(length) => (length, 1),
            Header::Map(length) => (length, 2),
            Header::Tag(_) => (Some(1), 1),
            _ => return Ok(()),
        };
        if depth >= limits::DEPTH {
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
