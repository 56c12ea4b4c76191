//! A file of messages in JSON, YAML or XML, which is read in place of a capture.

mod array;
mod collectors;
mod objects;
mod report;

use std::fmt;
use std::io::Cursor;

use anyhow::{Result, ensure};
use dissector::encode::{EncodeOptions, implied_format};
use dissector::{Encoding, Format};
use line_logs::netconf;
use sid_db::Library;

use super::source::MOST_BYTES;
use super::yaml::{self, SourceLines};
use super::{Input, Syntax, data_file, netconf_log};
use crate::terminal;
pub use collectors::{Origin, is_of_pmacct};
pub use report::report;

/// The messages of one input, which are read as they are asked for.
pub type Messages = Box<dyn Iterator<Item = Result<Message>>>;

/// One payload as JSON or XML, in UTF-8.
pub struct Message {
    pub position: Position,
    pub bytes: Vec<u8>,
    /// [`Format::DATA`], unless the payload is a sequence of paths or instances.
    pub format: Format,
    pub encoding: Encoding,
    /// What a collector has recorded about the message.
    pub origin: Origin,
    /// If the JSON was made from YAML, the lines that it came from.
    pub yaml_lines: Option<SourceLines>,
}

/// Where a message starts in its file.
#[derive(Clone, Copy)]
pub enum Position {
    Line(u32),
    /// The entries of an array may share a line, so they are counted, from 1.
    Entry(u32),
}

impl Position {
    /// The number that serves as the message's frame.
    pub fn number(self) -> u32 {
        let (Self::Line(number) | Self::Entry(number)) = self;
        number
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Entry(number) => write!(f, "entry {number}"),
        }
    }
}

impl Message {
    fn new(position: Position, bytes: Vec<u8>) -> Self {
        Self {
            position,
            bytes,
            format: Format::DATA,
            encoding: Encoding::Json,
            origin: Origin::default(),
            yaml_lines: None,
        }
    }

    fn of_xml(position: Position, bytes: Vec<u8>) -> Self {
        Self {
            encoding: Encoding::Xml,
            ..Self::new(position, bytes)
        }
    }

    /// Makes the bytes a payload of the message's format. `encode` lets a lone instance do without its array.
    pub fn into_payload(mut self) -> Self {
        if self.format != Format::DATA && self.bytes.starts_with(b"{") {
            self.bytes = [b"[", &self.bytes[..], b"]"].concat();
        }
        self
    }

    /// A message that is written for `encode`, and whose shape so gives its format.
    fn of_any_format(line: usize, json: String) -> Self {
        Self {
            format: implied_format(json.as_bytes(), None),
            ..Self::new(Position::Line(line as u32), json.into())
        }
    }
}

/// Reads the messages of `input`. YAML needs the `library` for the types of its values.
pub fn read(input: Input, syntax: Syntax, library: &Library) -> Result<Messages> {
    /// No payload is near as long, and an endless line must not take all memory.
    const LONGEST_MESSAGE: usize = 1 << 30;
    let limit = input.limit(LONGEST_MESSAGE);
    let stream = |input: Input| line_logs::without_utf_16(input.into_stream());
    Ok(match syntax {
        Syntax::Objects => unwrapped(objects::Objects::of(stream(input)?, limit)?),
        Syntax::Array => unwrapped(array::Entries::of(stream(input)?, limit)),
        Syntax::Sequence => {
            let only = Message::of_any_format(1, data_file::text(input)?);
            Box::new([Ok(only)].into_iter())
        }
        Syntax::Yaml => of_yaml(input, library)?,
        Syntax::Xml => {
            let only = Message::of_xml(Position::Line(1), data_file::text(input)?.into());
            Box::new([Ok(only)].into_iter())
        }
    })
}

/// The messages of a NETCONF log, each by itself. They are held all at once.
pub fn of_netconf_log(input: Input, form: netconf::Form) -> Result<Messages> {
    let name = super::name(&input.path);
    let mut all = Vec::new();
    let counts = netconf_log::read(input, form, &mut |_, bytes| {
        all.push(Ok(Message::of_xml(
            Position::Entry(all.len() as u32 + 1),
            bytes.into(),
        )));
        Ok(())
    })?;
    netconf_log::explain(name, &counts);
    Ok(Box::new(all.into_iter()))
}

/// Parts JSON objects that are in memory, such as those that hex has stood for.
pub fn of_bytes(json: Vec<u8>) -> Result<Messages> {
    let source = Box::new(Cursor::new(json));
    Ok(unwrapped(objects::Objects::of(source, MOST_BYTES)?))
}

fn unwrapped(records: impl Iterator<Item = Result<Message>> + 'static) -> Messages {
    Box::new(records.filter_map(|record| record.map(collectors::unwrap).transpose()))
}

fn of_yaml(input: Input, library: &Library) -> Result<Messages> {
    let name = super::name(&input.path);
    let documents = yaml::to_json(&data_file::text(input)?, &EncodeOptions::new(library))?;
    Ok(Box::new(documents.into_iter().map(move |document| {
        for note in document.notes {
            terminal::say("note", format_args!("{name}: {note}"));
        }
        Ok(Message {
            yaml_lines: Some(document.lines),
            ..Message::of_any_format(document.first_line, document.json)
        })
    })))
}

fn check_length(message: &[u8], limit: usize) -> Result<()> {
    ensure!(
        message.len() <= limit,
        "a message passes the limit of {} MiB",
        limit >> 20
    );
    Ok(())
}
