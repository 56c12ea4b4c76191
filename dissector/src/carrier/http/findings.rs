//! What can be wrong with an exchange.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of this carrier.
pub const ALL: &[&FindingKind] = &[&ERROR, &NO_REQUEST, &NO_RESPONSE, &INCOMPLETE];

/// A response with a status of 400 or more.
pub const ERROR: FindingKind = FindingKind {
    field: "restconf.error",
    severity: Severity::Warning,
    group: Group::ResponseCode,
    summary: "Error response",
    casts_doubt: false,
};

/// A response to a request that was not captured.
pub const NO_REQUEST: FindingKind = FindingKind {
    field: "restconf.no_request",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The request is not in the capture",
    casts_doubt: true,
};

/// A write that the device may or may not have accepted, or a read whose values are not known.
pub const NO_RESPONSE: FindingKind = FindingKind {
    field: "restconf.no_response",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The response is not in the capture",
    casts_doubt: true,
};

/// Headers announce a body that never comes whole.
pub const INCOMPLETE: FindingKind = FindingKind {
    field: "restconf.incomplete",
    severity: Severity::Warning,
    group: Group::Reassembly,
    summary: "The body is not in the capture",
    casts_doubt: true,
};
