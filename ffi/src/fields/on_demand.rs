//! The fields of `coreconf` that are only there for filters. Like the
//! [details](super::DetailFields), they are registered once something looks one up.

use std::sync::OnceLock;

use super::coreconf::CORECONF;
use crate::epan::{self, Field, FieldType, Link};

pub struct FilterFields {
    pub changed: Field,
    pub state_changed: Field,
    pub exchange: Field,
}

static FIELDS: OnceLock<FilterFields> = OnceLock::new();

impl FilterFields {
    fn register() -> Self {
        let protocol = CORECONF.exchange.protocol;
        Self {
            changed: protocol.add_field(
                "coreconf.changed",
                "Changed",
                FieldType::Text,
                "The path of a value that differs from the last known one, or is gone",
            ),
            state_changed: protocol.add_field(
                "coreconf.state_changed",
                "State changed",
                FieldType::Label,
                "A read with a new entry, a value that is gone, or a change of what is no counter and no measure",
            ),
            exchange: protocol.add_field(
                "coreconf.exchange",
                "Exchange",
                FieldType::Frame(Link::Plain),
                "The frame of the first request, on each block, repeat and response; in RESTCONF too",
            ),
        }
    }

    /// Lets epan ask for the fields when it misses one.
    pub fn offer() {
        epan::load_fields_on_demand("coreconf", || {
            FIELDS.get_or_init(Self::register);
        });
    }

    /// The fields, or `None` while nothing reads them.
    pub fn in_use() -> Option<&'static Self> {
        FIELDS.get()
    }
}
