//! `yangcbor_finding`.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dissector::Severity;

use crate::document::Document;
use crate::nodes::NO_NODE;
use crate::{memory, panic};

/// A severity: worth knowing.
pub const YANGCBOR_NOTE: u32 = 0;
/// A severity: something is wrong, and decoding went on.
pub const YANGCBOR_WARNING: u32 = 1;
/// A severity: something could not be decoded.
pub const YANGCBOR_ERROR: u32 = 2;

/// One thing that is wrong with a payload.
#[repr(C)]
pub struct Finding {
    /// The index of the finding's node, or YANGCBOR_NO_NODE for the payload as a whole.
    node: usize,
    /// The offset of the offending bytes.
    start: usize,
    /// The number of offending bytes.
    length: usize,
    /// YANGCBOR_NOTE, YANGCBOR_WARNING or YANGCBOR_ERROR.
    severity: u32,
}

/// The number of findings. Findings are in the order of their nodes.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_finding_count(document: Option<&Document>) -> usize {
    document.map_or(0, |document| document.decoded().findings.len())
}

/// Fills in `finding`, if there is one at `index`.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_finding_get(
    document: Option<&Document>,
    index: usize,
    finding: Option<&mut MaybeUninit<Finding>>,
) -> bool {
    let written = panic::or_default(|| {
        let found = document?.decoded().findings.get(index)?;
        Some(finding?.write(Finding {
            node: found.element.unwrap_or(NO_NODE),
            start: found.bytes.start,
            length: found.bytes.len(),
            severity: match found.rule.class().severity() {
                Severity::Note => YANGCBOR_NOTE,
                Severity::Warning => YANGCBOR_WARNING,
                Severity::Error => YANGCBOR_ERROR,
            },
        }))
    });
    written.is_some()
}

/// The text of a finding, in the form "yangcbor.invalid_value: message".
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_finding_message(
    document: Option<&Document>,
    index: usize,
) -> *mut c_char {
    memory::new_string(|| {
        let finding = document?.decoded().findings.get(index)?;
        Some(format!(
            "{}: {}",
            finding.rule.class().field(),
            finding.message
        ))
    })
}
