//! Whether a payload's faults may hide nodes, so that what it seems to lack may be in it after all.

use sid_db::{Item, Kind, Node};

use crate::document::{Document, Form, Key};
use crate::finding::{Class, Finding, Rule};
use crate::format::Encoding;
use crate::limits;
use crate::value::Value;

/// A number or a name that no catalogue has hides nothing: it is a node of its own, of which no
/// value is known. Nor does a wrong value in a leaf, which is recorded as it was sent.
pub fn may_hide_nodes(document: &Document<'_>) -> bool {
    let findings = &document.findings;
    let count_of = |class| {
        let of_class = findings.iter().filter(|one| one.rule.class() == class);
        of_class.count()
    };
    // Beyond the limit, findings are only counted, so nothing says what they were.
    let has_too_many = [Class::Nonconforming, Class::TypeMismatch]
        .into_iter()
        .any(|class| count_of(class) >= limits::FINDINGS);
    findings
        .iter()
        .any(|finding| hides_nodes(finding, document))
        || has_too_many
        || (document.has_finding(Rule::UnknownSid) && has_absolute_sid_as_delta(document))
}

fn hides_nodes(finding: &Finding, document: &Document<'_>) -> bool {
    let Some(element) = finding.element.map(|index| &document.elements[index]) else {
        return false;
    };
    match finding.rule {
        Rule::Misplaced
        | Rule::SidRange
        | Rule::WrongKey
        | Rule::Ambiguous
        | Rule::MissingKey
        | Rule::OtherKey => true,
        // With a node, the fault is in a value and not in an identifier that leads nowhere.
        Rule::BadIdentifier | Rule::WrongType => element.schema.is_none(),
        // With a node, the namespace is wrong, and the node is only the one that was likely meant.
        Rule::UnknownName if document.encoding == Encoding::Xml => {
            element.schema.is_some() && finding.bytes.start == element.bytes().start
        }
        Rule::WrongShape => match (element.kind(), element.form) {
            (Kind::Leaf | Kind::Anydata, _) | (Kind::LeafList, Form::Value) => false,
            // `null` is taken for an absent node.
            _ => !matches!(element.value, Value::Null),
        },
        _ => false,
    }
}

fn has_absolute_sid_as_delta(document: &Document<'_>) -> bool {
    (0..document.elements.len()).any(|index| meant_as_absolute(document, index).is_some())
}

/// For a key that adds up to no node: the one that belongs there, and has the very number sent.
fn meant_as_absolute<'a>(document: &Document<'a>, index: usize) -> Option<Node<'a>> {
    let element = &document.elements[index];
    if element.schema.is_some() || !matches!(element.key, Key::Sid(_)) {
        return None;
    }
    let parent = document.elements[element.parent()?].schema?;
    let sent = document.delta(index)?.try_into().ok()?;
    match parent.catalogue().item(sent)? {
        Item::Node(meant) if meant.parent() == Some(parent) => Some(meant),
        _ => None,
    }
}
