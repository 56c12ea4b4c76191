//! What can be in doubt about a device's catalogue or its known values.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of finding about a device.
pub const ALL: &[&FindingKind] = &[
    &UNKNOWN_CHECKSUM,
    &CHECKSUM_MISMATCH,
    &UNKNOWN_WRITE,
    &OVERLAP,
    &UNCLEAR_NULL,
    &UNCLEAR_READ,
    &RESTART,
    &DRAFT_SID,
    &CONSTRAINT,
    &SCHEDULE,
];

/// The device names an archive that is not loaded.
pub const UNKNOWN_CHECKSUM: FindingKind = FindingKind {
    field: "yangcbor.unknown_checksum",
    severity: Severity::Note,
    group: Group::Undecoded,
    summary: "No catalogue has the checksum that the device reports",
    casts_doubt: false,
};

/// A payload is read with another archive than the one that its device names.
pub const CHECKSUM_MISMATCH: FindingKind = FindingKind {
    field: "yangcbor.checksum_mismatch",
    severity: Severity::Warning,
    group: Group::Undecoded,
    summary: "The catalogue is not the one that the device names",
    casts_doubt: true,
};

/// The device has accepted a write that is not understood in full.
pub const UNKNOWN_WRITE: FindingKind = FindingKind {
    field: "yangcbor.unknown_write",
    severity: Severity::Note,
    group: Group::Undecoded,
    summary: "What an accepted write changed is not known",
    casts_doubt: true,
};

/// Two messages that disagree were under way at once.
pub const OVERLAP: FindingKind = FindingKind {
    field: "yangcbor.overlap",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "Which of two messages is the newer is not known",
    casts_doubt: true,
};

/// `null` answers for a leaf of type `empty`, whose value is `null` too.
pub const UNCLEAR_NULL: FindingKind = FindingKind {
    field: "yangcbor.unclear_null",
    severity: Severity::Note,
    group: Group::Undecoded,
    summary: "Whether a leaf of type empty is present is not known",
    casts_doubt: true,
};

/// A read has a key or a shape that may stand for any node.
pub const UNCLEAR_READ: FindingKind = FindingKind {
    field: "yangcbor.unclear_read",
    severity: Severity::Note,
    group: Group::Undecoded,
    summary: "Which nodes a read lacks is not known",
    casts_doubt: true,
};

/// The device has accepted to restart, or to go back to its factory settings.
#[doc(hidden)]
pub const RESTART: FindingKind = FindingKind {
    field: "yangcbor.restart",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The device restarts, so its values are not known",
    casts_doubt: true,
};

/// A device's names rest on built-in SIDs that only a draft assigns.
#[doc(hidden)]
pub const DRAFT_SID: FindingKind = FindingKind {
    field: "yangcbor.draft_sid",
    severity: Severity::Note,
    group: Group::Undecoded,
    summary: "Names rest on built-in SIDs from a draft",
    casts_doubt: true,
};

/// A write or a call would break a constraint of the model that has held so far.
#[doc(hidden)]
pub const CONSTRAINT: FindingKind = FindingKind {
    field: "yangcbor.constraint",
    severity: Severity::Note,
    group: Group::Protocol,
    summary: "The request would break a constraint of the model",
    casts_doubt: false,
};

/// The intervals of a gate list do not add up to its cycle.
#[doc(hidden)]
pub const SCHEDULE: FindingKind = FindingKind {
    field: "yangcbor.schedule",
    severity: Severity::Note,
    group: Group::Protocol,
    summary: "The intervals of a gate list do not add up to its cycle",
    casts_doubt: false,
};
