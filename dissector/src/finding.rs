//! What can be wrong with a payload.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        ["note", "warning", "error"][self as usize]
    }
}

macro_rules! classes {
    ($($class:ident $severity:ident $field:literal $summary:literal;)*) => {
        /// An expert field.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Class { $($class),* }

        impl Class {
            pub const ALL: &[Self] = &[$(Self::$class),*];

            pub fn severity(self) -> Severity {
                match self { $(Self::$class => Severity::$severity),* }
            }

            pub fn field(self) -> &'static str {
                match self { $(Self::$class => $field),* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Self::$class => $summary),* }
            }
        }
    };
}

classes! {
    Limit Error "yangcbor.limit" "A limit is passed";
    Malformed Error "yangcbor.malformed" "Not well-formed CBOR";
    Snapshot Note "yangcbor.snapshot" "The capture's snapshot length cut the payload short";
    UnknownSid Warning "yangcbor.unknown_sid" "No catalogue assigns this SID";
    UnknownName Warning "yangcbor.unknown_name" "The module has no node of this name";
    UnknownModule Note "yangcbor.unknown_module" "The module is in no catalogue";
    Ambiguous Warning "yangcbor.ambiguous" "The key fits several nodes";
    TypeMismatch Warning "yangcbor.type_mismatch" "The CBOR item cannot encode this node or type";
    InvalidValue Warning "yangcbor.invalid_value" "The type does not allow this value";
    Nonconforming Warning "yangcbor.nonconforming" "Against an encoding rule";
    SchemaMismatch Warning "yangcbor.schema_mismatch" "The numbering does not fit the catalogue";
    SchemaError Warning "yangcbor.schema_error" "A schema file could not be used";
    NotSupported Note "yangcbor.not_supported" "A deviation removes this node";
    AnswerMismatch Note "yangcbor.answer_mismatch" "The answers do not match the request";
}

macro_rules! rules {
    ($($class:ident: $($rule:ident $id:literal),*;)*) => {
        /// A cause of findings. `docs/troubleshooting.md` describes each under its id.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Rule { $($($rule),*),* }

        impl Rule {
            pub const ALL: &[Self] = &[$($(Self::$rule),*),*];

            pub fn class(self) -> Class {
                match self { $($(Self::$rule)|* => Class::$class),* }
            }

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

#[derive(Clone, Debug)]
pub struct Finding {
    pub rule: Rule,
    /// The index of the element concerned; `None` for the payload as a whole.
    pub element: Option<usize>,
    pub bytes: Range<usize>,
    /// One line, in which text from the wire is escaped.
    pub message: String,
}
