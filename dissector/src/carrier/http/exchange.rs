//! One request and its response, and what they mean for the device.

use std::sync::Arc;
use std::time::Duration;

use percent_encoding::percent_decode_str;

use super::meaning::{self, not_understood};
use super::message::{Media, Message};
use super::uri::{Area, Uri, is_beneath_usual_root};
use crate::endpoint::Endpoint;
use crate::format::Encoding;
use crate::message::{
    ANSWERED_BY_GATEWAY, Answer, Device, Extent, FirstNames, Intent, Outcome, Request, Resource,
    Sighting, Verdict, Written,
};
use crate::printable::printable;

const BAD_GATEWAY: u16 = 502;
const GATEWAY_TIMEOUT: u16 = 504;
const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

/// What a request is about, by its URI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A datastore, or a node in one.
    Data,
    /// An RPC.
    Operation,
    /// The client is a publisher, and posts a notification.
    Notification,
    /// The client asks for server-sent events, which are not read.
    EventStream,
    Other,
}

#[derive(Clone, Debug)]
pub struct Exchange {
    pub method: &'static str,
    pub resource: Arc<Resource>,
    pub subject: Subject,
    pub client: Endpoint,
    pub server: Endpoint,
    /// The host that the request names.
    host: Option<Box<str>>,
    /// Whether that host is in the URI, as it is in a request to a forward proxy.
    is_for_proxy: bool,
    /// Whose data the exchange is about. Like `meaning`, it is set by [`Self::interpret`].
    pub device: Device,
    pub meaning: Request,
    pub request_frame: u32,
    pub request_time: Duration,
    pub response_frame: Option<u32>,
    /// The request's body, until it is answered.
    written: (Written, Encoding),
    pub outcome: Option<Outcome>,
    /// Whether a finding has said that the reply is not read.
    is_unread: bool,
}

impl Exchange {
    pub fn new(method: &str, uri: &str, request: &Message<'_>, sighting: &Sighting) -> Self {
        let (host_in_uri, resource) = split_uri(uri);
        let method = METHODS.into_iter().find(|known| *known == method);
        let method = method.unwrap_or("Request");
        let subject = match Uri::of(&resource.path) {
            Some(uri) if uri.area == Area::Operations => Subject::Operation,
            Some(_) => Subject::Data,
            None if method == "POST" && resource.path.ends_with("/relay-notification") => {
                Subject::Notification
            }
            None if Media::is_event_stream(request.accept) => Subject::EventStream,
            None => Subject::Other,
        };
        let host = host_in_uri.unwrap_or(request.host);
        Self {
            method,
            resource: Arc::new(resource),
            subject,
            client: sighting.source,
            server: sighting.destination,
            host: (!host.is_empty()).then(|| host.into()),
            is_for_proxy: host_in_uri.is_some(),
            device: Device::default(),
            meaning: Request::new(Intent::Inquiry),
            request_frame: sighting.frame,
            request_time: sighting.time,
            response_frame: None,
            written: (Written::Nothing, Encoding::Json),
            outcome: None,
            is_unread: false,
        }
    }

    /// Whether its URI alone shows that it is about YANG data.
    pub fn has_telling_uri(&self) -> bool {
        let path = &self.resource.path;
        match self.subject {
            Subject::Data | Subject::Operation => {
                Uri::of(path).is_some_and(|uri| uri.has_usual_root())
            }
            Subject::Notification => true,
            Subject::EventStream => is_beneath_usual_root(path),
            Subject::Other => false,
        }
    }

    /// Works out the device and the meaning. Most HTTP is not about YANG data, so this waits until
    /// an exchange is known to be.
    pub fn interpret(&mut self, first_names: &mut FirstNames) {
        if self.subject == Subject::Notification {
            self.device = self.client.without_port().into();
            self.meaning = Request::new(Intent::Read(Extent::PART));
            return;
        }
        self.meaning = meaning::request(self.method, &self.resource);
        self.device = self.host_as_device(first_names);
        if let Some(mount) = Uri::of(&self.resource.path).and_then(|uri| uri.mount()) {
            let mut name = printable(&mount.device, 80);
            if let Some(host) = self
                .device
                .host
                .as_ref()
                .filter(|_| self.device.is_behind_proxy)
            {
                name = format!("{name} via {host}");
            }
            self.device = Device::behind(self.device.endpoint, name.into());
        }
    }

    fn host_as_device(&self, first_names: &mut FirstNames) -> Device {
        let device = server_as_device(self.server);
        let Some(host) = &self.host else {
            return device;
        };
        if self.is_for_proxy {
            return Device::behind(device.endpoint, printable(host, 80).into());
        }
        let host = host.to_ascii_lowercase();
        let usual_ports = [":80", ":443"].into_iter();
        let name = usual_ports.fold(host.as_str(), |host, port| host.trim_end_matches(port));
        let literal = name
            .parse()
            .or_else(|_| name.trim_matches(['[', ']']).parse());
        if literal.is_ok_and(|literal: Endpoint| literal.covers(&self.server)) {
            return device;
        }
        let name = printable(name, 80).into();
        first_names.learn(device.endpoint, &name);
        first_names.device(device.endpoint, name)
    }

