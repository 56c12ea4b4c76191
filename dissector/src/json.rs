//! Reads JSON in place, one token at a time. This module wraps `jiter`, and adds offsets and borrowed text.

use std::borrow::Cow;
use std::ops::Range;

use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, Peek};

use crate::limits;

/// Why reading cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Truncated,
    IllFormed { flaw: &'static str, offset: usize },
    TooDeep,
    TooManyElements,
}

impl From<JiterError> for Stop {
    #[cold]
    fn from(error: JiterError) -> Self {
        use JsonErrorType as Cause;
        let JiterErrorType::JsonError(cause) = error.error_type else {
            return Self::IllFormed {
                flaw: NO_VALUE,
                offset: error.index,
            };
        };
        let flaw = match cause {
            Cause::EofWhileParsingList
            | Cause::EofWhileParsingObject
            | Cause::EofWhileParsingString
            | Cause::EofWhileParsingValue => return Self::Truncated,
            Cause::ExpectedColon => "no colon after a name",
            Cause::ExpectedListCommaOrEnd => "neither a comma nor ] after an entry",
            Cause::ExpectedObjectCommaOrEnd => "neither a comma nor } after a member",
            Cause::KeyMustBeAString => "a name without double quotes",
            Cause::TrailingComma => "a comma with nothing after it",
            Cause::InvalidNumber | Cause::NumberOutOfRange => "a malformed number",
            Cause::ControlCharacterWhileParsingString => "a control character in a string",
            Cause::InvalidUnicodeCodePoint => "a name that is not UTF-8",
            Cause::InvalidEscape
            | Cause::LoneLeadingSurrogateInHexEscape
            | Cause::UnexpectedEndOfHexEscape => "a malformed escape",
            _ => NO_VALUE,
        };
        Self::IllFormed {
            flaw,
            offset: error.index,
        }
    }
}

const NO_VALUE: &str = "no value where one must be";

/// What a value starts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Object,
    Array,
    Null,
    Other,
}

/// One value, read whole.
#[derive(Clone, Debug)]
pub enum Atom<'a> {
    Null,
    Bool(bool),
    /// A number, as it was written.
    Number(&'a str),
    Text(Cow<'a, str>),
    /// A string that is not UTF-8, with its faults replaced.
    BadText(String),
    /// `[null]`.
    Empty,
    /// Any other array, or an object.
    Compound,
}

/// The name of a member, and the offset of its opening quote.
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    pub start: usize,
}

