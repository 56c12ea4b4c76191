//! YANG-Push's notifications, as JSON.

use captures::carriers::udp_notif;
use captures::numbers::media_type;

use super::wire::{Sent, Wire};

pub fn enveloped(number: u32, notification: &str) -> String {
    let header = format!(r#""event-time": "2026-01-01T12:00:00Z", "sequence-number": {number}"#);
    format!(r#"{{"ietf-yp-notification:envelope": {{{header}, "contents": {notification}}}}}"#)
}

/// Such as `subscription-started`. Each of `members` ends with a comma.
pub fn state_change(kind: &str, id: u32, members: &str) -> String {
    format!(r#"{{"ietf-subscribed-notifications:subscription-{kind}": {{{members} "id": {id}}}}}"#)
}

pub fn update(id: u32, contents: &str) -> String {
    format!(r#"{{"ietf-yang-push:push-update": {{"id": {id}, "datastore-contents": {contents}}}}}"#)
}

/// The members of a YANG Patch. Each edit is its operation, its target, and any more members.
pub fn yang_patch(edits: &[(&str, &str, &str)]) -> String {
    let mut all = Vec::new();
    for (id, (operation, target, more)) in edits.iter().enumerate() {
        let comma = if more.is_empty() { "" } else { "," };
        all.push(format!(
            r#"{{"edit-id": "{id}", "operation": "{operation}", "target": "{target}"{comma}{more}}}"#
        ));
    }
    format!(r#"{{"patch-id": "p", "edit": [{}]}}"#, all.join(","))
}

pub fn changes(edits: &[(&str, &str, &str)]) -> String {
    let changes = format!(r#"{{"yang-patch": {}}}"#, yang_patch(edits));
    format!(
        r#"{{"ietf-yang-push:push-change-update": {{"id": 1, "datastore-changes": {changes}}}}}"#
    )
}

impl Wire {
    /// Sends JSON over UDP-notif, with the next message ID.
    pub fn notify(&mut self, json: &str) -> &mut Self {
        self.notify_as(self.frames.len() as u32, json)
    }

    pub fn notify_as(&mut self, id: u32, json: &str) -> &mut Self {
        let datagram = udp_notif(media_type::JSON, 1, id, None, json.as_bytes());
        self.device_sends(Sent::UdpNotif, &datagram)
    }
}

/// Puts a notification in an envelope with this hostname.
pub fn sent_by(hostname: &str, notification: &str) -> String {
    let header = format!(r#""event-time": "2026-01-01T12:00:00Z", "hostname": "{hostname}""#);
    format!(r#"{{"ietf-yp-notification:envelope": {{{header}, "contents": {notification}}}}}"#)
}

/// The start of an on-change subscription to a datastore. An empty `filter` selects everything.
pub fn subscribed(id: u32, datastore: &str, filter: &str) -> String {
    let mut members = format!(
        r#""ietf-yang-push:datastore": "ietf-datastores:{datastore}", "ietf-yang-push:on-change": {{}},"#
    );
    if !filter.is_empty() {
        members += &format!(r#""ietf-yang-push:datastore-xpath-filter": "{filter}","#);
    }
    state_change("started", id, &members)
}

/// Edits of the subscription `id`, with this `patch-id`.
pub fn patch_of(id: u32, patch_id: &str, edits: &[(&str, &str, &str)]) -> String {
    changes(edits)
        .replacen(r#""id": 1"#, &format!(r#""id": {id}"#), 1)
        .replacen(
            r#""patch-id": "p""#,
            &format!(r#""patch-id": "{patch_id}""#),
            1,
        )
}
