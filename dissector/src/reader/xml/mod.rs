//! Reads YANG data in XML (RFC 7950), alone or in one of NETCONF's messages.
//!
//! The document is the one that the same data has in JSON. So a list's entries get an array around
//! them, namespaces become modules, and attributes become annotations.

mod attributes;
mod messages;
mod modules;
mod nodes;
mod state;
mod values;

pub use messages::{first_key, is_envelope, operation_in};
pub use modules::Modules;
use state::XmlReader;

use crate::builder::{Builder, Interruption};
use crate::xml::{Flaw, Tree};

/// Reads the tree of the builder's payload into the builder.
pub fn read<'a>(tree: &Tree<'a>, mut builder: Builder<'a>) -> Builder<'a> {
    builder.take_request_path();
    let mut reader = XmlReader::new(tree, builder);
    let result = reader.message();
    reader.resolve_marks();
    let mut builder = reader.builder;
    let end_of_data = match result {
        Ok(end_of_data) => end_of_data,
        Err(_) => {
            let offset = builder
                .document()
                .elements
                .last()
                .map_or(0, |last| last.bytes().start);
            builder.interrupt(Interruption::TooManyElements, offset, None);
            return builder;
        }
    };
    let Some((flaw, offset)) = tree.flaw.clone() else {
        builder.end_data(end_of_data);
        return builder;
    };
    let cause = match flaw {
        Flaw::Truncated => Interruption::Truncated { item_start: offset },
        Flaw::IllFormed(what) => Interruption::IllFormed(what),
        Flaw::TooDeep => Interruption::TooDeep,
        Flaw::TooManyTags => Interruption::TooManyElements,
    };
    builder.interrupt(cause, offset, None);
    builder
}
