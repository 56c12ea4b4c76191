//! What can be wrong with a datagram, or with a publisher's run of them.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of finding that UDP-notif has.
pub const ALL: &[&FindingKind] = &[
    &MALFORMED,
    &GAP,
    &INCOMPLETE,
    &RETRANSMISSION,
    &OLD_VERSION,
    &MISPLACED_FLAG,
];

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

/// The header has version 0, which is read as version 1.
pub const OLD_VERSION: FindingKind = FindingKind {
    field: "udpnotif.old_version",
    severity: Severity::Note,
    group: Group::Protocol,
    summary: "The version is that of an early draft",
    casts_doubt: false,
};

/// The sender has the last-segment flag before the segment number. The option is read as the sender means it.
pub const MISPLACED_FLAG: FindingKind = FindingKind {
    field: "udpnotif.misplaced_flag",
    severity: Severity::Warning,
    group: Group::Protocol,
    summary: "The last-segment flag is in the top bit",
    casts_doubt: false,
};