#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    jiter: Jiter<'a>,
    bytes: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            jiter: Jiter::new(bytes),
            bytes,
        }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.jiter.current_index()
    }

    /// The bytes from `start` to here.
    #[inline]
    pub fn since(&self, start: usize) -> &'a [u8] {
        self.jiter.slice_to_current(start)
    }

    /// Moves over white space to the value that comes next.
    #[inline]
    pub fn peek(&mut self) -> Result<Start, Stop> {
        Ok(match self.jiter.peek()? {
            Peek::Object => Start::Object,
            Peek::Array => Start::Array,
            Peek::Null => Start::Null,
            _ => Start::Other,
        })
    }

    /// Moves over the white space after the last value.
    pub fn skip_white_space(&mut self) {
        // An error only means that nothing follows.
        let _ = self.jiter.peek();
    }

    /// Reads up to the next value of an object, or past its end. For the first value, the cursor
    /// must be at the opening brace.
    #[inline]
    pub fn next_name(&mut self, is_first: bool) -> Result<Option<Name<'a>>, Stop> {
        let before = self.offset();
        let name = if is_first {
            self.jiter.known_object()?
        } else {
            self.jiter.next_key()?
        };
        let Some(name) = name else {
            return Ok(None);
        };
        let separators = self.bytes[before..].iter().position(|byte| *byte == b'"');
        let start = before + separators.unwrap_or(0);
        let text = borrowed(self.bytes, start, name);
        Ok(Some(Name { text, start }))
    }

    /// Reads up to the next entry of an array, or past its end. Returns whether there is another entry.
    #[inline]
    pub fn has_entry(&mut self, is_first: bool) -> Result<bool, Stop> {
        let entry = if is_first {
            self.jiter.known_array()?
        } else {
            self.jiter.array_step()?
        };
        Ok(entry.is_some())
    }

    /// Whether the array that comes next is `[null]`, as far as the bytes go.
    pub fn is_at_empty_value(&self) -> bool {
        let mut ahead = self.clone();
        let mut read = || {
            let has_null = ahead.has_entry(true)? && ahead.peek()? == Start::Null;
            Ok(has_null && matches!(ahead.atom(0)?, Atom::Null) && !ahead.has_entry(false)?)
        };
        matches!(read(), Ok(true) | Err(Stop::Truncated))
    }

    /// The next value and its range, if it is a natural number of a few digits and the input goes
    /// on after it. `is_quoted` says whether it must be in quotes.
    #[inline(always)]
    pub fn peek_digits(&mut self, is_quoted: bool) -> Option<(i64, Range<usize>)> {
        /// Any number of this many digits fits in an `i64`.
        const MOST_DIGITS: usize = 18;
        self.jiter.peek().ok()?;
        let start = self.offset();
        let mut rest = &self.bytes[start..];
        if is_quoted {
            rest = rest.strip_prefix(b"\"")?;
        }
        let mut number = 0;
        let mut count = 0;
        while count < MOST_DIGITS && rest.get(count)?.is_ascii_digit() {
            number = 10 * number + i64::from(rest[count] - b'0');
            count += 1;
        }
        let has_ended = match rest.get(count)? {
            b'"' => is_quoted,
            b',' | b'}' | b' ' | b'\r' | b'\n' => !is_quoted,
            _ => false,
        };
        let is_canonical = count == 1 || (count > 1 && rest[0] != b'0');
        let end = start + count + 2 * usize::from(is_quoted);
        (has_ended && is_canonical).then_some((number, start..end))
    }

    /// Moves past what [`Self::peek_digits`] has given, which is well-formed.
    #[inline(always)]
    pub fn skip_digits(&mut self) {
        let _ = match self.bytes[self.offset()] {
            b'"' => self.jiter.known_bytes(),
            first => self.jiter.known_number_bytes(Peek::new(first)),
        };
    }

    /// Reads the next value, which lies `depth` deep.
    #[inline]
    pub fn atom(&mut self, depth: usize) -> Result<Atom<'a>, Stop> {
        match self.jiter.peek()? {
            Peek::String => self.string(),
            Peek::Null => {
                self.jiter.known_null()?;
                Ok(Atom::Null)
            }
            peek @ (Peek::True | Peek::False) => Ok(Atom::Bool(self.jiter.known_bool(peek)?)),
            peek @ (Peek::Array | Peek::Object) => self.compound(peek, depth),
            peek => self.number(peek, depth),
        }
    }

    #[inline]
    fn string(&mut self) -> Result<Atom<'a>, Stop> {
        let start = self.offset();
        match self.jiter.known_str() {
            Ok(text) => Ok(Atom::Text(borrowed(self.bytes, start, text))),
            // This reads what is well-formed, whether or not it is Unicode.
            Err(_) => {
                let bytes = self.jiter.known_bytes()?;
                Ok(Atom::BadText(String::from_utf8_lossy(bytes).into_owned()))
            }
        }
    }

    #[inline]
    fn number(&mut self, peek: Peek, depth: usize) -> Result<Atom<'a>, Stop> {
        let start = self.offset();
        self.jiter.known_number_bytes(peek)?;
        // The number's last digits may be among those that are missing.
        if depth > 0 && self.offset() == self.bytes.len() {
            return Err(Stop::Truncated);
        }
        let digits = str::from_utf8(self.since(start)).unwrap_or_default();
        Ok(Atom::Number(digits))
    }

    fn compound(&mut self, peek: Peek, depth: usize) -> Result<Atom<'a>, Stop> {
        if depth >= limits::DEPTH {
            return Err(Stop::TooDeep);
        }
        let is_empty_value = peek == Peek::Array && self.is_at_empty_value();
        let mut is_first = true;
        loop {
            let has_value = match peek {
                Peek::Array => self.has_entry(is_first)?,
                _ => self.next_name(is_first)?.is_some(),
            };
            if !has_value {
                break;
            }
            self.atom(depth + 1)?;
            is_first = false;
        }
        Ok(if is_empty_value {
            Atom::Empty
        } else {
            Atom::Compound
        })
    }
}

/// Borrows `text`, which is the string at `start`, from `bytes`. A string with escapes is copied.
#[inline]
fn borrowed<'a>(bytes: &'a [u8], start: usize, text: &str) -> Cow<'a, str> {
    let inside = &bytes[start + 1..];
    if inside.as_ptr() == text.as_ptr()
        && let Ok(same) = str::from_utf8(&inside[..text.len()])
    {
        return Cow::Borrowed(same);
    }
    Cow::Owned(text.into())
}

/// The name of the first member, if `bytes` start with an object.
pub fn first_name(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let mut cursor = Cursor::new(bytes);
    if cursor.peek().ok()? != Start::Object {
        return None;
    }
    Some(cursor.next_name(true).ok()??.text)
}

/// The first path, if `bytes` start with an array of paths or of `{path: value}`.
pub fn first_path(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let mut cursor = Cursor::new(bytes);
    let mut is_first = cursor.peek().ok()? == Start::Array;
    if !is_first {
        return None;
    }
    while cursor.has_entry(is_first).ok()? {
        is_first = false;
        if cursor.peek().ok()? == Start::Object {
            return Some(cursor.next_name(true).ok()??.text);
        }
        if let Atom::Text(path) = cursor.atom(1).ok()? {
            return Some(path);
        }
    }
    None
}

/// The kind of value that `encoded` starts with, such as `string`.
pub fn kind_of(encoded: &[u8]) -> &'static str {
    match encoded.first() {
        Some(b'{') => "object",
        Some(b'[') => "array",
        Some(b'"') => "string",
        Some(b't' | b'f') => "boolean",
        Some(b'n') => "null",
        _ => "number",
    }
}

/// The kind of value that `encoded` starts with, with its article, such as `a string`.
pub fn describe(encoded: &[u8]) -> String {
    match kind_of(encoded) {
        kind @ ("object" | "array") => format!("an {kind}"),
        "null" => "the literal".into(),
        kind => format!("a {kind}"),
    }
}
