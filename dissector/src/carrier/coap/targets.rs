//! What requests are addressed to: a resource of a device, which may be behind a proxy.

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustc_hash::{FxHashMap, FxHashSet};

use super::message::Message;
use super::options::{self, unsigned};
use super::uri::scope_of;
use crate::endpoint::Endpoint;
use crate::message::{Device, FirstNames, Resource, Scope};
use crate::printable::printable;

/// The short forms of draft-ietf-core-uri-path-abbrev. All these paths are beneath `/.well-known`.
const ABBREVIATIONS: [(u32, &str); 12] = [
    (0, "core"),
    (1, "rd"),
    (2, "edhoc"),
    (301, "est/crts"),
    (302, "est/sen"),
    (303, "est/sren"),
    (304, "est/skg"),
    (305, "est/skc"),
    (306, "est/att"),
    (401, "brski/es"),
    (402, "brski/rv"),
    (403, "brski/vs"),
];

/// One URI that requests are sent to.
#[derive(Debug)]
pub struct Destination {
    pub resource: Arc<Resource>,
    pub scope: Arc<Scope>,
    host: Option<Arc<str>>,
    is_behind_proxy: bool,
    /// A number for the datastore. The URIs of all nodes inside it have that number, whatever their queries.
    datastore: u32,
}

impl Destination {
    /// The device that has the resource, when `server` answers for it.
    pub fn device(&self, server: Endpoint) -> Device {
        Device {
            endpoint: server.as_device(),
            host: self.host.clone(),
            is_behind_proxy: self.is_behind_proxy,
        }
    }
}

/// Each distinct target, kept once, and which targets have carried YANG data.
#[derive(Debug, Default)]
pub struct Targets {
    all: Vec<Destination>,
    by_options: FxHashMap<Box<[u8]>, u32>,
    /// Scratch space for the key of `by_options`, kept between uses.
    key: Vec<u8>,
    datastores: FxHashMap<(Option<Arc<str>>, Arc<str>), u32>,
    yang_datastores: FxHashSet<(Endpoint, u32)>,
    yang_servers: FxHashSet<Endpoint>,
    first_names: FirstNames,
    /// The hosts that a request has asked a server to forward to.
    proxied: FxHashSet<(Endpoint, Arc<str>)>,
}

impl Targets {
    pub fn intern(&mut self, request: &Message<'_>, server: Endpoint) -> u32 {
        self.key.clear();
        let mut names_a_host = false;
        for (number, value) in uri_options(request) {
            names_a_host |= matches!(number, options::URI_HOST | options::PROXY_URI);
            self.key.push(number as u8);
            self.key.extend((value.len() as u16).to_le_bytes());
            self.key.extend(value);
        }
        // The meaning of a host name depends on the server that is asked.
        if names_a_host {
            self.key.push(0);
            self.key.extend(server.address.bytes());
            self.key.extend(server.port.to_le_bytes());
        }
        if let Some(known) = self.by_options.get(&self.key[..]) {
            return *known;
        }
        let index = self.all.len() as u32;
        let target = self.new_target(Uri::of(request), server);
        self.all.push(target);
        self.by_options.insert(self.key[..].into(), index);
        index
    }

    fn new_target(&mut self, uri: Uri, server: Endpoint) -> Destination {
        let host = uri.other_host_than(server);
        let is_behind_proxy = host.as_ref().is_some_and(|host| {
            let server = server.as_device();
            if uri.is_for_proxy {
                self.proxied.insert((server, host.clone()));
            }
            if self.proxied.contains(&(server, host.clone())) {
                return true;
            }
            self.first_names.learn(server, host);
            self.first_names
                .device(server, host.clone())
                .is_behind_proxy
        });
        let scope = scope_of(&uri.resource);
        let path = scope.datastore.as_ref().map(|one| one.name.clone());
        let count = self.datastores.len() as u32;
        Destination {
            datastore: *self
                .datastores
                .entry((host.clone(), path.unwrap_or_default()))
                .or_insert(count),
            scope: Arc::new(scope),
            resource: Arc::new(uri.resource),
            host,
            is_behind_proxy,
        }
    }

