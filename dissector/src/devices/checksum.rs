//! The checksum by which a device names the archive of its models.

use sid_db::Catalogue;

use super::findings;
use crate::document::Document;
use crate::message::MessageFinding;
use crate::options::Audience;
use crate::printable::printable;
use crate::value::Value;

/// An MD5.
pub type Checksum = [u8; 16];

/// What Microchip's catalogues assign to the checksum, for a user who has none of them yet.
const CHECKSUM_SID: u64 = 29304;
/// Where Microchip publishes each catalogue, under its checksum.
const MICROCHIP_ARCHIVES: &str = "http://mscc-ent-open-source.s3-website-eu-west-1.amazonaws.com\
    /public_root/velocitydrivesp/yang-by-sha";

/// The checksum in a read, if it has one.
pub fn reported_in(document: &Document<'_>) -> Option<Checksum> {
    document.binary_elements().find_map(|index| {
        let element = &document.elements[index];
        let is_checksum = match element.schema {
            Some(node) => {
                &*node.name == "checksum" && &*node.module == "ietf-constrained-yang-library"
            }
            None => document.sid(index) == Some(CHECKSUM_SID),
        };
        match &element.value {
            Value::Bytes(bytes) if is_checksum => Checksum::try_from(&**bytes).ok(),
            _ => None,
        }
    })
}

/// The finding for a checksum that `document` reports, and that no catalogue has.
pub fn unknown(checksum: Checksum, document: &Document<'_>, audience: Audience) -> MessageFinding {
    let mut elements = document.binary_elements();
    let is_microchip = elements.any(|index| document.sid(index) == Some(CHECKSUM_SID));
    let address = || format!("{MICROCHIP_ARCHIVES}/{}.tar.gz", hex::encode(checksum));
    // Wireshark cuts a message at 240 characters.
    let advice = match audience {
        _ if !is_microchip => advice(checksum, audience),
        Audience::Wireshark => format!("Get {} and put it on yangcbor.schema_path", address()),
        Audience::Command => format!("Get {} and give it with --schema", address()),
    };
    let message = format!("No catalogue has the device's checksum. {advice}");
    MessageFinding::on_payload(&findings::UNKNOWN_CHECKSUM, message).told_apart_by_message()
}

/// A finding if `in_use` has a checksum, and that is not the device's. `own` is the device's own
/// catalogue, if that is loaded.
pub fn mismatch(
    reported: Checksum,
    in_use: &Catalogue,
    own: Option<&Catalogue>,
    audience: Audience,
) -> Option<MessageFinding> {
    if in_use.checksums.is_empty() || in_use.checksums.contains(&reported) {
        return None;
    }
    let advice = match own {
        Some(own) => format!(
            "Catalogue {} is the device's: correct the device table",
            printable(&own.name, 60)
        ),
        None => advice(reported, audience),
    };
    let message = format!(
        "Catalogue {} does not have the device's checksum, so names may be wrong. {advice}",
        printable(&in_use.name, 60)
    );
    Some(MessageFinding::on_payload(&findings::CHECKSUM_MISMATCH, message).told_apart_by_message())
}

fn advice(checksum: Checksum, audience: Audience) -> String {
    let archive = hex::encode(checksum);
    match audience {
        Audience::Wireshark => {
            format!("Get {archive}.tar.gz from its vendor, and put it on yangcbor.schema_path")
        }
        Audience::Command => {
            format!("Get {archive}.tar.gz from its vendor, and give it with --schema")
        }
    }
}
