//! What one message adds to the statistics of its device.

use std::time::Duration;

use sid_db::Node;

use crate::capture::Described;
use crate::document::Document;
use crate::finding::Rule;

/// One message's part of the statistics.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    /// The device whose statistics these are.
    pub device: String,
    /// The operation that the message begins, if any.
    pub operation: Option<&'static str>,
    /// The tag, or else the code, of an error response.
    pub error: Option<String>,
    /// The schema path of each top-level node.
    pub paths: Vec<String>,
    /// Each SID that no catalogue assigns.
    pub unknown_sids: Vec<u64>,
    /// The operation that a response ends, and the time since that operation's first request.
    pub response_time: Option<(&'static str, Duration)>,
}

impl Described<'_> {
    /// The message's part of the statistics. `None` for a repeat, or a message with no exchange and no payload.
    #[doc(hidden)]
    pub fn tally(&self) -> Option<Tally> {
        let message = &self.message;
        let is_in_exchange = message.operation.is_some() || message.status.is_some();
        if message.is_repeat || (!is_in_exchange && self.payloads.is_empty()) {
            return None;
        }
        let mut tally = Tally {
            device: message.device.to_string(),
            ..Tally::default()
        };
        if message.begins_operation {
            tally.operation = message.operation;
        } else if message.is_notification && !message.is_part {
            tally.operation = Some("notification");
        }
        if let Some(status) = &message.status
            && status.is_error()
            && !message.is_part
        {
            tally.error = Some(match &self.error {
                Some(error) => error.tag.clone(),
                None => status.to_string(),
            });
        }
        if let (Some(operation), Some(request)) = (message.operation, message.request)
            && !message.is_notification
            && !message.is_part
            && self.sighting.has_time()
        {
            tally.response_time = Some((
                operation,
                message.since_beginning.unwrap_or(request.elapsed),
            ));
        }
        if let Some(document) = self.document() {
            tally.unknown_sids = unknown_sids(document);
            // A FETCH names each path twice, and its response is the one that counts.
            if !document.format.lists_identifiers() && self.error.is_none() {
                let nodes = self.subjects(document);
                tally.paths = nodes.into_iter().map(Node::path).collect();
            }
        }
        Some(tally)
    }

    /// The top-level nodes, looking through an envelope and an update.
    fn subjects<'d>(&self, document: &Document<'d>) -> Vec<Node<'d>> {
        let node_of = |index: usize| document.elements[index].schema;
        if !document.edits.is_empty() {
            let targets = document
                .edits
                .iter()
                .map(|edit| document.identifier(edit.target));
            return targets.filter_map(|target| target.node).collect();
        }
        let Some(push) = &self.push else {
            return document.roots().filter_map(node_of).collect();
        };
        match document.datastore_contents(&push.notification) {
            Some(contents) => document
                .children(Some(contents))
                .filter_map(node_of)
                .collect(),
            None => Vec::from_iter(node_of(push.notification.element)),
        }
    }
}

fn unknown_sids(document: &Document<'_>) -> Vec<u64> {
    let findings = document
        .findings
        .iter()
        .filter(|finding| finding.rule == Rule::UnknownSid);
    findings
        .filter_map(|finding| document.unknown_sid(finding.element?))
        .collect()
}
