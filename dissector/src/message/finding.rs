//! A finding in a message, whichever part of the product has found it.

use std::ops::Range;

use crate::document::Document;
use crate::finding::{Finding, FindingKind, Rule};

/// What a finding is about, and so which bytes its range counts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// The carrier's own unit.
    Carrier,
    /// One of [`Described::payloads`](crate::Described::payloads).
    Payload {
        /// The payload's index.
        index: usize,
        /// The element concerned; `None` for the payload as a whole.
        element: Option<usize>,
    },
}

impl Site {
    /// Sorts by payload and then by element, with each whole after its parts and the carrier last.
    pub(crate) fn order(self) -> (usize, usize) {
        match self {
            Self::Payload { index, element } => (index, element.unwrap_or(usize::MAX)),
            Self::Carrier => (usize::MAX, 0),
        }
    }
}

/// One entry in the list of all that is wrong with a message.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MessageFinding {
    /// The kind of finding, which gives the expert field and the severity.
    pub kind: &'static FindingKind,
    /// The cause, if the finding is the decoder's.
    pub rule: Option<Rule>,
    /// What the finding is about.
    pub site: Site,
    /// The offending bytes.
    pub bytes: Range<usize>,
    /// The finding's text, on one line. Text from the wire is escaped in it.
    pub message: String,
    /// Text that tells this finding's cause from others of its kind, where no rule or node does.
    pub detail: Option<String>,
    /// Whether a later frame may take the finding back: see [`Pending`](crate::Pending).
    pub is_provisional: bool,
    pub(crate) subject: Option<Box<Subject>>,
}

/// The rule and the instance of a finding that is about no element of its payload.
#[derive(Clone, Debug)]
pub struct Subject {
    pub rule: &'static str,
    pub node: String,
    pub path: String,
}

impl MessageFinding {
    /// A finding on some bytes of the carrier's unit.
    #[doc(hidden)]
    pub fn in_carrier(kind: &'static FindingKind, bytes: Range<usize>, message: String) -> Self {
        Self {
            kind,
            rule: None,
            site: Site::Carrier,
            bytes,
            message,
            detail: None,
            is_provisional: false,
            subject: None,
        }
    }

    /// A finding on the message's own payload, and on no bytes in particular.
    pub(crate) fn on_payload(kind: &'static FindingKind, message: String) -> Self {
        Self {
            site: Site::Payload {
                index: 0,
                element: None,
            },
            ..Self::in_carrier(kind, 0..0, message)
        }
    }

    /// A finding on an element of the message's own payload, which is `document`.
    pub(crate) fn on_element(
        kind: &'static FindingKind,
        document: &Document<'_>,
        element: usize,
        message: String,
    ) -> Self {
        Self {
            site: Site::Payload {
                index: 0,
                element: Some(element),
            },
            ..Self::in_carrier(kind, document.elements[element].bytes(), message)
        }
    }

    /// A finding of the decoder in the payload with this index.
    pub(crate) fn of_decoder(finding: &Finding, index: usize) -> Self {
        let kind = finding.rule.class().kind();
        Self {
            rule: Some(finding.rule),
            site: Site::Payload {
                index,
                element: finding.element,
            },
            ..Self::in_carrier(kind, finding.bytes.clone(), finding.message.clone())
        }
    }

    /// Makes each distinct message a cause of its own.
    pub(crate) fn told_apart_by_message(self) -> Self {
        Self {
            detail: Some(self.message.clone()),
            ..self
        }
    }

    pub(crate) fn provisional(self) -> Self {
        Self {
            is_provisional: true,
            ..self
        }
    }
}
