//! What can be wrong with a payload, and the kinds that all findings come in.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// How much a finding matters. A worse severity compares as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Worth knowing, and nobody's fault.
    Note,
    /// Something is wrong, and decoding went on.
    Warning,
    /// Something could not be decoded.
    Error,
}

impl Severity {
    /// The severity's name in lower case, as reports have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// What a finding is about, as Wireshark's Expert Information groups them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// The bytes cannot be read.
    Malformed,
    /// The bytes can be read, but break a rule.
    Protocol,
    /// Something that decoding needs is missing.
    Undecoded,
    /// Messages are missing, repeated or out of order.
    Sequence,
    /// Parts cannot be joined.
    Reassembly,
    /// The other side reports an error.
    ResponseCode,
    /// A checksum is wrong.
    Checksum,
}

/// A kind of finding, which users filter on by its field. Each carrier defines its own kinds.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FindingKind {
    /// The name of the expert field, such as `coreconf.error`.
    pub field: &'static str,
    /// How much such a finding matters.
    pub severity: Severity,
    /// The group under which Expert Information lists such a finding.
    pub group: Group,
    /// What all findings of the kind have in common, in a few words.
    pub summary: &'static str,
    /// Whether such a finding means that values may be missing or wrong. Every command must then say so.
    pub casts_doubt: bool,
}

macro_rules! classes {
    ($($class:ident $severity:ident $group:ident $field:literal $summary:literal;)*) => {
        /// The kinds of finding that a payload can have.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Class {
            $(#[doc = $summary] $class,)*
        }

        impl Class {
            /// Every class, in the order of its variants.
            pub const ALL: &[Self] = &[$(Self::$class),*];

            /// The class as a kind of finding, with its field, severity and summary.
            pub fn kind(self) -> &'static FindingKind {
                match self {
                    $(Self::$class => &const { FindingKind {
                        field: $field,
                        severity: Severity::$severity,
                        group: Group::$group,
                        summary: $summary,
                        casts_doubt: Self::$class.casts_doubt(),
                    } },)*
                }
            }
        }
    };
}

classes! {
    Limit          Error   Malformed "yangcbor.limit"           "A limit is passed";
    Malformed      Error   Malformed "yangcbor.malformed"       "Not well-formed CBOR or JSON";
    Snapshot       Note    Undecoded "yangcbor.snapshot"        "The capture's snapshot length cut the payload short";
    UnknownSid     Warning Undecoded "yangcbor.unknown_sid"     "No catalogue assigns this SID";
    UnknownName    Warning Undecoded "yangcbor.unknown_name"    "The module has no node of this name";
    UnknownModule  Note    Undecoded "yangcbor.unknown_module"  "The module is in no catalogue";
    Ambiguous      Warning Undecoded "yangcbor.ambiguous"       "The key fits several nodes";
    TypeMismatch   Warning Protocol  "yangcbor.type_mismatch"   "The item cannot encode this node or type";
    InvalidValue   Warning Protocol  "yangcbor.invalid_value"   "The type does not allow this value";
    Nonconforming  Warning Protocol  "yangcbor.nonconforming"   "Against an encoding rule";
    SchemaMismatch Warning Undecoded "yangcbor.schema_mismatch" "The numbering does not fit the catalogue";
    SchemaError    Warning Undecoded "yangcbor.schema_error"    "A schema file could not be used";
    NotSupported   Note    Protocol  "yangcbor.not_supported"   "A deviation removes this node";
    AnswerMismatch Note    Sequence  "yangcbor.answer_mismatch" "The answers do not match the request";
}

impl Class {
    const fn casts_doubt(self) -> bool {
        !matches!(
            self,
            Self::TypeMismatch | Self::InvalidValue | Self::Nonconforming | Self::NotSupported
        )
    }

    /// How much the class's findings matter.
    pub fn severity(self) -> Severity {
        self.kind().severity
    }

    /// The name of the class's expert field.
    pub fn field(self) -> &'static str {
        self.kind().field
    }

    /// What the class's findings have in common.
    pub fn summary(self) -> &'static str {
        self.kind().summary
    }
}

macro_rules! rules {
    ($($class:ident: $($rule:ident $id:literal),*;)*) => {
        /// A cause of findings in a payload. `docs/troubleshooting.md` describes each under its id.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Rule {
            $($(#[doc = concat!("`", $id, "`, of [`Class::", stringify!($class), "`].")] $rule,)*)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$($(Self::$rule),*),*];

            /// The class of the rule's findings.
            pub fn class(self) -> Class {
                match self { $($(Self::$rule)|* => Class::$class),* }
            }

            /// The name that reports give the rule, and that `check --ignore` takes.
            pub fn id(self) -> &'static str {
                match self { $($(Self::$rule => $id),*),* }
            }
        }
    };
}

rules! {
    Limit: TooDeep "too-deep", TooLarge "too-large";
    Malformed: Truncated "truncated", IllFormed "ill-formed", TrailingBytes "trailing-bytes";
    Snapshot: Snapshot "snapshot";
    UnknownSid: UnknownSid "unknown-sid", UnknownYid "unknown-yid";
    UnknownName: UnknownName "unknown-name";
    UnknownModule: UnknownModule "unknown-module";
    Ambiguous: Ambiguous "ambiguous";
    TypeMismatch: WrongShape "wrong-shape", WrongType "wrong-type", WrongKey "wrong-key",
        UnionTag "union-tag", WrongStandIn "wrong-stand-in";
    InvalidValue: Range "range", Length "length", Pattern "pattern", FractionDigits "fraction-digits",
        NoSuchEnum "no-such-enum", NoSuchBit "no-such-bit", Identity "identity", NotUtf8 "not-utf-8",
        BadStandIn "bad-stand-in", BadIdentifier "bad-identifier";
    Nonconforming: KeyStyle "key-style", Qualification "qualification", SidRange "sid-range",
        Misplaced "misplaced", RepeatedKey "repeated-key", RepeatedEntry "repeated-entry",
        MissingKey "missing-key", IdentifierKeys "identifier-keys", BareEntry "bare-entry",
        BitsArray "bits-array", TwoCases "two-cases", ReadOnly "read-only", Envelope "envelope",
        AnydataArray "anydata-array", OtherKey "other-key";
    SchemaMismatch: SchemaMismatch "schema-mismatch";
    SchemaError: SchemaError "schema-error";
    NotSupported: NotSupported "not-supported";
    AnswerMismatch: AnswerMismatch "answer-mismatch";
}

/// One thing that is wrong with a payload.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The cause.
    pub rule: Rule,
    /// The index of the element concerned; `None` for the payload as a whole.
    pub element: Option<usize>,
    /// The offending bytes of the payload.
    pub bytes: Range<usize>,
    /// The finding's text, on one line. Text from the wire is escaped in it.
    pub message: String,
}
