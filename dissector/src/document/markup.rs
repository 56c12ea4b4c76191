//! What a payload in XML says beside its values: names that no catalogue has, and NETCONF's attributes.

use super::edits::{Operation, Position};
use super::element::Form;
use super::nodes::Document;
use super::terms::NamedRevision;

#[derive(Debug, Default)]
pub struct Markup {
    /// The name of each element that has no node, as JSON would have it. In the order of the elements.
    pub names: Vec<(u32, Box<str>)>,
    /// In the order of the elements.
    pub marks: Vec<Mark>,
    /// Whether the roots are the `config` of an edit, in which each node may have its own operation.
    pub is_edit: bool,
    /// Whether `default-operation` is `none`, so that only nodes with an operation change.
    pub needs_operations: bool,
    /// Whether an attribute may change what a write does, and is not understood.
    pub has_unclear_mark: bool,
    /// Whether the payload is NETCONF's `hello`.
    pub is_hello: bool,
}

/// What the attributes of one element ask for (RFC 6241 section 7.2, RFC 7950 section 7.8.6, RFC 6243).
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub element: usize,
    pub operation: Option<Operation>,
    /// Whether the node has to exist already or must not, and the index of its identifier.
    pub needs_target: Option<(bool, u32)>,
    pub position: Position,
    /// Whether the value is tagged as a default, and so is not set.
    pub is_default: bool,
}

impl Document<'_> {
    /// The marks of an element and of all beneath it.
    pub(crate) fn marks_within(&self, index: usize) -> &[Mark] {
        let marks = &self.markup.marks;
        let before = |end: usize| marks.partition_point(|mark| mark.element < end);
        &marks[before(index)..before(self.elements[index].subtree_end())]
    }

    pub(crate) fn mark_of(&self, index: usize) -> Option<&Mark> {
        let marks = &self.markup.marks;
        Some(
            &marks[marks
                .binary_search_by_key(&index, |mark| mark.element)
                .ok()?],
        )
    }

    /// Whether an element's own attribute deletes it.
    pub(crate) fn is_deleted(&self, index: usize) -> bool {
        self.mark_of(index)
            .is_some_and(|mark| mark.operation == Some(Operation::Delete))
    }

    /// The modules that a `hello` lists, each with its revision (RFC 6020 section 5.6.4).
    pub(crate) fn revisions_in_hello(&self) -> Vec<NamedRevision> {
        let named_by = |element: usize| {
            let capability = self.text(&self.elements[element].value);
            let (_, query) = capability.trim().split_once('?')?;
            let parameter = |name| query.split('&').find_map(|one| one.strip_prefix(name));
            Some(NamedRevision {
                element,
                module: parameter("module=")?.into(),
                revision: parameter("revision=")?.into(),
            })
        };
        let all = (0..self.elements.len()).filter(|_| self.markup.is_hello);
        all.filter(|index| self.elements[*index].form == Form::Value)
            .filter_map(named_by)
            .collect()
    }
}
