//! One line for a message of NETCONF.

use super::short_path::push_shortened;
use crate::capture::Described;
use crate::carrier::netconf::Details;
use crate::document::{Document, Form};
use crate::message::Intent;
use crate::options::Direction;

/// Whether a call has anything in it. Its name is in the line already.
fn has_values(call: &Document<'_>) -> bool {
    call.elements
        .iter()
        .skip(1)
        .any(|element| element.form == Form::Value)
}

impl Described<'_> {
    /// Appends a line such as `edit-config candidate: …/mtu = 9000` or `commit ok`.
    pub(super) fn push_netconf_line(&self, line: &mut String, details: &Details) {
        let message = &self.message;
        line.push_str(match (&details.operation, message.operation) {
            _ if message.is_notification => "Notification",
            (Some(name), _) => name,
            (None, Some(operation)) => operation,
            (None, None) if message.direction == Direction::Request => "Request",
            (None, None) => "Reply",
        });
        match (&message.status, &details.datastore) {
            (Some(status), _) => line.extend([" ", status.code()]),
            (None, Some(datastore)) => line.extend([" ", datastore]),
            (None, None) => {}
        }
        let is_request = message.direction == Direction::Request;
        if is_request && matches!(message.meaning.intent, Intent::DryRun(_)) {
            line.push_str(", test only");
        }
        let head_length = line.len();
        line.push_str(if message.is_notification { " " } else { ": " });
        let topic_start = line.len();
        match &message.meaning.intent {
            _ if message.operation == Some("hello") => {}
            Intent::Read(_) if is_request => self.push_selection(line),
            Intent::Inquiry | Intent::Manage(_) | Intent::Delete if is_request => {}
            Intent::Call if is_request && self.document().is_none_or(|call| !has_values(call)) => {}
            _ => self.push_subject(line),
        }
        if line.len() == topic_start {
            line.truncate(head_length);
        }
        self.push_cause(line);
    }

    fn push_selection(&self, line: &mut String) {
        let scope = self.message.meaning.scope.as_ref();
        let Some([first, others @ ..]) = scope.map(|scope| &scope.selected[..]) else {
            return;
        };
        push_shortened(line, first, 0);
        if !others.is_empty() {
            line.extend([" (+", itoa::Buffer::new().format(others.len()), " more)"]);
        }
    }
}
