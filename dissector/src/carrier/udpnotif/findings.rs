//! What can be wrong with a datagram, or with a publisher's run of them.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of this carrier.
pub const ALL: &[&FindingKind] = &[&MALFORMED, &GAP, &INCOMPLETE, &RETRANSMISSION];

/// The version or a length is wrong.
pub const MALFORMED: FindingKind = FindingKind {
    field: "udpnotif.malformed",
    severity: Severity::Error,
    group: Group::Malformed,
    summary: "Malformed header",
    casts_doubt: true,
};

/// A publisher's message IDs jump.
pub const GAP: FindingKind = FindingKind {
    field: "udpnotif.gap",
    severity: Severity::Warning,
    group: Group::Sequence,
    summary: "Message IDs are missing",
    casts_doubt: true,
};

/// A message cannot be joined.
pub const INCOMPLETE: FindingKind = FindingKind {
    field: "udpnotif.incomplete",
    severity: Severity::Warning,
    group: Group::Reassembly,
    summary: "The message lacks segments",
    casts_doubt: true,
};

/// A segment that was seen before.
pub const RETRANSMISSION: FindingKind = FindingKind {
    field: "udpnotif.retransmission",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The segment was seen before",
    casts_doubt: false,
};
