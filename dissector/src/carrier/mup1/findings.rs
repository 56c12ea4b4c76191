//! What can be wrong with a frame.

use crate::finding::{FindingKind, Group, Severity};

/// Every kind of finding that MUP1 has.
pub const ALL: &[&FindingKind] = &[
    &BAD_CHECKSUM,
    &BAD_ESCAPE,
    &MALFORMED,
    &GAP,
    &MISSING_START,
    &UNFINISHED,
];

/// The digits are not the frame's checksum.
pub const BAD_CHECKSUM: FindingKind = FindingKind {
    field: "mup1.bad_checksum",
    severity: Severity::Error,
    group: Group::Checksum,
    summary: "Bad checksum",
    casts_doubt: true,
};

/// A backslash before a byte that needs none.
pub const BAD_ESCAPE: FindingKind = FindingKind {
    field: "mup1.bad_escape",
    severity: Severity::Error,
    group: Group::Malformed,
    summary: "Bad escape",
    casts_doubt: true,
};

/// A frame without its end.
pub const MALFORMED: FindingKind = FindingKind {
    field: "mup1.malformed",
    severity: Severity::Error,
    group: Group::Malformed,
    summary: "The frame breaks off",
    casts_doubt: true,
};

/// `yangcbor tap` or the import that wrote the capture has left bytes out.
pub const GAP: FindingKind = FindingKind {
    field: "mup1.gap",
    severity: Severity::Warning,
    group: Group::Sequence,
    summary: "Bytes of the line are missing here",
    casts_doubt: true,
};

/// Console text ends as a frame does.
pub const MISSING_START: FindingKind = FindingKind {
    field: "mup1.missing_start",
    severity: Severity::Warning,
    group: Group::Sequence,
    summary: "This is the end of a frame whose start is lost",
    casts_doubt: true,
};

/// The capture begins or ends inside a frame.
pub const UNFINISHED: FindingKind = FindingKind {
    field: "mup1.unfinished",
    severity: Severity::Note,
    group: Group::Sequence,
    summary: "The capture has only a part of this frame",
    casts_doubt: true,
};
