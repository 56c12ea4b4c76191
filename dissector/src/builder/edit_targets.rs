//! What the builder holds about the targets of edits, while a YANG Patch is read.

/// The target of an edit whose `target` member comes after its `value`.
#[derive(Clone, Debug)]
pub struct LateTarget {
    /// The offset of the edit.
    pub edit_start: usize,
    pub path: String,
}

/// The `value` of the edit that is being read.
#[derive(Clone, Copy)]
pub struct EditValue {
    pub element: u32,
    /// The index of the identifier of the edit's target.
    pub target: u32,
}

#[derive(Default)]
pub struct EditTargets {
    pub current: Option<EditValue>,
    /// Whether any edit has had a value.
    pub has_values: bool,
    /// The late targets, in the order of their edits.
    pub late: Vec<LateTarget>,
}
