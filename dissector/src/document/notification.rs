//! The notification in a payload, in whichever envelope, and what YANG-Push says in it.
//!
//! Routers differ in the modules of these nodes, and a catalogue may lack them. So the nodes are
//! recognised by their names alone.

use std::borrow::Cow;
use std::time::Duration;

use sid_db::{Kind, Role};

use super::edits::is_patch_node;
use super::element::{Form, Key};
use super::nodes::Document;
use crate::value::{Value, instant};

const ENVELOPE: &str = "ietf-yp-notification:envelope";

const EVENT_TIME: &[&str] = &["event-time", "eventTime"];
const SEQUENCE_NUMBER: &[&str] = &["sequence-number", "sequenceNumber"];
const SENDER: &[&str] = &["hostname", "sysName"];
const CONTENTS: &[&str] = &["contents", "notification-contents"];
const DATASTORE_CONTENTS: &[&str] = &["datastore-contents"];

pub fn is_push_module(name: &str) -> bool {
    matches!(name, "ietf-yang-push" | "ietf-subscribed-notifications")
}

/// Whether a top-level name names an envelope: the current draft's, or an older one.
pub fn is_envelope_name(name: &str) -> bool {
    name == ENVELOPE || (name.starts_with("ietf-") && name.ends_with(":notification"))
}

/// Whether a member of an envelope belongs to the envelope itself, and is not the notification.
pub fn is_envelope_part(name: &str) -> bool {
    let Some((_, local_name)) = name.split_once(':') else {
        return true;
    };
    [EVENT_TIME, SEQUENCE_NUMBER, SENDER, CONTENTS]
        .iter()
        .any(|names| names.contains(&local_name))
}

/// The path of what a notification carries, without the steps of its envelope and its update.
pub fn without_envelope(path: &str) -> &str {
    let first = path.trim_start_matches('/').split(['/', '[']).next();
    if !first.is_some_and(|first| first.starts_with("ietf-yang-push:") || is_envelope_name(first)) {
        return path;
    }
    let after = |name: &&str| Some(&path[path.find(&format!("/{name}/"))? + name.len() + 1..]);
    let mut holders = DATASTORE_CONTENTS.iter().chain(CONTENTS);
    holders.find_map(after).unwrap_or(path)
}

/// A notification, and what its envelope says of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Notification {
    /// The index of the notification's element.
    pub element: usize,
    /// The notification's name, without its module.
    pub kind: String,
    /// The id of the subscription, if the notification is one of YANG-Push's own.
    pub subscription: Option<u32>,
    /// The sequence number on the envelope.
    pub sequence_number: Option<u32>,
    /// The line card or the process that has sent an update, if the update names one.
    pub(crate) publisher: Option<u32>,
    /// Whether the notification is one of YANG-Push's own.
    pub(crate) is_push: bool,
}

/// What a notification does to its subscription.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Starts,
    Modifies,
    Updates,
    Suspends,
    Resumes,
    Ends,
    Other,
}

impl Notification {
    pub(crate) fn event(&self) -> Event {
        match &*self.kind {
            _ if !self.is_push => Event::Other,
            "subscription-started" => Event::Starts,
            "subscription-modified" => Event::Modifies,
            "push-update" | "push-change-update" => Event::Updates,
            "subscription-suspended" => Event::Suspends,
            "subscription-resumed" => Event::Resumes,
            "subscription-terminated" | "subscription-completed" => Event::Ends,
            _ => Event::Other,
        }
    }
}

impl<'a> Document<'a> {
    /// The notification that the payload is, if it has an envelope or is one of YANG-Push's.
    /// With `is_expected`, any other notification counts too.
    pub fn notification(&self, is_expected: bool) -> Option<Notification> {
        let mut sequence_number = None;
        let element = if self.has_envelope() {
            sequence_number = self.number_named(0, SEQUENCE_NUMBER);
            self.enveloped()?
        } else {
            let first = self.elements.first()?;
            let may_be_one = match first.schema {
                Some(node) => node.kind == Kind::Notification,
                None => first.key == Key::Name && first.form == Form::Map,
            };
            if !may_be_one || !(is_expected || self.is_in_push_module(0)) {
                return None;
            }
            0
        };
        let is_push = self.is_in_push_module(element);
        let number = |name| is_push.then(|| self.number_named(element, &[name]))?;
        Some(Notification {
            element,
            kind: self.local_name(element).into_owned(),
            subscription: number("id"),
            publisher: number("message-publisher-id"),
            sequence_number,
            is_push,
        })
    }

