//! RESTCONF's messages, with bodies in JSON.

use dissector::carrier::http::{Head, Message};

use super::wire::{Sent, Wire};

pub const YANG_JSON: &str = "application/yang-data+json";

pub fn head(head: Head<'static>, body: &str) -> Message<'static> {
    let mut message = Message::default();
    message.head = Some(head);
    if !body.is_empty() {
        message.content_type = YANG_JSON;
    }
    message
}

/// `line` is the method and the URI, and may have the host after them.
pub fn request(line: &str, body: &str) -> Message<'static> {
    let mut words = String::leak(line.into()).split(' ');
    let (method, uri) = words.next().zip(words.next()).unwrap();
    let mut message = head(Head::Request { method, uri }, body);
    message.host = words.next().unwrap_or_default();
    message
}

impl Wire {
    pub fn ask(&mut self, line: &str, body: &str) -> &mut Self {
        self.client_sends(Sent::Http(request(line, body)), body.as_bytes())
    }

    pub fn answer(&mut self, status: u16, body: &str) -> &mut Self {
        let response = head(Head::Response(status), body);
        self.device_sends(Sent::Http(response), body.as_bytes())
    }

    pub fn answer_in(&mut self, content_type: &'static str, status: u16, body: &str) -> &mut Self {
        let mut response = head(Head::Response(status), body);
        response.content_type = content_type;
        self.device_sends(Sent::Http(response), body.as_bytes())
    }
}
