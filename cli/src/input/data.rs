//! A file of data that is decoded whole, in whatever form it is written.

use anyhow::{Result, bail, ensure};
use dissector::{Audience, DecodeOptions, Direction, Document, Encoding, Format};
use sid_db::Library;

use super::payload::{self, Content};
use super::traffic::payloads;
use super::{Input, Kind};

/// One payload.
pub struct Data {
    bytes: Vec<u8>,
    format: Format,
    encoding: Encoding,
}

impl Data {
    pub fn only_one_in(input: Input, library: &Library) -> Result<Self> {
        let kind = input.kind();
        ensure!(
            !kind.is_traffic(),
            "it is a capture or a log; use `yangcbor check`, or give it with --state"
        );
        let mut all = Self::all_in(input, kind, library)?;
        ensure!(
            all.len() == 1,
            "it has {} payloads, and one is validated at a time",
            all.len()
        );
        let data = all.swap_remove(0);
        let is_of_paths = matches!(data.format, Format::Identifiers | Format::YidIdentifiers);
        ensure!(!is_of_paths, "it has only paths, and no values to validate");
        Ok(data)
    }

    pub fn all_in(input: Input, kind: Kind, library: &Library) -> Result<Vec<Self>> {
        match payload::read(input, kind, library)? {
            Content::Payload(bytes) => Ok(vec![Self::of_payload(bytes, None, library)]),
            Content::Messages(messages) => messages
                .map(|message| {
                    let message = message?.into_payload();
                    Ok(Self {
                        bytes: message.bytes,
                        format: message.format,
                        encoding: message.encoding,
                    })
                })
                .collect(),
            Content::Traffic(mut traffic) => match payloads(&mut traffic)? {
                found if found.count == 1 => {
                    let format = found.first_format.and_then(Format::from_content_format);
                    Ok(vec![Self::of_payload(found.first, format, library)])
                }
                found => bail!(
                    "it has {} payloads in CoAP messages; `yangcbor import` makes a capture of a log",
                    found.count
                ),
            },
        }
    }

    fn of_payload(bytes: Vec<u8>, format: Option<Format>, library: &Library) -> Self {
        let encoding = Encoding::infer(&bytes);
        let format = match encoding {
            Encoding::Cbor => format.unwrap_or_else(|| Format::infer(&bytes, library)),
            _ => Format::DATA,
        };
        Self {
            bytes,
            format,
            encoding,
        }
    }

    /// `is_request` says that the data is to be sent to a device, and has not come from one.
    pub fn decode<'a>(&'a self, library: &'a Library, is_request: bool) -> Document<'a> {
        let mut options = DecodeOptions::new(library, self.format);
        options.audience = Audience::Command;
        options.encoding = self.encoding;
        options.check_values = is_request;
        // A whole configuration may be a dump, and so have state.
        if is_request && self.format == Format::Instances {
            options.direction = Direction::Request;
            options.is_write = true;
        }
        Document::decode(&self.bytes, &options)
    }
}
