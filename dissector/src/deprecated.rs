//! Released items that have been renamed or moved. Each keeps working under its old path.
#![allow(deprecated)]

use sid_db::{Catalogue, Library};

use crate::document::{Document, Element};
use crate::format::Format;
use crate::options::{Cut, DecodeOptions, Direction};

/// How to decode one payload.
#[deprecated = "use `DecodeOptions`"]
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "`DecodeOptions` describes each field")]
pub struct Context<'a> {
    pub library: &'a Library,
    pub format: Format,
    pub catalogue: Option<&'a Catalogue>,
    pub direction: Direction,
    pub is_write: bool,
    /// Now [`DecodeOptions::request_identifiers`].
    pub addressed: &'a [u8],
    pub cut: Option<Cut>,
    pub check_values: bool,
    pub most_elements: usize,
}

impl<'a> Context<'a> {
    /// As [`DecodeOptions::new`].
    pub fn new(library: &'a Library, format: Format) -> Self {
        Self {
            library,
            format,
            catalogue: None,
            direction: Direction::Unknown,
            is_write: false,
            addressed: &[],
            cut: None,
            check_values: true,
            most_elements: usize::MAX,
        }
    }
}

/// Decodes a payload.
#[deprecated = "use `Document::decode`"]
pub fn decode<'a>(payload: &'a [u8], context: &Context<'a>) -> Document<'a> {
    let options = DecodeOptions {
        catalogue: context.catalogue,
        direction: context.direction,
        is_write: context.is_write,
        request_identifiers: context.addressed,
        cut: context.cut,
        check_values: context.check_values,
        most_elements: context.most_elements,
        ..DecodeOptions::new(context.library, context.format)
    };
    Document::decode(payload, &options)
}

impl Element<'_> {
    /// The identifier that says where a top-level element is.
    #[deprecated = "use `locating_identifier`"]
    pub fn anchor(&self) -> Option<u32> {
        self.locating_identifier()
    }
}
