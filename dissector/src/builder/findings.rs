//! Records findings. A message is built only for a finding that is kept.

use std::fmt::Write;
use std::ops::Range;

use sid_db::Node;

use super::member::KeySite;
use super::state::Builder;
use crate::document::Document;
use crate::finding::{Class, Finding, Rule};
use crate::format::Encoding;
use crate::limits;
use crate::options::Cut;
use crate::printable::printable;
use crate::typing::Fault;

/// Why a reader cannot go on.
pub enum Interruption {
    /// The payload ends inside the item that starts here.
    Truncated {
        item_start: usize,
    },
    /// The encoding is broken. The text is the reader's, and follows "The payload" in the finding.
    IllFormed(String),
    TooDeep,
    TooManyElements,
}

impl<'a> Builder<'a> {
    pub(super) fn has_room_for(&self, rule: Rule) -> bool {
        !self.is_trial && self.finding_counts[rule.class() as usize] < limits::FINDINGS
    }

    #[cold]
    pub fn report(
        &mut self,
        rule: Rule,
        element: Option<usize>,
        bytes: Range<usize>,
        message: impl FnOnce(&Document<'a>) -> String,
    ) {
        if self.has_room_for(rule) {
            let message = message(&self.document);
            self.document.findings.push(Finding {
                rule,
                element,
                bytes,
                message,
            });
        }
        self.finding_counts[rule.class() as usize] += 1;
        self.evidence.count_fault(rule);
    }

    /// Reports on all the bytes of an element.
    pub fn report_on(
        &mut self,
        rule: Rule,
        index: usize,
        message: impl FnOnce(&Document<'a>) -> String,
    ) {
        let bytes = self.document.elements[index].bytes();
        self.report(rule, Some(index), bytes, message);
    }

    /// Reports a fault in a key, whose element is about to be opened.
    #[cold]
    pub(super) fn report_key(
        &mut self,
        rule: Rule,
        site: &KeySite<'_, 'a>,
        message: impl FnOnce() -> String,
    ) {
        if !site.map.is_beneath_fault {
            self.report(rule, Some(self.next_index()), site.bytes.clone(), |_| {
                message()
            });
        }
    }

    #[cold]
    pub(super) fn report_value(&mut self, index: usize, fault: &Fault<'a>) {
        let bytes = self.document.elements[index].value_bytes();
        self.report(fault.rule, Some(index), bytes.clone(), |document| {
            let mut found = document.cite(&document.elements[index].value);
            if fault.rule.class() == Class::TypeMismatch {
                // Cite JSON as it was sent, because the quotes around a value may be the very fault.
                if document.encoding == Encoding::Json {
                    found = printable(
                        &String::from_utf8_lossy(&document.payload[bytes.clone()]),
                        60,
                    );
                }
                found = format!("{} {found}", document.describe_item_at(bytes.start));
            }
            let mut message = String::with_capacity(240);
            // Writing to a string cannot fail.
            let _ = write!(
                message,
                "{}: {}",
                document.short_name(index),
                fault.about(found)
            );
            message
        });
    }

    /// Ends the document early at `offset`, which lies in the value of `inside` if that node is known.
    pub fn interrupt(&mut self, cause: Interruption, offset: usize, inside: Option<Node<'a>>) {
        self.document.is_complete = false;
        let length = self.document.payload.len();
        let count = self.next_index();
        for finding in &mut self.document.findings {
            // A key's finding waits for an element that will not come now.
            if finding.element.is_some_and(|index| index >= count) {
                finding.element = None;
            }
        }
        let subject = match inside {
            Some(node) => format!("The value of {}", node.name),
            None => "The payload".into(),
        };
        let at = offset.min(length.saturating_sub(1));
        let mut report = |rule, bytes, message| self.report(rule, None, bytes, |_| message);
        match cause {
            Interruption::Truncated { item_start } => {
                self.report_truncation(&subject, item_start.min(at));
            }
            Interruption::IllFormed(what) => {
                report(
                    Rule::IllFormed,
                    at..at + 1,
                    format!("{subject} {what} at offset {at}"),
                );
            }
            Interruption::TooDeep => {
                let message = format!("{subject} nests deeper than the limit of {}", limits::DEPTH);
                report(Rule::TooDeep, at..length, message);
            }
            Interruption::TooManyElements => {
                let message =
                    format!("The payload has more than the {count} nodes that can be shown");
                report(Rule::TooLarge, at..length, message);
            }
        }
    }

    fn report_truncation(&mut self, subject: &str, item_start: usize) {
        let length = self.document.payload.len();
        match self.options.cut {
            // The carrier says what is missing.
            Some(Cut::Gap) => {}
            Some(Cut::Snapshot) => self.report(Rule::Snapshot, None, length..length, |_| {
                format!("The capture's snapshot length cut the payload after {length} bytes")
            }),
            None => self.report(Rule::Truncated, None, item_start..length, |_| {
                format!("{subject} runs past the end: found {length} bytes in all, expected more")
            }),
        }
    }

    /// Records that the data ends at `offset`, and reports trailing bytes or a cut.
    pub fn end_data(&mut self, offset: usize) {
        let rest = offset..self.document.payload.len();
        if !rest.is_empty() {
            let count = rest.len();
            self.document.is_complete = false;
            self.report(Rule::TrailingBytes, None, rest, |_| {
                format!("Found {count} more bytes after the end of the data, expected none")
            });
        } else if self.options.cut.is_some() {
            self.interrupt(Interruption::Truncated { item_start: offset }, offset, None);
        }
    }

    pub fn finish(mut self) -> Document<'a> {
        let findings = &mut self.document.findings;
        if findings.is_empty() {
            return self.document;
        }
        for (class, count) in Class::ALL.iter().zip(self.finding_counts) {
            let omitted = count.saturating_sub(limits::FINDINGS);
            if omitted > 0
                && let Some(last) = findings
                    .iter_mut()
                    .rfind(|last| last.rule.class() == *class)
            {
                last.message += &format!(" (and {omitted} more of this class)");
            }
        }
        findings.sort_by_key(|finding| finding.element.unwrap_or(usize::MAX));
        self.document
    }
}
