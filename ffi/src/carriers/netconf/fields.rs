//! The fields of the `netconf` protocol.

use std::sync::LazyLock;

use dissector::carrier::netconf::findings;

use crate::epan::{Field, FieldType, Link, Protocol};
use crate::fields::{ExchangeFields, register_findings};

pub struct Fields {
    pub exchange: ExchangeFields,
    pub message_id: Field,
    pub datastore: Field,
    pub continued_in: Field,
}

pub static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let protocol = Protocol::register("NETCONF", "NETCONF", "netconf");
    register_findings(protocol, findings::ALL.iter().copied());
    Fields {
        exchange: ExchangeFields::register(protocol, "netconf"),
        message_id: protocol.add_field(
            "netconf.message_id",
            "Message ID",
            FieldType::Text,
            "The message-id of a request or its reply",
        ),
        datastore: protocol.add_field(
            "netconf.datastore",
            "Datastore",
            FieldType::Text,
            "The datastore that the request names",
        ),
        continued_in: protocol.add_field(
            "netconf.reassembled_in",
            "Reassembled in",
            FieldType::Frame(Link::Plain),
            "The frame that completes the message in which this piece ends",
        ),
    }
});
