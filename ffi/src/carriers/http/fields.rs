//! The fields of the `restconf` protocol.

use std::sync::LazyLock;

use dissector::carrier::http::findings;

use crate::epan::{Field, FieldType, Link, Protocol};
use crate::fields::{ExchangeFields, register_findings};

pub struct Fields {
    pub exchange: ExchangeFields,
    pub body_in: Field,
}

pub static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let protocol = Protocol::register("RESTCONF", "RESTCONF", "restconf");
    register_findings(protocol, findings::ALL.iter().copied());
    Fields {
        exchange: ExchangeFields::register(protocol, "restconf"),
        body_in: protocol.add_field(
            "restconf.body_in",
            "Body in",
            FieldType::Frame(Link::Plain),
            "The frame that completes the body of this message",
        ),
    }
});