    /// The element around the data of a `push-update`.
    pub(crate) fn datastore_contents(&self, notification: &Notification) -> Option<usize> {
        if !notification.is_push {
            return None;
        }
        self.member_named(notification.element, DATASTORE_CONTENTS)
    }

    /// The array of the payload's edits, if it has one.
    pub(crate) fn edit_list(&self) -> Option<usize> {
        let first = self.elements.first()?.schema;
        if first.is_some_and(|node| node.role != Role::Message) {
            return None;
        }
        let mut patch = 0;
        if let Some(notification) = self.notification(false) {
            let changes = self.member_named(notification.element, &["datastore-changes"])?;
            patch = self.member_named(changes, &["yang-patch"])?;
        }
        let list = self.member_named(patch, &["edit"])?;
        let node = self.elements[list].schema?;
        (node.kind == Kind::List && is_patch_node(node, "edit")).then_some(list)
    }

    /// When the notification was made, as its envelope states it.
    pub fn event_time(&self) -> Option<String> {
        if !self.has_envelope() {
            return None;
        }
        self.text_named(0, EVENT_TIME)
    }

    /// When the sample in an update was taken, as the time since 1970, if the update says so.
    pub(crate) fn observation_time(&self, notification: &Notification) -> Option<Duration> {
        let text = self.text_named(notification.element, &["timestamp", "observation-time"])?;
        instant(&text).filter(|_| notification.is_push)
    }

    /// The `patch-id` of the payload's edits, if it is a number.
    pub(crate) fn patch_number(&self) -> Option<u32> {
        let patch = self.elements[self.edit_list()?].parent()?;
        self.number_named(patch, &["patch-id"])
    }

    /// The name of the router, as the notification's envelope has it.
    pub fn sender(&self) -> Option<String> {
        if !self.has_envelope() {
            return None;
        }
        self.text_named(0, SENDER)
    }

    /// Whether the first element is an envelope.
    pub(crate) fn has_envelope(&self) -> bool {
        let Some(first) = self.elements.first() else {
            return false;
        };
        match first.schema {
            Some(node) if node.role != Role::Message || node.kind != Kind::Container => false,
            Some(node) => {
                let is_named_so = matches!(&*node.name, "envelope" | "notification");
                is_named_so && node.parent().is_none() && node.module.starts_with("ietf-")
            }
            None => first.key == Key::Name && is_envelope_name(&self.sent_name(0)),
        }
    }

    fn enveloped(&self) -> Option<usize> {
        let holder = self.member_named(0, CONTENTS).unwrap_or(0);
        self.children(Some(holder)).find(|index| {
            self.elements[*index].form == Form::Map && !self.local_name(*index).starts_with('@')
        })
    }

    fn is_in_push_module(&self, index: usize) -> bool {
        let node = self.elements[index].schema;
        node.is_some_and(|node| is_push_module(&node.module))
    }

    /// An element's name without its module; empty if it has none.
    pub(crate) fn local_name(&self, index: usize) -> Cow<'a, str> {
        let element = &self.elements[index];
        if let Some(node) = element.schema {
            return Cow::Borrowed(&node.data().name);
        }
        if element.key != Key::Name {
            return Cow::Borrowed("");
        }
        match self.sent_name(index) {
            name if name.starts_with('@') => name,
            Cow::Borrowed(name) => Cow::Borrowed(without_module(name)),
            Cow::Owned(name) => Cow::Owned(without_module(&name).into()),
        }
    }

    /// The first member of a map that has one of these names, in any module.
    #[inline]
    pub(crate) fn member_named(&self, map: usize, names: &[&str]) -> Option<usize> {
        self.children(Some(map))
            .find(|index| match self.elements[*index].schema {
                Some(node) => names.contains(&&*node.name),
                None => names.contains(&&*self.local_name(*index)),
            })
    }

    /// The value of [`Self::member_named`]'s member, as text.
    pub(crate) fn text_named(&self, map: usize, names: &[&str]) -> Option<String> {
        let element = &self.elements[self.member_named(map, names)?];
        (element.form == Form::Value).then(|| self.text(&element.value))
    }

    /// The value of [`Self::member_named`]'s member, if it is a number of 32 bits, in quotes or not.
    pub(crate) fn number_named(&self, map: usize, names: &[&str]) -> Option<u32> {
        match &self.elements[self.member_named(map, names)?].value {
            Value::Integer(number) | Value::Integer64(number) => (*number).try_into().ok(),
            Value::Text(digits) => digits.parse().ok(),
            _ => None,
        }
    }
}

pub fn without_module(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}
