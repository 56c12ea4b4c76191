//! Reads a report in its stream form.

use std::io::{self, BufRead, Write};

use anyhow::{Context, Result, bail};
use dissector::report::{Line, STREAM_VERSION, Summary};
use serde_json::value::RawValue;

use super::failure::Unusable;

/// How far a stream got.
pub enum Ending {
    NeverBegun,
    CutShort,
    Whole(Summary),
}

/// Hands `visit` the JSON of each item.
pub fn read(mut input: impl BufRead, visit: impl FnMut(&str) -> Result<()>) -> Result<Ending> {
    let mut parser = Parser::new(visit);
    let mut text = Vec::new();
    loop {
        text.clear();
        input.read_until(b'\n', &mut text)?;
        if !text.ends_with(b"\n") {
            return Ok(parser.ending);
        }
        parser.take_line(&text)?;
    }
}

/// Hands `visit` the JSON of each item of a stream that `write` makes in this process, as it is made.
pub fn read_as_written(
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
    visit: impl FnMut(&str) -> Result<()>,
) -> Result<Ending> {
    let mut lines = WrittenLines {
        parser: Parser::new(visit),
        unfinished: Vec::new(),
        error: None,
    };
    let written = write(&mut lines);
    lines.error.map_or(written, Err)?;
    Ok(lines.parser.ending)
}

struct Parser<V> {
    visit: V,
    ending: Ending,
}

impl<V: FnMut(&str) -> Result<()>> Parser<V> {
    fn new(visit: V) -> Self {
        Self {
            visit,
            ending: Ending::NeverBegun,
        }
    }

    fn take_line(&mut self, text: &[u8]) -> Result<()> {
        // Items are nearly all of a stream, and whoever takes one parses it anyway.
        if let (Ending::CutShort, Some(rest)) = (&self.ending, text.strip_prefix(br#"{"item":"#))
            && let Some(Ok(item)) = rest.strip_suffix(b"}\n").map(str::from_utf8)
        {
            return (self.visit)(item);
        }
        let line = serde_json::from_slice::<Line<&RawValue, Summary>>(text);
        match self.ending {
            Ending::NeverBegun => match line {
                Ok(Line::Begin(STREAM_VERSION)) => self.ending = Ending::CutShort,
                Ok(Line::Begin(_)) => bail!(Unusable::other_version("newer")),
                // tshark may print something before the plugin takes its output over.
                _ => {}
            },
            Ending::CutShort => match line.context("the plugin's report is damaged")? {
                Line::Item(item) => (self.visit)(item.get())?,
                Line::End(summary) => self.ending = Ending::Whole(summary),
                Line::Begin(_) => bail!("the plugin's report begins twice"),
            },
            Ending::Whole(_) => {}
        }
        Ok(())
    }
}

struct WrittenLines<V> {
    parser: Parser<V>,
    unfinished: Vec<u8>,
    /// The parser's own error, which would lose its type on the way through the writer.
    error: Option<anyhow::Error>,
}

impl<V: FnMut(&str) -> Result<()>> Write for WrittenLines<V> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = bytes;
        while let Some(end) = memchr::memchr(b'\n', rest) {
            let mut line;
            (line, rest) = rest.split_at(end + 1);
            // A line may be most of a datastore, so it is copied only if it has come in parts.
            if !self.unfinished.is_empty() {
                self.unfinished.extend(line);
                line = &self.unfinished;
            }
            self.error = self.parser.take_line(line).err();
            if self.error.is_some() {
                return Err(io::ErrorKind::Other.into());
            }
            self.unfinished.clear();
        }
        self.unfinished.extend(rest);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole() -> String {
        let end = serde_json::to_string(&Line::<(), _>::End(Summary::default())).unwrap();
        format!("{{\"item\":0}}\n{{\"begin\":1}}\n{{\"item\":1}}\n{{\"item\":2}}\n{end}\n")
    }

    #[test]
    fn only_the_items_between_the_markers_count() {
        let mut items = String::new();
        let ending = read(whole().as_bytes(), |item| {
            items.push_str(item);
            Ok(())
        });
        assert!(matches!(ending, Ok(Ending::Whole(_))));
        assert_eq!(items, "12");
    }

    #[test]
    fn a_stream_that_is_cut_anywhere_is_not_whole() {
        let whole = whole();
        for length in 0..whole.len() {
            let ending = read(&whole.as_bytes()[..length], |_| Ok(())).unwrap();
            assert!(!matches!(ending, Ending::Whole(_)), "{length}");
        }
    }

    #[test]
    fn foreign_text_within_a_stream_is_an_error() {
        let mixed = whole().replace("{\"item\":2}", "Frame 2{\"item\":2}");
        assert!(read(mixed.as_bytes(), |_| Ok(())).is_err());
    }
}
