//! What a request's URI names: a datastore or, as in the older drafts, a node by its SID and `k=`.

use base64::Engine;
use base64::alphabet::URL_SAFE;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use sid_db::{Base, Catalogue, Item, Library, Node};

use super::payload::{Content, Extent};
use crate::cbor::{self, Cursor, Header, simple};
use crate::document::{KeySlot, for_each_key_slot};

/// How the paths end at which the drafts put the datastore.
const USUAL_DATASTORES: [&str; 2] = ["/c", "/mg"];
/// How the names begin of the datastores that are never the main one (RFC 8342, RFC 8808).
const SECONDARY_DATASTORES: [&str; 4] = ["startup", "candidate", "intended", "factory"];

/// The path and the query of a request.
#[derive(Debug, Default)]
pub struct Resource {
    /// Empty, or with a leading slash.
    pub path: String,
    /// Each parameter, such as `c=n`.
    pub query: Vec<String>,
}

impl Resource {
    /// The value of a parameter in the query.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query
            .iter()
            .find_map(|parameter| parameter.strip_prefix(name)?.strip_prefix('='))
    }

    /// What CORECONF's parameter `c` asks for, in RESTCONF's word. An unknown letter stays as it is.
    #[doc(hidden)]
    pub fn asked_content(&self) -> Option<&str> {
        Some(match self.parameter("c")? {
            "c" => "config",
            "n" => "nonconfig",
            "a" => "all",
            other => other,
        })
    }

    /// What CORECONF's parameter `d` asks for, in RESTCONF's word. An unknown letter stays as it is.
    #[doc(hidden)]
    pub fn asked_defaults(&self) -> Option<&str> {
        Some(match self.parameter("d")? {
            "a" => "report-all",
            "t" => "trim",
            other => other,
        })
    }

    /// Whether the path ends with a node's number, beneath a datastore.
    pub fn names_a_node(&self) -> bool {
        self.number().is_some()
    }

    /// The path without a node's number or path. Each has its own known values.
    pub(crate) fn datastore_path(&self) -> &str {
        if let Some(node_path) = self.node_path() {
            return &self.path[..self.path.len() - node_path.len()];
        }
        if self.names_a_node()
            && let Some((parent, _)) = self.path.rsplit_once('/')
        {
            return parent;
        }
        &self.path
    }

    pub(crate) fn is_in_usual_datastore(&self) -> bool {
        let path = self.datastore_path();
        is_usual_datastore(path) || path.ends_with("/restconf/data")
    }

    pub(crate) fn is_in_secondary_datastore(&self) -> bool {
        let path = self.datastore_path();
        let last = path.rsplit(['/', ':']).next().unwrap_or_default();
        let name = last.rsplit("%3A").next().unwrap_or_default();
        SECONDARY_DATASTORES
            .iter()
            .any(|start| name.starts_with(start))
    }

    /// What a read of it is bound to show; `None` if its query may hold back anything.
    pub(crate) fn extent(&self, is_get: bool) -> Option<Extent> {
        let names_a_node = self.names_a_node();
        let mut extent = Extent {
            is_whole_datastore: is_get && !names_a_node,
            content: Content::All,
            trims_defaults: true,
        };
        for parameter in &self.query {
            match parameter.split_once('=')? {
                ("c", "c") => extent.content = Content::Config,
                ("c", "n") => extent.content = Content::State,
                ("d", "a") => extent.trims_defaults = false,
                ("c", "a") | ("d", "t") => {}
                ("k", _) if names_a_node => {}
                _ => return None,
            }
        }
        Some(extent)
    }

    /// The SID or YID in the last segment, in base64url without leading zeros.
    fn number(&self) -> Option<u64> {
        // Every message asks, and most have a path that is too short for that.
        if self.path.len() < "/c/A".len() {
            return None;
        }
        let (parent, last) = self.path.rsplit_once('/')?;
        if last.is_empty() || !is_usual_datastore(parent) {
            return None;
        }
        last.chars().try_fold(0_u64, |number, character| {
            let digit = URL_SAFE.as_str().find(character)?;
            number.checked_mul(64)?.checked_add(digit as u64)
        })
    }

    /// The node and keys in the URI, encoded as an instance-identifier; empty if it names none.
    pub fn identifier(&self, library: &Library, catalogue: Option<&Catalogue>) -> Vec<u8> {
        let Some(number) = self.number() else {
            return Vec::new();
        };
        let mut slots = Vec::new();
        if let Some(node) = node_numbered(number, library, catalogue) {
            for_each_key_slot(node, &mut |slot| slots.push(slot));
        }
        let keys: Vec<_> = match self.parameter("k") {
            Some(keys) => keys.split(',').collect(),
            None => Vec::new(),
        };
        let mut out = Vec::new();
        cbor::push_head(&mut out, Header::Array(Some(keys.len() + 1)));
        cbor::push_head(&mut out, Header::Positive(number));
        for (index, text) in keys.into_iter().enumerate() {
            match slots.get(index).and_then(|slot| encode_key(text, *slot)) {
                Some(encoded) => out.extend(encoded),
                None => cbor::push_text(&mut out, text),
            }
        }
        out
    }
}

fn is_usual_datastore(path: &str) -> bool {
    USUAL_DATASTORES.iter().any(|end| path.ends_with(end))
}

fn node_numbered<'a>(
    number: u64,
    library: &'a Library,
    preferred: Option<&'a Catalogue>,
) -> Option<Node<'a>> {
    let by_sid = preferred
        .and_then(|preferred| library.item(preferred, number))
        .or_else(|| {
            library
                .with_number(number)
                .find_map(|other| other.item(number))
        });
    if let Some(Item::Node(node)) = by_sid {
        return Some(node);
    }
    library
        .with_number(number)
        .find_map(|catalogue| Some(catalogue.node(catalogue.yid_candidates(number).first()?.node)))
}

/// The item for a key in `k=`; `None` if it is to stay text.
fn encode_key(text: &str, slot: KeySlot<'_>) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    let decoded = || {
        BASE64_URL_SAFE_NO_PAD
            .decode(text.trim_end_matches('='))
            .ok()
    };
    let Some(leaf) = slot.leaf else {
        cbor::push_head(&mut out, Header::Positive(text.parse().ok()?));
        return Some(out);
    };
    match &leaf.ty.as_ref()?.base {
        Base::String { .. } | Base::Unknown => return None,
        Base::Integer { kind, .. } if !kind.signed => {
            cbor::push_head(&mut out, Header::Positive(text.parse().ok()?));
        }
        Base::Enumeration(_) | Base::IdentityRef(_) => {
            cbor::push_integer(&mut out, text.parse().ok()?)
        }
        Base::Boolean => match text {
            "0" => cbor::push_head(&mut out, Header::Simple(simple::FALSE)),
            "1" => cbor::push_head(&mut out, Header::Simple(simple::TRUE)),
            _ => return None,
        },
        Base::Binary { .. } => {
            let bytes = decoded()?;
            cbor::push_head(&mut out, Header::Bytes(Some(bytes.len())));
            out.extend(bytes);
        }
        // All other types are sent as their CBOR in base64url, though some clients write a number.
        _ => match decoded() {
            Some(item) if Cursor::new(&item).skip(1) == Ok(&item[..]) => return Some(item),
            _ => cbor::push_integer(&mut out, text.parse().ok()?),
        },
    }
    Some(out)
}
