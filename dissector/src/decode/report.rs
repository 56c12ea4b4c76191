//! Records findings, and words them. A message is built only for a finding that is kept.

use std::fmt::{self, Write};
use std::ops::Range;

use sid_db::{Base, Pattern, Ranges, StandIn, Symbols, Type, registered_range};

use super::Decoder;
use crate::cbor::Stop;
use crate::view::{describe_head, printable};
use crate::{Class, Cut, Document, Finding, Rule, limits};

/// What is wrong with a value. It is cheap to make, because a union tries one member after another.
#[derive(Debug)]
pub struct Fault<'a> {
    pub rule: Rule,
    pub expected: Expected<'a>,
}

#[derive(Debug)]
pub enum Expected<'a> {
    Type(&'a Type),
    Range(&'a Ranges),
    Length(&'a Ranges),
    Pattern(&'a Type, &'a Pattern),
    Symbol(&'a Symbols),
    Base(&'a str),
    FractionDigits(u8),
    NoStandIn(&'a Type, StandIn),
    Text(&'static str),
    Owned(String),
    /// A whole message, which says what was found too.
    Message(String),
}

impl Fault<'_> {
    pub fn about(&self, found: impl fmt::Display) -> impl fmt::Display {
        fmt::from_fn(move |f| match &self.expected {
            Expected::Message(message) => f.write_str(message),
            _ => write!(f, "found {found}, expected {self}"),
        })
    }
}

impl fmt::Display for Fault<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.expected {
            Expected::Type(ty) => write!(f, "{} for {}", encoding_of(ty), ty.name()),
            Expected::Range(ranges) => write!(f, "a value in {ranges}"),
            Expected::Length(lengths) => write!(f, "a length in {lengths}"),
            Expected::Pattern(ty, pattern) => {
                let verb = if pattern.inverted {
                    "does not match"
                } else {
                    "matches"
                };
                write!(
                    f,
                    "text that {verb} {} for {}",
                    printable(&pattern.source, 80),
                    ty.name()
                )
            }
            Expected::Symbol(symbols) => {
                let names: Vec<_> = symbols
                    .iter()
                    .take(8)
                    .map(|(number, name)| format!("{name} ({number})"))
                    .collect();
                let more = if symbols.iter().len() > names.len() {
                    ", …"
                } else {
                    ""
                };
                write!(f, "one of {}{more}", printable(&names.join(", "), 120))
            }
            Expected::Base(base) => write!(f, "an identity derived from {base}"),
            Expected::FractionDigits(digits) => write!(f, "at most {digits} fraction digits"),
            Expected::NoStandIn(ty, meaning) => {
                write!(
                    f,
                    "{}: the {} stand-in cannot stand for {}",
                    encoding_of(ty),
                    meaning.name(),
                    ty.name()
                )
            }
            Expected::Text(text) => f.write_str(text),
            Expected::Owned(text) | Expected::Message(text) => f.write_str(text),
        }
    }
}

fn encoding_of(ty: &Type) -> &'static str {
    match &ty.base {
        Base::Integer { kind, .. } if !kind.signed => "an unsigned integer",
        Base::Integer { .. } | Base::Enumeration(_) => "an integer",
        Base::Decimal { .. } => "tag 4 around two integers",
        Base::String { .. } => "text",
        Base::Binary { .. } => "a byte string",
        Base::Boolean => "true or false",
        Base::Empty => "null",
        Base::Bits(_) => "a byte string, or an array of those and offsets",
        Base::IdentityRef(_) => "a SID or a name",
        Base::InstanceIdentifier => "a SID, [SID, keys] or a path",
        Base::Union(_) | Base::LeafRef(_) | Base::Unknown => "a value of one of the member types",
    }
}

pub fn unknown_sid(sid: u64) -> String {
    let range = registered_range(sid)
        .map(|owner| format!("; its range is registered for {owner}"))
        .unwrap_or_default();
    format!(
        "SID {sid} is in no catalogue{range}. Put the .sid and .yang files in a folder on yangcbor.schema_path"
    )
}

pub fn unknown_module(module: &str) -> String {
    format!(
        "Module {} is in no catalogue, so its types are unknown",
        printable(module, 80)
    )
}

impl<'a> Decoder<'a> {
    pub(super) fn has_room_for(&self, rule: Rule) -> bool {
        !self.is_trial && self.reported[rule.class() as usize] < limits::FINDINGS
    }

    #[cold]
    pub(super) fn report(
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
        self.reported[rule.class() as usize] += 1;
        self.evidence.count_fault(rule);
    }

    pub(super) fn report_on(
        &mut self,
        rule: Rule,
        index: usize,
        message: impl FnOnce(&Document<'a>) -> String,
    ) {
        self.report(
            rule,
            Some(index),
            self.document.elements[index].bytes(),
            message,
        );
    }

    #[cold]
    pub(super) fn report_value(&mut self, index: usize, fault: &Fault<'a>) {
        let bytes = self.document.elements[index].value_bytes();
        self.report(fault.rule, Some(index), bytes.clone(), |document| {
            let (name, mut found) = (
                document.short_name(index),
                document.found(&document.elements[index].value),
            );
            if fault.rule.class() == Class::TypeMismatch {
                found = format!("{} {found}", describe_head(&document.payload[bytes]));
            }
            let mut message = String::with_capacity(240);
            let _ = write!(message, "{name}: {}", fault.about(found));
            message
        });
    }

    pub(super) fn report_stop(&mut self, stop: Stop) {
        self.document.is_complete = false;
        let (length, count) = (self.document.payload.len(), self.document.elements.len());
        // A key's findings wait for an element that will not come now.
        self.document
            .findings
            .iter_mut()
            .for_each(|finding| finding.element = finding.element.filter(|at| *at < count));
        let place = self.stopped_in.take().map_or("The payload".into(), |node| {
            format!("The value of {}", node.name)
        });
        let at = self.reader.offset.min(length.saturating_sub(1));
        let (rule, bytes, message) = match (stop, self.context.cut) {
            (Stop::Truncated, Some(Cut::Gap)) => return,
            (Stop::Truncated, Some(Cut::Snapshot)) => (
                Rule::Snapshot,
                length..length,
                format!("The capture's snapshot length cut the payload after {length} bytes"),
            ),
            (Stop::Truncated, None) => {
                let message = format!(
                    "{place} runs past the end: found {length} bytes in all, expected more"
                );
                (Rule::Truncated, self.last_start.min(at)..length, message)
            }
            (Stop::IllFormed(what), _) => (
                Rule::IllFormed,
                at..at + 1,
                format!("{place} is not CBOR: found {what} at offset {at}"),
            ),
            (Stop::TooDeep, _) => (
                Rule::TooDeep,
                at..length,
                format!("{place} nests deeper than the limit of {}", limits::DEPTH),
            ),
            (Stop::TooManyElements, _) => (
                Rule::TooLarge,
                at..length,
                format!("The payload has more than the {count} nodes that can be shown"),
            ),
        };
        self.report(rule, None, bytes, |_| message);
    }

    pub(super) fn report_omitted(&mut self) {
        for (class, count) in Class::ALL
            .iter()
            .zip(self.reported)
            .filter(|(_, count)| *count > limits::FINDINGS)
        {
            if let Some(last) = self
                .document
                .findings
                .iter_mut()
                .rfind(|finding| finding.rule.class() == *class)
            {
                last.message = format!(
                    "{} (and {} more of this class)",
                    last.message,
                    count - limits::FINDINGS
                );
            }
        }
    }
}
