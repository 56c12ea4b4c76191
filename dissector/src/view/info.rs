//! One line for a whole message, as the Info column has it.

use super::short_path::push_shortened;
use crate::capture::Described;
use crate::carrier::Details;
use crate::document::Document;
use crate::options::Direction;
use crate::printable::push_printable;

impl Described<'_> {
    /// What the payload is about: its error report, what a read shows to have changed, or else its
    /// summary. The text is empty if there is no payload.
    pub fn subject(&self) -> String {
        let mut subject = String::new();
        self.push_subject(&mut subject);
        subject
    }

    pub(super) fn push_subject(&self, line: &mut String) {
        match (&self.error, self.document()) {
            (Some(error), _) => line.push_str(&error.to_string()),
            (None, Some(document)) if let Some(push) = &self.push => {
                let mut news = String::new();
                let has_news = self.push_news_of_read(&mut news, document);
                line.push_str(&push.line(document, has_news.then_some(news)));
            }
            (None, Some(document)) => {
                if !self.push_news_of_read(line, document) && !self.push_write(line, document) {
                    document.push_summary(line);
                }
            }
            (None, None) => {}
        }
    }

    /// Appends what a read shows to have changed, and returns whether anything has. A list of
    /// edits is all changes, so it is summarised in wire order instead.
    fn push_news_of_read(&self, line: &mut String, document: &Document<'_>) -> bool {
        self.is_read()
            && document.edits.is_empty()
            && self.all_changes().is_some()
            && self.push_news(line, document)
    }

    /// The line for a message of an exchange, such as `FETCH 2.05 Content: …/enabled = true [block 2]`.
    #[doc(hidden)]
    pub fn exchange_line(&self) -> String {
        let mut line = String::new();
        self.push_exchange_line(&mut line);
        line
    }

    /// Appends what [`exchange_line`](Self::exchange_line) gives.
    #[doc(hidden)]
    pub fn push_exchange_line(&self, line: &mut String) {
        if let Details::Netconf(details) = &self.details {
            return self.push_netconf_line(line, details);
        }
        let message = &self.message;
        let operation = message.operation.unwrap_or("Response");
        line.reserve(256);
        let mut separator = " ";
        match &message.status {
            None if message.is_notification => line.push_str("Notification"),
            None => line.push_str(operation),
            Some(status) if message.is_notification && !status.is_error() => {
                line.push_str("Notification")
            }
            Some(status) => {
                line.extend([operation, " ", status.code(), " ", status.name()]);
                separator = ": ";
            }
        }
        let head_length = line.len();
        line.push_str(separator);
        if !self.push_topic(line) {
            line.truncate(head_length);
            if let Some(resource) = &message.resource
                && message.direction == Direction::Request
            {
                line.push(' ');
                push_printable(line, &resource.path, 80);
            }
        }
        self.push_cause(line);
        self.push_marks(line);
    }

    pub(super) fn push_cause(&self, line: &mut String) {
        let [first, others @ ..] = self.causes() else {
            return;
        };
        line.push_str("; perhaps ");
        push_printable(line, &first.brief(), 200);
        if !others.is_empty() {
            line.extend([" (+", itoa::Buffer::new().format(others.len()), " more)"]);
        }
    }

    /// Appends the reason for an error, the subject or the target, and returns whether there is any.
    fn push_topic(&self, line: &mut String) -> bool {
        if let Some(reason) = self.reason() {
            line.push_str(&reason);
            return true;
        }
        let start = line.len();
        self.push_subject(line);
        if line.len() == start {
            let Some(target) = &self.target else {
                return false;
            };
            push_shortened(line, target, self.telling_steps_of_target);
        }
        true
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
