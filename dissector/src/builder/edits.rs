//! Finds the target of each edit of a YANG Patch. An edit's value is read as the node that its target names.

use super::catalogue::FirstKey;
use super::edit_targets::{EditValue, LateTarget};
use super::identifiers::ReadIdentifier;
use super::state::Builder;
use crate::document::{Edit, Form, Operation, Position};

impl<'a> Builder<'a> {
    /// Prepares a second reading with the targets that [`Self::late_targets`] has found in the first.
    pub fn foreseeing(mut self, targets: Vec<LateTarget>) -> Self {
        self.edit_targets.late = targets;
        self
    }

    /// The targets that come after their edits' values, or `None` if there are none.
    pub fn late_targets(&self) -> Option<Vec<LateTarget>> {
        if !self.edit_targets.has_values {
            return None;
        }
        let document = &self.document;
        let late_target = |entry| {
            let target = document.member_named(entry, &["target"])?;
            if target < document.member_named(entry, &["value"])? {
                return None;
            }
            Some(LateTarget {
                edit_start: document.elements[entry].bytes().start,
                path: document.text_named(entry, &["target"])?,
            })
        };
        let entries = document.children(Some(document.edit_list()?));
        let targets: Vec<_> = entries.filter_map(late_target).collect();
        (!targets.is_empty()).then_some(targets)
    }

    /// Treats the element at `index` as the `value` of an edit that is still open.
    pub(super) fn begin_edit_value(&mut self, index: usize) {
        self.edit_targets.has_values = true;
        self.edit_targets.current = None;
        if let Some(path) = self.target_so_far(index) {
            // The target's faults are reported once the payload is read.
            let target = self.target_identifier(&path).index;
            self.edit_targets.current = Some(EditValue {
                element: index as u32,
                target,
            });
        }
    }

    fn target_so_far(&self, value: usize) -> Option<String> {
        /// An edit has at most six members, unless it is faulty.
        const MOST_MEMBERS: usize = 16;
        let document = &self.document;
        let entry = document.elements[value].parent()?;
        let start = document.elements[entry].bytes().start;
        let late = self
            .edit_targets
            .late
            .binary_search_by_key(&start, |target| target.edit_start);
        if let Ok(place) = late {
            return Some(self.edit_targets.late[place].path.clone());
        }
        let (_, target) = self
            .members_from(entry + 1)
            .take(MOST_MEMBERS)
            .find(|(index, _)| document.local_name(*index) == "target")?;
        Some(document.text(&target.value))
    }

    /// In a request, a target starts from the node in the URI.
    fn target_identifier(&mut self, target: &str) -> ReadIdentifier<'a> {
        let path = format!(
            "{}{}",
            self.options.request_path,
            target.trim_end_matches('/')
        );
        self.choose_by_contents(&FirstKey::Name(path.as_str().into()), true);
        self.resource_identifier(&path)
    }

    /// Lists the payload's edits once it is read, and reports what is wrong with their targets.
    pub fn resolve_targets(&mut self) {
        let Some(list) = self.document.edit_list() else {
            return;
        };
        let entries: Vec<_> = self.document.children(Some(list)).collect();
        for entry in entries {
            if let Some(edit) = self.edit(entry) {
                self.document.edits.push(edit);
            }
        }
    }

    fn edit(&mut self, entry: usize) -> Option<Edit> {
        let target_leaf = self.document.member_named(entry, &["target"])?;
        let target = self.checked_path(target_leaf)?;
        let operation = self.document.text_named(entry, &["operation"]);
        let position = match operation.as_deref() {
            Some("insert" | "move") => self.position(entry).unwrap_or(Position::Unknown),
            _ => Position::Unchanged,
        };
        Some(Edit {
            entry,
            operation: operation.as_deref().and_then(Operation::named),
            needs_target: operation.as_deref().and_then(Operation::needs_target),
            target_leaf,
            target,
            value: self.document.member_named(entry, &["value"]),
            position,
        })
    }

    fn position(&mut self, entry: usize) -> Option<Position> {
        let point = self.document.member_named(entry, &["point"]);
        let side = self.document.text_named(entry, &["where"]);
        Some(match side.as_deref() {
            Some("first") => Position::First,
            Some("before") => Position::Before(self.checked_path(point?)?),
            Some("after") => Position::After(self.checked_path(point?)?),
            Some("last") | None => Position::Last,
            Some(_) => return None,
        })
    }

    /// The identifier for the path in the leaf at `index`.
    fn checked_path(&mut self, index: usize) -> Option<u32> {
        let leaf = &self.document.elements[index];
        if leaf.form != Form::Value {
            return None;
        }
        let read = self.target_identifier(&self.document.text(&leaf.value));
        if let Some(fault) = read.fault {
            self.report_on(fault.rule, index, |document| {
                format!("{}: {}", document.short_name(index), fault.expected)
            });
        }
        Some(read.index)
    }
}
