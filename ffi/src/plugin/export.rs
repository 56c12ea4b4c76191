//! Export Objects: each payload as CBOR and as JSON.

use dissector::session::PayloadId;
use dissector::{Document, Format};

use super::payload::Origin;
use super::plugin;
use crate::epan::{ExportedObject, Packet};

pub fn payload(
    packet: &Packet<'_>,
    document: &Document<'_>,
    origin: &Origin<'_>,
    (frame, place): PayloadId,
) {
    plugin().export.queue(packet, || {
        // Nothing from the wire is in the name.
        let stem = if place == 0 {
            format!("frame-{frame}")
        } else {
            format!("frame-{frame}-{}", place + 1)
        };
        let object = |media_type, extension: &str, bytes| ExportedObject {
            host: origin.device.to_string(),
            media_type,
            file_name: format!("{stem}.{extension}"),
            bytes,
        };
        let cbor = origin.cut.is_none().then(|| {
            object(
                document.format.media_type(),
                "cbor",
                document.payload.into(),
            )
        });
        let json_type = if matches!(document.format, Format::Data(_)) {
            "application/yang-data+json"
        } else {
            "application/json"
        };
        cbor.into_iter()
            .chain(
                document
                    .json()
                    .map(|json| object(json_type, "json", (json + "\n").into())),
            )
            .collect()
    });
}
