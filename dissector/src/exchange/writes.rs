//! What its first response makes of a write.

use std::sync::Arc;

use super::Exchange;
use crate::Format;
use crate::carrier::coap::Code;
use crate::cbor::{self, Cursor};
use crate::session::Effect;

/// A write that the device has just accepted.
#[derive(Clone, Debug)]
pub struct AcceptedWrite {
    pub request_frame: u32,
    pub effect: Effect,
    pub body: Option<(Format, Arc<[u8]>)>,
}

impl Exchange {
    /// Lets go of a write's payload, unless more members of a group may answer.
    pub(super) fn settle(
        &mut self,
        answer: Code,
        is_from_group: bool,
        is_datastore: impl FnOnce(u32) -> bool,
    ) -> Option<AcceptedWrite> {
        let written = self.body.clone().filter(|_| self.method.is_write());
        if let (Some((format, bytes)), false) = (&written, is_from_group) {
            // The response to a call may leave out the keys, as that to a FETCH does.
            let is_call = self.method == Code::POST && *format == Format::Instances;
            self.body = is_call.then(|| (Format::Identifiers, identifiers_of(bytes)));
        }
        let is_accepted = self.is_yang && answer.is_success() && answer != Code::CONTINUE;
        (is_accepted && (written.is_some() || self.method == Code::DELETE)).then(|| AcceptedWrite {
            request_frame: self.request_frame,
            effect: effect(
                self.method,
                written.as_ref().map(|body| body.0),
                is_datastore(self.resource),
            ),
            body: written,
        })
    }
}

pub fn effect(method: Code, format: Option<Format>, is_datastore: bool) -> Effect {
    match (method, format) {
        (Code::PUT | Code::DELETE, _) if is_datastore => Effect::ReplaceAll,
        (Code::PUT | Code::DELETE, _) | (_, Some(Format::Instances)) => Effect::Replace,
        _ => Effect::Merge,
    }
}

/// The keys of a sequence of instances, as a sequence.
fn identifiers_of(instances: &[u8]) -> Arc<[u8]> {
    let mut reader = Cursor::new(instances);
    let maps =
        std::iter::from_fn(|| reader.skip(0).ok()).filter(|item| item[0] >> 5 == cbor::major::MAP);
    maps.flat_map(|map| cbor::items(map).step_by(2))
        .flatten()
        .copied()
        .collect()
}
