//! What is known about a payload beyond its bytes.

use sid_db::{Catalogue, Library};

use crate::format::{Encoding, Format};

/// Which side of an exchange sent a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The payload goes to the device.
    Request,
    /// The payload comes from the device, as an answer or a notification.
    Response,
    /// The carrier does not say.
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

/// Who reads the findings. Advice in a finding names that audience's way to load schemas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Audience {
    /// A user of the plugin, who loads schemas with a preference.
    #[default]
    Wireshark,
    /// A user of the `yangcbor` command, who loads schemas with an option.
    Command,
}

impl Audience {
    /// Ends a sentence such as "Put the files in a folder …".
    pub(crate) fn schema_location(self) -> &'static str {
        match self {
            Self::Wireshark => "on yangcbor.schema_path",
            Self::Command => "given with --schema",
        }
    }
}

/// How to decode one payload. Start from [`DecodeOptions::new`], and set what is known.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DecodeOptions<'a> {
    /// Every catalogue in use.
    pub library: &'a Library,
    /// The kind of payload.
    pub format: Format,
    /// How the payload is written.
    pub encoding: Encoding,
    /// The device's catalogue. Without one, the payload's first key chooses.
    pub catalogue: Option<&'a Catalogue>,
    /// Which side sent the payload. This tells an operation's input from its output, and whether
    /// list keys may be left out.
    pub direction: Direction,
    /// Whether the payload asks the device to store it.
    pub is_write: bool,
    /// The identifiers that the request names, in its payload or its URI, as a CBOR sequence.
    /// They supply the list keys that the payload leaves out.
    pub request_identifiers: &'a [u8],
    /// The path of a RESTCONF URI beneath its datastore, such as `/m:list=a%2Fb`. It supplies list keys too.
    pub request_path: &'a str,
    /// Whether the payload holds a child of the node in the URI, as a POST's does, and not the node itself.
    pub is_beneath_target: bool,
    /// Why the payload is known to end early, if it is.
    pub cut: Option<Cut>,
    /// Whether to check ranges, lengths, patterns and identity bases.
    pub check_values: bool,
    /// Decoding stops, with a finding, after this many elements.
    pub most_elements: usize,
    /// Whom the advice in findings is for.
    pub audience: Audience,
    /// Whether the readers take their quick paths. These change no result, which a test checks by
    /// turning them off.
    #[doc(hidden)]
    pub takes_quick_paths: bool,
    /// Whether an outermost name in JSON may be a path, as a user can write it for the encoder.
    pub(crate) takes_paths_as_names: bool,
    /// Whether `request_path` has each list key as a step of its own, as in `/m:list/a`.
    pub(crate) has_keys_as_steps: bool,
    /// Whether the request has limited the depth or the fields, so that list entries may lack their keys.
    pub(crate) may_lack_keys: bool,
}

impl<'a> DecodeOptions<'a> {
    /// The options for a payload of which nothing but the format is known.
    pub fn new(library: &'a Library, format: Format) -> Self {
        Self {
            library,
            format,
            encoding: Encoding::Cbor,
            catalogue: None,
            direction: Direction::Unknown,
            is_write: false,
            request_identifiers: &[],
            request_path: "",
            is_beneath_target: false,
            cut: None,
            check_values: true,
            most_elements: usize::MAX,
            audience: Audience::Wireshark,
            takes_quick_paths: true,
            takes_paths_as_names: false,
            has_keys_as_steps: false,
            may_lack_keys: false,
        }
    }

    /// Makes these the options for the response to a FETCH of `request_identifiers`.
    pub fn answering(self, request_identifiers: &'a [u8]) -> Self {
        Self {
            direction: Direction::Response,
            request_identifiers,
            ..self
        }
    }
}