    pub fn get(&self, target: u32) -> &Destination {
        &self.all[target as usize]
    }

    pub fn mark_as_yang(&mut self, server: Endpoint, target: u32) {
        if self
            .yang_datastores
            .insert((server.as_device(), self.get(target).datastore))
        {
            self.yang_servers.insert(server.as_device());
        }
    }

    pub fn is_yang(&self, server: Endpoint, target: u32) -> bool {
        self.yang_datastores
            .contains(&(server.as_device(), self.get(target).datastore))
    }

    pub fn has_any_yang(&self, server: Endpoint) -> bool {
        self.yang_servers.contains(&server.as_device())
    }
}

fn uri_options<'a>(request: &Message<'a>) -> impl Iterator<Item = (usize, &'a [u8])> {
    let all = request.outer_options().chain(request.options());
    all.filter(|(number, _)| {
        matches!(
            *number,
            options::URI_HOST
                | options::URI_PORT
                | options::URI_PATH
                | options::URI_PATH_ABBREV
                | options::URI_QUERY
                | options::PROXY_URI
                | options::PROXY_SCHEME
        )
    })
}

/// A request's URI, from whichever options give its parts.
#[derive(Default)]
struct Uri {
    host: Option<String>,
    port: Option<u16>,
    is_for_proxy: bool,
    resource: Resource,
}

impl Uri {
    fn of(request: &Message<'_>) -> Self {
        let mut uri = Self::default();
        for (number, value) in uri_options(request) {
            let text = String::from_utf8_lossy(value);
            match number {
                options::URI_HOST => uri.host = Some(text.into()),
                options::URI_PORT => uri.port = unsigned(value).try_into().ok(),
                options::URI_PATH => uri.resource.path.extend(["/", &text]),
                options::URI_PATH_ABBREV => uri.resource.path = expand(unsigned(value)),
                options::URI_QUERY => uri.resource.query.push(text.into()),
                options::PROXY_URI => uri.take_proxy_uri(&text),
                _ => uri.is_for_proxy = true,
            }
        }
        uri
    }

    fn take_proxy_uri(&mut self, text: &str) {
        let decode = |part| percent_decode_str(part).decode_utf8_lossy().into_owned();
        let after_scheme = text.split_once("://").map_or(text, |(_, rest)| rest);
        let (before_query, query) = after_scheme.split_once('?').unwrap_or((after_scheme, ""));
        let (authority, path) =
            before_query.split_at(before_query.find('/').unwrap_or(before_query.len()));
        self.is_for_proxy = true;
        self.host = Some(decode(authority));
        if let Some((host, port)) = authority.rsplit_once(':')
            && let Ok(port) = port.parse()
        {
            self.host = Some(decode(host));
            self.port = Some(port);
        }
        if path.len() > 1 {
            self.resource.path = decode(path);
        }
        let parameters = query.split('&').filter(|parameter| !parameter.is_empty());
        self.resource.query.extend(parameters.map(decode));
    }

    /// The host, with its port if the port is unusual; `None` if the URI names `server` itself.
    fn other_host_than(&self, server: Endpoint) -> Option<Arc<str>> {
        let name = self.host.as_ref()?.to_ascii_lowercase();
        let port = match self.port {
            Some(port) if self.is_for_proxy || port != server.port => port,
            _ => 0,
        };
        let port = Endpoint { port, ..server }.as_device().port;
        if let Ok(literal) = name.trim_matches(['[', ']']).parse::<Endpoint>() {
            let is_server = literal.address == server.address && port == 0 && !self.is_for_proxy;
            return (!is_server).then(|| Endpoint { port, ..literal }.to_string().into());
        }
        let name = printable(&name, 255);
        Some(match port {
            0 => name.into(),
            _ => format!("{name}:{port}").into(),
        })
    }
}

fn expand(abbreviation: u32) -> String {
    match ABBREVIATIONS
        .iter()
        .find(|(number, _)| *number == abbreviation)
    {
        Some((_, path)) => format!("/.well-known/{path}"),
        None => format!("/(abbreviation {abbreviation})"),
    }
}
