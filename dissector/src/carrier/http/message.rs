//! An HTTP message as a reader of captures has it, once it is reassembled and decompressed.

use crate::format::{Encoding, Format};
use crate::printable::printable;

/// The media types that are RESTCONF's whatever the URI.
pub const MEDIA_TYPES: [&str; 3] = [
    "application/yang-data+cbor",
    "application/yang-data+json",
    "application/yang-patch+json",
];

/// What a message starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head<'a> {
    /// From the client.
    Request {
        /// Such as `GET`.
        method: &'a str,
        /// With its query, and percent-encoded.
        uri: &'a str,
    },
    /// From the server, with its status.
    Response(u16),
}

/// A whole message; or, where they come in different frames, its head or its body.
///
/// To be described again, it needs only its body.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Message<'a> {
    /// HTTP/2's stream; 0 in HTTP/1.1.
    pub stream: u32,
    /// `None` for a body, or for more headers, that follow their head.
    pub head: Option<Head<'a>>,
    /// The header Content-Type; empty if it is not in this part.
    pub content_type: &'a str,
    /// The header Host, or HTTP/2's `:authority`; empty if it is not in this part.
    pub host: &'a str,
    /// The header Accept; empty if it is not in this part.
    pub accept: &'a str,
    /// The header Content-Encoding, or else Transfer-Encoding; empty if neither is in this part.
    pub coding: &'a str,
    /// Whether the body is to follow.
    pub is_continued: bool,
    /// Those bytes of the body that were captured.
    pub body: &'a [u8],
    /// How many more there were on the wire.
    pub missing: usize,
    /// TCP's acknowledgement number. It tells a pipelined request from one after a lost response.
    pub acknowledged: Option<u32>,
    /// For a response, TCP's sequence number of its first byte, or of a later one.
    pub begins_at: Option<u32>,
    /// Whether it is no message, but stands for bytes of the connection that the capture lacks.
    pub is_loss: bool,
}

impl Message<'_> {
    /// Whether the body is JSON's `{}`, which some servers send for a node with nothing in it.
    pub(super) fn has_empty_object(&self) -> bool {
        let signs = self.body.iter().filter(|byte| !byte.is_ascii_whitespace());
        self.missing == 0 && signs.eq(b"{}")
    }

    /// Names the media type or the coding in this part's headers that keeps its body from being read.
    pub(super) fn unread_form(&self, media: Media) -> Option<String> {
        let is_undecoded = !self.coding.is_empty() && self.body.is_empty() && !self.is_continued;
        if media.reading().is_none() && !self.content_type.is_empty() {
            Some(printable(self.content_type, 60))
        } else if is_undecoded {
            let coding = printable(self.coding, 40);
            Some(format!(
                "the coding {coding}, of which Wireshark gives no body"
            ))
        } else {
            None
        }
    }
}

/// What a content type announces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Media {
    Yang(Format, Encoding),
    /// It is YANG data only if its exchange says so.
    Plain(Encoding),
    Html,
    EventStream,
    Other,
}

impl Media {
    pub fn of(content_type: &str) -> Self {
        let name = content_type.split(';').next().unwrap_or_default();
        match name.trim().to_ascii_lowercase().as_str() {
            "application/yang-data+cbor" => {
                let format = Format::from_media_type(content_type).unwrap_or(Format::DATA);
                Self::Yang(format, Encoding::Cbor)
            }
            "application/yang-data+json" | "application/yang-patch+json" => {
                Self::Yang(Format::DATA, Encoding::Json)
            }
            "application/yang-data+xml" | "application/yang-patch+xml" => {
                Self::Yang(Format::DATA, Encoding::Xml)
            }
            "application/json" => Self::Plain(Encoding::Json),
            "application/cbor" => Self::Plain(Encoding::Cbor),
            "application/xml" => Self::Plain(Encoding::Xml),
            "text/html" => Self::Html,
            "text/event-stream" => Self::EventStream,
            other if is_draft_type(other, "+json") => Self::Yang(Format::DATA, Encoding::Json),
            other if is_draft_type(other, "+xml") => Self::Yang(Format::DATA, Encoding::Xml),
            _ => Self::Other,
        }
    }

    /// Whether the first media type in an Accept header is that of server-sent events.
    pub fn is_event_stream(accept: &str) -> bool {
        accept.starts_with("text/event-stream")
    }

    pub fn is_yang(self) -> bool {
        matches!(self, Self::Yang(..))
    }

    /// How to read it, in an exchange that is known to be about YANG data.
    pub fn reading(self) -> Option<(Format, Encoding)> {
        match self {
            Self::Yang(format, encoding) => Some((format, encoding)),
            Self::Plain(encoding) => Some((Format::DATA, encoding)),
            _ => None,
        }
    }
}

/// Before RFC 8040, the types were such as `application/yang.data+json` and `application/vnd.yang.api+json`.
fn is_draft_type(name: &str, suffix: &str) -> bool {
    let starts = ["application/yang.", "application/vnd.yang."];
    name.ends_with(suffix) && starts.iter().any(|start| name.starts_with(start))
}
