//! What the decoder knows about a payload beyond its bytes.

use sid_db::{Catalogue, Library};

use crate::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Request,
    Response,
    Unknown,
}

/// Why a payload may end early through no fault of its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// The capture's snapshot length.
    Snapshot,
    /// A missing block or segment, which the carrier reports.
    Gap,
}

#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    pub library: &'a Library,
    pub format: Format,
    /// The device's catalogue. Without one, the payload's first key chooses.
    pub catalogue: Option<&'a Catalogue>,
    pub direction: Direction,
    /// Whether the payload asks the device to store it.
    pub is_write: bool,
    /// The identifier sequence that the payload answers or is addressed to. It supplies list keys.
    pub addressed: &'a [u8],
    pub cut: Option<Cut>,
    /// Whether to check ranges, lengths, patterns and identity bases.
    pub check_values: bool,
    pub most_elements: usize,
}

impl<'a> Context<'a> {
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
