//! One request and its response, and what they mean for the device.

use std::sync::Arc;
use std::time::Duration;

use percent_encoding::percent_decode_str;

use crate::endpoint::Endpoint;
use crate::format::Encoding;
use crate::message::{Device, Effect, Outcome, Resource, Sighting, Written};
use crate::printable::printable;

const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
/// What servers call their root. Any other shows itself by a media type.
const USUAL_ROOTS: [&str; 2] = ["restconf", "rests"];

/// What a request is about, by its URI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A datastore, or a node in one.
    Data,
    /// An RPC.
    Operation,
    /// The client is a publisher, and posts a notification.
    Notification,
    Other,
}

#[derive(Clone, Debug)]
pub struct Exchange {
    pub method: &'static str,
    pub resource: Arc<Resource>,
    pub subject: Subject,
    pub client: Endpoint,
    pub server: Endpoint,
    /// The host in a URI that is sent to a proxy.
    host: Option<Arc<str>>,
    pub request_frame: u32,
    pub request_time: Duration,
    pub response_frame: Option<u32>,
    /// The request's body, until it is answered.
    pub written: (Written, Encoding),
    pub outcome: Option<Outcome>,
}

impl Exchange {
    pub fn new(method: &str, uri: &str, sighting: &Sighting) -> Self {
        let (host, resource) = split_uri(uri);
        let method = METHODS.into_iter().find(|known| *known == method);
        let method = method.unwrap_or("Request");
        let subject = match resource.restconf_root() {
            Some(_) if resource.datastore_path().ends_with("/operations") => Subject::Operation,
            Some(_) => Subject::Data,
            None if method == "POST" && resource.path.ends_with("/relay-notification") => {
                Subject::Notification
            }
            None => Subject::Other,
        };
        Self {
            method,
            resource: Arc::new(resource),
            subject,
            client: sighting.source,
            server: sighting.destination,
            host: host.map(|host| printable(host, 80).into()),
            request_frame: sighting.frame,
            request_time: sighting.time,
            response_frame: None,
            written: (Written::Nothing, Encoding::Json),
            outcome: None,
        }
    }

    /// Whether its URI alone shows that it is about YANG data.
    pub fn has_telling_uri(&self) -> bool {
        let root = self.resource.restconf_root().unwrap_or_default();
        let name = root.rsplit('/').next().unwrap_or_default();
        self.subject == Subject::Notification || USUAL_ROOTS.contains(&name)
    }

    /// Whose data it is about, and the other end.
    pub fn device_and_peer(&self) -> (Device, Endpoint) {
        if self.subject == Subject::Notification {
            return (self.client.without_port().into(), self.server);
        }
        let device = Device {
            host: self.host.clone(),
            is_behind_proxy: self.host.is_some(),
            ..server_as_device(self.server)
        };
        (device, self.client)
    }

    /// What the request's body does once it is accepted.
    pub fn effect(&self) -> Effect {
        let names_a_node = self.resource.node_path().is_some();
        match (self.subject, self.method) {
            (Subject::Notification, _) => Effect::Read,
            (Subject::Data, "PUT") if !names_a_node => Effect::ReplaceAll,
            (Subject::Data, "PUT") => Effect::Replace,
            (Subject::Data, "POST") => Effect::Create,
            (Subject::Data, "DELETE") if names_a_node => Effect::Replace,
            (_, "PUT" | "POST" | "PATCH") => Effect::Merge,
            _ => Effect::None,
        }
    }

    /// Whether the device's values change if it accepts the request.
    pub fn changes_values(&self) -> bool {
        // With no body, a POST can only call an action.
        let has_content = !matches!(self.written.0, Written::Nothing) || self.method == "DELETE";
        self.effect().is_write() && self.subject != Subject::Operation && has_content
    }
}

/// Other ports than HTTP's own tell devices apart, as in a laboratory on one host.
pub fn server_as_device(server: Endpoint) -> Device {
    match server.port {
        80 | 443 => server.without_port().into(),
        _ => server.into(),
    }
}

/// The host, if the URI has one, and the rest. The path stays encoded: a key may have a slash.
fn split_uri(uri: &str) -> (Option<&str>, Resource) {
    let after_scheme = uri.strip_prefix("http://").or(uri.strip_prefix("https://"));
    let (host, rest) = match after_scheme {
        Some(rest) => {
            let (host, rest) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            (Some(host), rest)
        }
        None => (None, uri),
    };
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    let parameters = query.split('&').filter(|parameter| !parameter.is_empty());
    let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let resource = Resource {
        path: path.trim_end_matches('/').into(),
        query: parameters.map(decoded).collect(),
    };
    (host, resource)
}
