//! The fields that are there for filters, and are shown as rows only under `yangcbor.show_details`.
//!
//! Even if hidden, they would be four of every five items in a visible tree, and Wireshark 4.0 does
//! not say which fields `-e` prints. So they are registered only when something looks one up by its
//! name: until then, nothing can be reading them.

use std::sync::OnceLock;

use super::yangcbor::YANGCBOR;
use crate::epan::{self, Field, FieldType};
use crate::state::preferences;

pub struct DetailFields {
    pub catalogue: Field,
    pub format: Field,
    pub encoding: Field,
    pub json: Field,
    pub sid: Field,
    pub delta: Field,
    pub path: Field,
    pub instance: Field,
    pub device: Field,
    pub ty: Field,
    pub head: Field,
    pub yid: Field,
    pub module_id: Field,
    pub local_id: Field,
    pub standin_tag: Field,
    pub standin_saved: Field,
}

static DETAILS: OnceLock<DetailFields> = OnceLock::new();

impl DetailFields {
    /// The field `yangcbor.entry`, which the window shows without the others.
    pub fn entry() -> Field {
        static ENTRY: OnceLock<Field> = OnceLock::new();
        *ENTRY.get_or_init(|| {
            YANGCBOR.protocol.add_field(
                "yangcbor.entry",
                "Path",
                FieldType::Text,
                "The path of a list's entry. Copy its value to the table of watches.",
            )
        })
    }

    fn registered() -> &'static Self {
        Self::entry();
        use FieldType::{Hex, Signed, Text, Unsigned};
        let field = |filter: &str, name, ty, description| {
            YANGCBOR
                .protocol
                .add_field(&format!("yangcbor.{filter}"), name, ty, description)
        };
        DETAILS.get_or_init(|| Self {
            catalogue: field(
                "catalogue",
                "Catalogue",
                Text,
                "The set of schemas that the payload is read with",
            ),
            format: field("format", "Format", Text, "The kind of payload"),
            encoding: field("encoding", "Encoding", Text, "cbor or json"),
            json: field(
                "json",
                "JSON",
                Text,
                "The whole payload as one line of RFC 7951 JSON",
            ),
            sid: field("sid", "SID", Unsigned(64), "The node's absolute SID"),
            delta: field(
                "delta",
                "Delta",
                Signed(64),
                "The key as it was sent, relative to the enclosing node",
            ),
            path: field("path", "Path", Text, "The instance path, with keys"),
            instance: field(
                "instance",
                "Instance",
                Text,
                "A value with its path, as PATH = VALUE",
            ),
            device: field(
                "device",
                "Device",
                Text,
                "The device that the payload is about",
            ),
            ty: field("type", "Type", Text, "The node's YANG type, or its kind"),
            head: field(
                "head",
                "CBOR head",
                Text,
                "The major type and the argument of the value; in JSON, its kind",
            ),
            yid: field("yid", "YID", Hex(64), "The node's absolute YID"),
            module_id: field(
                "yid.module",
                "Module id",
                Unsigned(64),
                "The upper bits of the YID",
            ),
            local_id: field(
                "yid.local",
                "Local id",
                Hex(64),
                "The lower bits of the YID",
            ),
            standin_tag: field(
                "standin.tag",
                "Stand-in tag",
                Unsigned(64),
                "The tag that stands in for the text",
            ),
            standin_saved: field(
                "standin.saved",
                "Bytes saved",
                Signed(64),
                "How much shorter the stand-in is than the text",
            ),
        })
    }

    /// Lets epan ask for the fields when it misses one.
    pub fn offer() {
        epan::load_fields_on_demand("yangcbor", || {
            Self::registered();
        });
    }

    /// The detail fields, or `None` while nothing shows or reads them.
    pub fn in_use() -> Option<&'static Self> {
        if preferences::shows_details() {
            Some(Self::registered())
        } else {
            DETAILS.get()
        }
    }
}
