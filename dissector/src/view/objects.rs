//! A payload as files: as it was sent, and as JSON.

use crate::capture::Described;
use crate::document::Document;
use crate::format::{Encoding, Format};

const YANG_JSON: &str = "application/yang-data+json";

/// One file to save.
#[derive(Debug)]
#[non_exhaustive]
pub struct Object {
    /// The device that the payload is about, its method and its path. Wireshark's list has no other
    /// column for free text.
    pub host: String,
    /// The file's media type.
    pub media_type: &'static str,
    /// The file's name. It is made of frame and payload numbers, so that no text from the wire is in it.
    pub file_name: String,
    /// The file's content.
    pub bytes: Vec<u8>,
}

impl Described<'_> {
    fn origin_of_object(&self, document: &Document<'_>) -> String {
        let mut text = self.message.device.to_string();
        text.extend(
            self.message
                .operation
                .into_iter()
                .flat_map(|operation| [" ", operation]),
        );
        text.extend(
            self.message
                .status
                .iter()
                .flat_map(|status| [" ", status.code()]),
        );
        let mut roots = document.roots();
        if let Some(first) = roots.next() {
            text.push(' ');
            document.push_short_path(&mut text, &document.path(first));
            text.extend(roots.next().map(|_| " and more"));
        }
        text
    }

    /// The payload's files: the bytes as sent, unless they are cut short, and JSON made from CBOR,
    /// unless the CBOR is malformed.
    #[doc(hidden)]
    pub fn objects(&self) -> Vec<Object> {
        let (Some(payload), Some(document)) = (&self.message.payload, self.document()) else {
            return Vec::new();
        };
        let frame = self.sighting.frame;
        let stem = match self.payloads_before {
            0 => format!("frame-{frame}"),
            before => format!("frame-{frame}-{}", before + 1),
        };
        let object = |media_type, extension: &str, bytes| Object {
            host: self.origin_of_object(document),
            media_type,
            file_name: format!("{stem}.{extension}"),
            bytes,
        };
        let mut objects = Vec::new();
        if document.encoding == Encoding::Json {
            if payload.cut.is_none() {
                objects.push(object(YANG_JSON, "json", document.payload.into()));
            }
            return objects;
        }
        if payload.cut.is_none() {
            let media_type = match document.encoding {
                Encoding::Xml => "application/yang-data+xml",
                _ => document.format.media_type(),
            };
            objects.push(object(
                media_type,
                document.encoding.name(),
                document.payload.into(),
            ));
        }
        if let Some(json) = document.json() {
            let media_type = match document.format {
                Format::Data(_) => YANG_JSON,
                _ => "application/json",
            };
            objects.push(object(media_type, "json", (json + "\n").into()));
        }
        objects
    }
}
