//! What can be wrong with a subscription.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of these.
pub const ALL: &[&FindingKind] = &[
    &LATE,
    &SEQUENCE_GAP,
    &REVISION_MISMATCH,
    &INCOMPLETE_UPDATE,
    &TARGET_SYNTAX,
];

/// A periodic subscription has sent nothing for a period or more.
pub const LATE: FindingKind = FindingKind {
    field: "yangpush.late",
    severity: Severity::Warning,
    group: Group::Sequence,
    summary: "A period was missed",
    casts_doubt: false,
};

/// The numbers on a publisher's envelopes jump.
pub const SEQUENCE_GAP: FindingKind = FindingKind {
    field: "yangpush.sequence_gap",
    severity: Severity::Warning,
    group: Group::Sequence,
    summary: "Sequence numbers are missing",
    casts_doubt: true,
};

/// The router has another revision of a module than the catalogue.
pub const REVISION_MISMATCH: FindingKind = FindingKind {
    field: "yangpush.revision_mismatch",
    severity: Severity::Warning,
    group: Group::Undecoded,
    summary: "The router names another revision of a module",
    casts_doubt: true,
};

/// The publisher has set `incomplete-update`.
pub const INCOMPLETE_UPDATE: FindingKind = FindingKind {
    field: "yangpush.incomplete_update",
    severity: Severity::Warning,
    group: Group::Sequence,
    summary: "The publisher has left data out",
    casts_doubt: true,
};

/// An edit's target is an instance-identifier. It is understood all the same.
pub const TARGET_SYNTAX: FindingKind = FindingKind {
    field: "yangpush.target_syntax",
    severity: Severity::Note,
    group: Group::Protocol,
    summary: "The target is not a RESTCONF path",
    casts_doubt: false,
};
