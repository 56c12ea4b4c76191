//! What can be wrong with an exchange.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of finding that CoAP has.
pub const ALL: &[&FindingKind] = &[
    &INCOMPLETE,
    &ERROR,
    &NO_REQUEST,
    &RETRANSMISSION,
    &NO_RESPONSE,
    &ETAG_CHANGED,
];

/// A transfer lacks blocks, or never ends.
pub const INCOMPLETE: FindingKind = FindingKind {
    field: "coreconf.incomplete",
    severity: Severity::Warning,
    group: Group::Reassembly,
    summary: "The transfer lacks blocks",
    casts_doubt: true,
};

/// A 4.xx or 5.xx response.
pub const ERROR: FindingKind = FindingKind {
    field: "coreconf.error",
    severity: Severity::Warning,
    group: Group::ResponseCode,
    summary: "Error response",
    casts_doubt: false,
};

/// A response to a request that was not captured.
pub const NO_REQUEST: FindingKind = FindingKind {
    field: "coreconf.no_request",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The request is not in the capture",
    casts_doubt: true,
};

/// A message that was seen before.
pub const RETRANSMISSION: FindingKind = FindingKind {
    field: "coreconf.retransmission",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "Retransmission",
    casts_doubt: false,
};

/// A write that may or may not have taken effect.
pub const NO_RESPONSE: FindingKind = FindingKind {
    field: "coreconf.no_response",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The response to a write is not in the capture",
    casts_doubt: true,
};

/// A block of another version than the blocks before it.
pub const ETAG_CHANGED: FindingKind = FindingKind {
    field: "coreconf.etag_changed",
    severity: Severity::Note,
    group: Group::Reassembly,
    summary: "The content changed during its transfer",
    casts_doubt: false,
};
