//! What can be wrong with a session.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of this carrier.
pub const ALL: &[&FindingKind] = &[&ERROR, &NO_REQUEST, &NO_RESPONSE, &INCOMPLETE, &MALFORMED];

/// A reply has an `rpc-error` that is more than a warning.
pub const ERROR: FindingKind = FindingKind {
    field: "netconf.error",
    severity: Severity::Warning,
    group: Group::ResponseCode,
    summary: "Error reply",
    casts_doubt: false,
};

/// A reply is to a request that was not captured.
pub const NO_REQUEST: FindingKind = FindingKind {
    field: "netconf.no_request",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The request is not in the capture",
    casts_doubt: true,
};

/// The device may or may not have carried out a request.
pub const NO_RESPONSE: FindingKind = FindingKind {
    field: "netconf.no_response",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The reply is not in the capture",
    casts_doubt: true,
};

/// Some bytes of a stream are missing, and with them at least one message.
pub const INCOMPLETE: FindingKind = FindingKind {
    field: "netconf.incomplete",
    severity: Severity::Warning,
    group: Group::Reassembly,
    summary: "A message is not whole in the capture",
    casts_doubt: true,
};

/// A stream breaks the framing, or a message has none of NETCONF's roots.
pub const MALFORMED: FindingKind = FindingKind {
    field: "netconf.malformed",
    severity: Severity::Error,
    group: Group::Malformed,
    summary: "The bytes are no message of NETCONF",
    casts_doubt: true,
};
