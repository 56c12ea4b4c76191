//! One line for a whole message, as the Info column has it.

use crate::capture::Described;
use crate::carrier::Details;
use crate::document::Document;
use crate::options::Direction;
use crate::printable::push_printable;

impl Described<'_> {
    /// What the payload is about: its error report, what a read shows to have changed, or else its
    /// summary. Empty without a payload.
    pub fn subject(&self) -> String {
        match (&self.error, self.document()) {
            (Some(error), _) => error.to_string(),
            (None, Some(document)) if let Some(push) = &self.push => {
                push.line(document, self.news_of_read(document))
            }
            (None, Some(document)) => self
                .news_of_read(document)
                .unwrap_or_else(|| document.summary()),
            (None, None) => String::new(),
        }
    }

    /// A write or a list of edits is all news, so it is told in its own order.
    fn news_of_read(&self, document: &Document<'_>) -> Option<String> {
        if !self.is_read() || !document.edits.is_empty() || self.all_changes().is_none() {
            return None;
        }
        self.news(document)
    }

    /// For a message of an exchange, such as `FETCH 2.05 Content: …/enabled = true [block 2]`.
    pub fn exchange_line(&self) -> String {
        let message = &self.message;
        let summary = || {
            let subject = self.subject();
            (!subject.is_empty()).then_some(subject)
        };
        let about = self
            .reason()
            .or_else(summary)
            .or_else(|| self.target.clone());
        let operation = message.operation.unwrap_or("Response");
        let mut line = String::with_capacity(256);
        match &message.status {
            None if message.is_notification => line.push_str("Notification"),
            None => line.push_str(operation),
            Some(status) if message.is_notification && !status.is_error() => {
                line.push_str("Notification")
            }
            Some(status) => {
                line.extend([operation, " ", status.code(), " ", status.name()]);
                if about.is_some() {
                    line.push(':');
                }
            }
        }
        if let Some(about) = about {
            line.extend([" ", &about]);
        } else if let Some(resource) = &message.resource
            && message.direction == Direction::Request
        {
            line.push(' ');
            push_printable(&mut line, &resource.path, 80);
        }
        self.push_marks(&mut line);
        line
    }

    fn push_marks(&self, line: &mut String) {
        let Details::Coap(details) = &self.details else {
            return;
        };
        if let Some(number) = details.block {
            line.extend([" [block ", itoa::Buffer::new().format(number), "]"]);
        }
        if details.missing_blocks.is_some() {
            line.push_str(" [incomplete]");
        }
        if details.retransmission_of.is_some() {
            line.push_str(" [retransmission]");
        }
        if details.is_overtaken {
            line.push_str(" [out of order]");
        }
    }
}