    /// The first step of the URI's path, which a server's YANG resources have in common.
    pub fn first_step(&self) -> &str {
        self.resource.path.split('/').nth(1).unwrap_or_default()
    }

    /// The end that is not the device.
    pub fn peer(&self) -> Endpoint {
        if self.subject == Subject::Notification {
            self.server
        } else {
            self.client
        }
    }

    /// Whether the device's values change if it accepts the request.
    pub fn changes_values(&self) -> bool {
        let is_write = matches!(self.meaning.intent, Intent::Write(..));
        self.meaning.is_edit() && !(is_write && self.is_call_without_input())
    }

    /// With no body, a POST can only call an action.
    fn is_call_without_input(&self) -> bool {
        self.method == "POST" && matches!(self.written.0, Written::Nothing)
    }

    /// Keeps the body of a request that is no read, until the response comes.
    pub fn take_body(&mut self, media: Media, request: &Message<'_>) {
        if !self.meaning.effect().is_write() {
            return;
        }
        let is_whole = !request.is_continued && request.missing == 0;
        let is_empty = is_whole && request.body.is_empty();
        self.written = match media.reading() {
            _ if is_empty && request.coding.is_empty() => (Written::Nothing, Encoding::Json),
            Some((format, encoding)) if is_whole && !is_empty => {
                (Written::Whole(format, request.body.into()), encoding)
            }
            Some(_) | None => (Written::Unreadable, Encoding::Json),
        };
        if matches!(self.meaning.intent, Intent::Write(..))
            && matches!(self.written.0, Written::Unreadable)
            && let Some(form) = request.unread_form(media)
        {
            self.meaning.intent = not_understood(&format!("in {form}"));
        }
    }

    /// Takes in the start of the response. The result is what its status says about the device's values.
    pub fn settle(&mut self, status: u16, media: Media, frame: u32) -> Option<Answer> {
        self.response_frame = Some(frame);
        let is_accepted = (200..300).contains(&status);
        self.outcome = Some(if is_accepted {
            Outcome::Accepted
        } else {
            Outcome::Refused
        });
        let is_call = self.is_call_without_input();
        let changes_values = self.changes_values();
        let written = std::mem::replace(&mut self.written.0, Written::Nothing);
        if !self.meaning.effect().is_write() {
            return match status {
                204 => self.answer_to_read(Verdict::Empty),
                // A page for people is from a web server in front of the device.
                404 if media != Media::Html => self.answer_to_read(Verdict::NotFound),
                _ => None,
            };
        }
        let mut request = self.meaning.clone();
        if changes_values && matches!(status, BAD_GATEWAY | GATEWAY_TIMEOUT) {
            self.outcome = Some(Outcome::Unknown);
            return Some(Answer {
                request,
                request_frame: self.request_frame,
                verdict: Verdict::Undecided(ANSWERED_BY_GATEWAY),
            });
        }
        if is_call && matches!(request.intent, Intent::Write(..)) {
            request.intent = Intent::Call;
        } else if changes_values && status == 202 {
            request.intent = not_understood("for later, with the status 202");
        } else if changes_values && status == 200 && media == Media::Html {
            request.intent = not_understood("with a page in text/html, as a login page does");
        }
        is_accepted.then_some(Answer {
            request,
            request_frame: self.request_frame,
            verdict: Verdict::Accepted(written, self.written.1),
        })
    }

    /// The answer with this verdict, if the request is a GET of data.
    pub fn answer_to_read(&self, verdict: Verdict) -> Option<Answer> {
        self.is_read_of_data().then(|| Answer {
            request: self.meaning.clone(),
            request_frame: self.request_frame,
            verdict,
        })
    }

    fn is_read_of_data(&self) -> bool {
        self.subject == Subject::Data && self.method == "GET"
    }

    /// Says once why the reply is skipped, if it should have YANG data and is not read. `status`
    /// is `None` for the request.
    pub fn why_unread(
        &mut self,
        status: Option<u16>,
        media: Media,
        part: &Message<'_>,
    ) -> Option<String> {
        let cause = match status {
            _ if self.is_unread => return None,
            _ if self.subject == Subject::EventStream => "This is an event stream".into(),
            _ if !self.is_read_of_data() => return None,
            Some(404) if media == Media::Html => "The reply is a page in text/html".into(),
            Some(200) if let Some(form) = part.unread_form(media) => {
                format!("The reply is in {form}")
            }
            Some(200)
                if !part.is_continued && (part.body.is_empty() || media.reading().is_none()) =>
            {
                "The reply has no body with a media type".into()
            }
            Some(status @ (201..=203 | 205..=299)) => format!("The reply has the status {status}"),
            Some(_) | None => return None,
        };
        self.is_unread = true;
        Some(cause)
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
