//! Finds the marks of an element in a payload's markup.

use super::edits::Operation;
use super::markup::Mark;
use super::nodes::Document;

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
}
