//! A notification in a few words, and what it adds to the statistics of its subscription.

use std::time::Duration;

use crate::capture::Described;
use crate::document::{Document, Edit, Event, Form, Terms, Trigger};
use crate::printable::{printable, push_printable};
use crate::push::Push;

/// One notification's part of the statistics.
#[derive(Debug)]
#[non_exhaustive]
pub struct PushTally {
    /// The device that has sent the notification.
    pub device: String,
    /// The subscription's id, or `None` for a notification that is not YANG-Push's own.
    pub subscription: Option<u32>,
    /// The notification's name, as printable text.
    pub kind: String,
    /// The subscription's filter, if the notification starts or modifies the subscription.
    pub filter: Option<String>,
    /// The subscription's trigger, such as `every 30 s`, if the notification starts or modifies the
    /// subscription.
    pub trigger: Option<String>,
    /// The time since the previous update.
    pub interval: Option<Duration>,
    /// The number of periods before this notification that had no update.
    pub missed_periods: u32,
    /// How many sequence numbers are missing before this notification.
    pub lost_messages: u32,
}

impl Described<'_> {
    /// The message's part of the statistics of YANG-Push. `None` for a repeat, or anything but a
    /// whole notification.
    #[doc(hidden)]
    pub fn push_tally(&self) -> Option<PushTally> {
        let push = self.push.as_ref()?;
        if self.message.is_repeat || self.message.payload.as_ref()?.has_gap() {
            return None;
        }
        let terms = own_terms(push);
        Some(PushTally {
            device: self.message.device.to_string(),
            subscription: push.notification.subscription,
            kind: printable(&push.notification.kind, 80),
            filter: terms.and_then(|terms| terms.filter.clone()),
            trigger: terms.and_then(trigger),
            interval: push.interval,
            missed_periods: push.missed_periods,
            lost_messages: push.lost_messages,
        })
    }
}

/// The terms that the notification itself gives.
fn own_terms(push: &Push) -> Option<&Terms> {
    match push.notification.event() {
        Event::Starts | Event::Modifies => push.terms.as_deref(),
        _ => None,
    }
}

fn trigger(terms: &Terms) -> Option<String> {
    (terms.trigger != Trigger::Unstated).then(|| terms.trigger.to_string())
}

impl Push {
    /// The notification's heading, such as `push-update, subscription 7`.
    #[doc(hidden)]
    pub fn title(&self) -> String {
        let kind = printable(&self.notification.kind, 80);
        match self.notification.subscription {
            Some(id) => format!("{kind}, subscription {id}"),
            None => kind,
        }
    }

    /// The title, and what the notification carries or changes.
    pub(super) fn line(&self, document: &Document<'_>, news: Option<String>) -> String {
        let about = news.unwrap_or_else(|| self.about(document));
        if about.is_empty() {
            return self.title();
        }
        format!("{}: {about}", self.title())
    }

    fn about(&self, document: &Document<'_>) -> String {
        let element = self.notification.element;
        if let Some(terms) = own_terms(self) {
            let parts: Vec<_> = trigger(terms)
                .into_iter()
                .chain(terms.filter.clone())
                .collect();
            return parts.join(", ");
        }
        if !document.edits.is_empty() {
            return document.edits_summary();
        }
        if let Some(contents) = document.datastore_contents(&self.notification) {
            return document.contents_summary(contents);
        }
        match document.text_named(element, &["reason"]) {
            Some(reason) if self.notification.is_push => printable(
                reason.trim_start_matches("ietf-subscribed-notifications:"),
                80,
            ),
            _ => String::new(),
        }
    }
}

impl Document<'_> {
    /// A summary of an update's data, such as `/ietf-interfaces:interfaces/interface (48 entries)`.
    fn contents_summary(&self, contents: usize) -> String {
        let roots = self.children(Some(contents));
        let Some(first) = roots.clone().next() else {
            return "no data".into();
        };
        let line = self.summary_of(roots.clone());
        let subject = self.subject_beneath(first);
        if roots.count() > 1 || self.elements[subject].form != Form::Array {
            return line;
        }
        format!("{line} ({} entries)", self.children(Some(subject)).count())
    }

    /// A summary of the edits, such as `replace …/interface[name='eth0']/oper-status = down (+1 more)`.
    pub(super) fn edits_summary(&self) -> String {
        let Some((first, others)) = self.edits.split_first() else {
            return String::new();
        };
        let operation = self.text_named(first.entry, &["operation"]);
        let mut line = String::new();
        push_printable(&mut line, operation.as_deref().unwrap_or("edit"), 20);
        line.extend([" ", &self.edit_subject(first)]);
        match others.len() {
            0 => line,
            more => format!("{line} (+{more} more)"),
        }
    }

    fn edit_subject(&self, edit: &Edit) -> String {
        let value = edit
            .value
            .and_then(|value| self.children(Some(value)).next());
        match value {
            Some(value) => self.summary_of(std::iter::once(value)),
            None => {
                let mut line = String::new();
                self.push_short_path(&mut line, &self.identifier_path(edit.target));
                line
            }
        }
    }
}
