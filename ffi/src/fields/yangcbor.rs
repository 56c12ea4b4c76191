//! The `yangcbor` protocol, which is a payload.

use std::sync::LazyLock;

use dissector::carrier::{UNFOLLOWED, UNREAD, WRONG_DECODE_AS};
use dissector::{Class, Group, Severity, device_findings};

use super::experts::register_findings;
use crate::epan::{Expert, Field, FieldType, Protocol, Subtree};

pub struct Yangcbor {
    pub protocol: Protocol,
    /// What a panic in any of the plugin's dissectors becomes.
    pub bug: Expert,
    pub old_type: Expert,
    /// A subtree for each depth, so that opening a node does not open all beneath it.
    pub subtrees: [Subtree; 12],
    pub findings_subtree: Subtree,
    pub node: Field,
    pub value: Field,
    pub location: Field,
    pub outcome: Field,
    pub cause: Field,
    pub unchecked: Field,
}

pub static YANGCBOR: LazyLock<Yangcbor> = LazyLock::new(|| {
    let protocol = Protocol::register("YANG-CBOR", "YANG-CBOR", "yangcbor");
    register_findings(protocol, Class::ALL.iter().map(|class| class.kind()));
    register_findings(protocol, device_findings::ALL.iter().copied());
    register_findings(protocol, [&UNFOLLOWED, &UNREAD, &WRONG_DECODE_AS]);
    Yangcbor {
        protocol,
        bug: protocol.add_expert(
            "yangcbor.bug",
            Group::Malformed,
            Severity::Error,
            "A bug in the yangcbor plugin",
        ),
        old_type: protocol.add_expert(
            "yangcbor.old_type",
            Group::Undecoded,
            Severity::Note,
            "A field keeps its old type until Wireshark is restarted",
        ),
        subtrees: std::array::from_fn(|_| Subtree::register()),
        findings_subtree: Subtree::register(),
        node: protocol.add_field(
            "yangcbor.node",
            "Node",
            FieldType::Label,
            "A node that has no yang.* field, or no value for it",
        ),
        value: protocol.add_field(
            "yangcbor.value",
            "Value",
            FieldType::Text,
            "A value that has no yang.* field, or does not fit its type",
        ),
        location: protocol.add_field(
            "yangcbor.location",
            "Path",
            FieldType::Text,
            "The path of a node that is at the top of its payload, but deep in its datastore",
        ),
        outcome: protocol.add_field(
            "yangcbor.outcome",
            "Outcome",
            FieldType::Text,
            "What became of a write or a call: accepted, refused, unanswered or unknown",
        ),
        cause: protocol.add_field(
            "yangcbor.cause",
            "Possible cause",
            FieldType::Text,
            "A possible cause of a refusal, as RULE: PATH: TEXT",
        ),
        unchecked: protocol.add_field(
            "yangcbor.unchecked",
            "Could not be checked",
            FieldType::Text,
            "What could not be checked, for a refusal that has no possible cause",
        ),
    }
});
