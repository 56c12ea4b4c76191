//! A document together with the bytes and settings that it borrows.

use std::sync::Arc;

use self_cell::self_cell;
use sid_db::Library;

use crate::carrier::voucher::Embedded;
use crate::document::Document;
use crate::format::Format;
use crate::message::{Bytes, Request};
use crate::settings::Settings;
use crate::value::Value;

pub struct Source<'a> {
    pub settings: Arc<Settings>,
    pub bytes: Bytes<'a>,
    pub request_identifiers: Option<Arc<[u8]>>,
    pub request: Option<Request>,
}

self_cell!(
    struct Cell<'a> {
        owner: Source<'a>,
        #[covariant]
        dependent: Document,
    }
);

/// One decoded payload: a message's own payload, or a signed request inside a voucher.
pub struct Decoded<'a> {
    cell: Cell<'a>,
    /// The indexes of the payload and of the element that hold this payload, if it is nested.
    pub(super) outer: Option<(usize, usize)>,
}

impl<'a> Decoded<'a> {
    pub(super) fn new(
        source: Source<'a>,
        decode: impl for<'s> FnOnce(&'s Source<'a>) -> Document<'s>,
    ) -> Self {
        Self {
            cell: Cell::new(source, decode),
            outer: None,
        }
    }

    /// The payload's elements and findings.
    #[inline]
    pub fn document(&self) -> &Document<'_> {
        self.cell.borrow_dependent()
    }

    /// The library that the payload was decoded with.
    pub(crate) fn library(&self) -> &Library {
        self.cell.borrow_owner().settings.library()
    }

    /// The kind of data in the element at `index`, if such data has a dissector of its own.
    #[inline]
    pub fn embedded(&self, index: usize) -> Option<Embedded> {
        let document = self.document();
        let Value::Bytes(bytes) = &document.elements[index].value else {
            return None;
        };
        match Embedded::recognise(bytes)? {
            Embedded::SignedRequest if document.format != Format::Voucher => None,
            embedded => Some(embedded),
        }
    }

    /// Each signed request in the payload, with the index of its element.
    pub(super) fn signed_requests(&self) -> Vec<(usize, Arc<[u8]>)> {
        let document = self.document();
        let mut requests = Vec::new();
        for index in document.binary_elements() {
            if let Value::Bytes(bytes) = &document.elements[index].value
                && self.embedded(index) == Some(Embedded::SignedRequest)
            {
                requests.push((index, Arc::from(&bytes[..])));
            }
        }
        requests
    }
}
