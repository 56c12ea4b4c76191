//! Request URIs: the `c` and `d` parameters, and the older drafts' SID in the path with keys in `k`.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::{Base, Catalogue, Item, Library, Node};

use crate::Endpoint;
use crate::carrier::coap::{Message, URI_PATH, URI_QUERY};
use crate::cbor::{Cursor, Header, push_head};
use crate::document::for_each_key_slot;

/// The paths at which the drafts put a datastore.
const DATASTORES: [&str; 2] = ["/c", "/mg"];

#[derive(Debug, Default)]
pub struct Resource {
    /// Empty, or with a leading slash.
    pub path: String,
    pub query: Vec<String>,
}

impl Resource {
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query
            .iter()
            .find_map(|parameter| parameter.strip_prefix(name)?.strip_prefix('='))
    }

    pub fn names_a_node(&self) -> bool {
        self.number().is_some()
    }

    /// The SID or YID in the last segment, in base64url without leading zeros.
    fn number(&self) -> Option<u64> {
        let (parent, last) = self.path.rsplit_once('/')?;
        let is_inside = DATASTORES
            .iter()
            .any(|datastore| parent.ends_with(datastore));
        let digit = |byte| {
            base64::alphabet::URL_SAFE
                .as_str()
                .bytes()
                .position(|known| known == byte)
        };
        let digits = (is_inside && !last.is_empty()).then_some(last.bytes())?;
        digits.into_iter().try_fold(0_u64, |number, byte| {
            number.checked_mul(64)?.checked_add(digit(byte)? as u64)
        })
    }

    /// The node and keys in the URI, encoded as an instance-identifier; empty if it names none.
    pub fn identifier(&self, library: &Library, catalogue: Option<&Catalogue>) -> Vec<u8> {
        let Some(number) = self.number() else {
            return Vec::new();
        };
        let by_sid = library.item(catalogue.unwrap_or(&library.catalogues()[0]), number);
        let by_sid = by_sid.or_else(|| {
            library
                .catalogues()
                .iter()
                .find_map(|other| other.item(number))
        });
        let by_yid = || {
            library
                .catalogues()
                .iter()
                .find_map(|c| Some(c.node(c.yid_candidates(number).first()?.node)))
        };
        let mut leaves = Vec::new();
        if let Some(node) = if let Some(Item::Node(node)) = by_sid {
            Some(node)
        } else {
            by_yid()
        } {
            for_each_key_slot(node, &mut |slot| leaves.push(slot.leaf));
        }
        let keys: Vec<_> = self
            .parameter("k")
            .into_iter()
            .flat_map(|keys| keys.split(','))
            .collect();
        let mut out = Vec::new();
        push_head(&mut out, Header::Array(Some(keys.len() + 1)));
        push_head(&mut out, Header::Positive(number));
        for (place, text) in keys.into_iter().enumerate() {
            if push_key(&mut out, text, leaves.get(place).copied()).is_none() {
                push_head(&mut out, Header::Text(Some(text.len())));
                out.extend(text.as_bytes());
            }
        }
        out
    }
}

/// Appends a key that is not plain text. `slot` is its leaf, or `Some(None)` for a position.
fn push_key(out: &mut Vec<u8>, text: &str, slot: Option<Option<Node<'_>>>) -> Option<()> {
    let integer = || {
        text.parse::<i64>().ok().map(|n| {
            if n < 0 {
                Header::Negative(!n as u64)
            } else {
                Header::Positive(n as u64)
            }
        })
    };
    let unsigned = || text.parse().ok().map(Header::Positive);
    let decoded = || {
        BASE64_URL_SAFE_NO_PAD
            .decode(text.trim_end_matches('='))
            .ok()
    };
    let Some(leaf) = slot? else {
        return unsigned().map(|position| push_head(out, position));
    };
    match &leaf.ty.as_ref()?.base {
        Base::String { .. } | Base::Unknown => return None,
        Base::Integer { kind, .. } if !kind.signed => push_head(out, unsigned()?),
        Base::Enumeration(_) | Base::IdentityRef(_) => push_head(out, integer()?),
        Base::Boolean => push_head(
            out,
            Header::Simple(20 + ["0", "1"].iter().position(|digit| *digit == text)? as u8),
        ),
        Base::Binary { .. } => {
            let bytes = decoded()?;
            push_head(out, Header::Bytes(Some(bytes.len())));
            out.extend(bytes);
        }
        _ => match decoded().filter(|item| {
            Cursor::new(item)
                .skip(1)
                .is_ok_and(|read| read.len() == item.len())
        }) {
            Some(item) => out.extend(item),
            None => push_head(out, integer()?),
        },
    }
    Some(())
}

/// Each distinct URI once, and which of them have carried YANG data on which device.
#[derive(Debug, Default)]
pub(super) struct Resources {
    /// Each with a digest of its path; for a node inside a datastore, of that one's path.
    all: Vec<(Arc<Resource>, u64)>,
    by_options: FxHashMap<Box<[u8]>, u32>,
    yang: FxHashSet<(Endpoint, u64)>,
    yang_counts: FxHashMap<Endpoint, u32>,
    options: Vec<u8>,
}

impl Resources {
    pub fn intern(&mut self, message: &Message<'_>) -> u32 {
        let uri = || {
            message
                .options()
                .filter(|(number, _)| matches!(*number, URI_PATH | URI_QUERY))
        };
        self.options.clear();
        for (number, value) in uri() {
            self.options
                .push(if number == URI_PATH { b'/' } else { b'?' });
            self.options.extend(value);
        }
        if let Some(known) = self.by_options.get(&self.options[..]) {
            return *known;
        }
        let mut resource = Resource::default();
        for (number, value) in uri().map(|(number, value)| (number, String::from_utf8_lossy(value)))
        {
            if number == URI_PATH {
                resource.path.extend(["/", &value])
            } else {
                resource.query.push(value.into())
            }
        }
        let parent = resource
            .number()
            .and(resource.path.rsplit_once('/'))
            .map(|split| split.0);
        let family = super::pairing::digest(parent.unwrap_or(&resource.path).as_bytes());
        self.by_options
            .insert(self.options[..].into(), self.all.len() as u32);
        self.all.push((Arc::new(resource), family));
        self.all.len() as u32 - 1
    }

    pub fn get(&self, resource: u32) -> &Arc<Resource> {
        &self.all[resource as usize].0
    }

    pub fn learn(&mut self, device: Endpoint, resource: u32) {
        if self.yang.insert((device, self.all[resource as usize].1)) {
            *self.yang_counts.entry(device).or_default() += 1;
        }
    }

    /// Whether a resource is a device's whole datastore: by its path, or as the only one at the top.
    pub fn is_datastore(&self, device: Endpoint, resource: u32) -> bool {
        let resource = self.get(resource);
        let is_alone =
            resource.path.matches('/').count() <= 1 && self.yang_counts.get(&device) == Some(&1);
        let has_usual_path = DATASTORES
            .iter()
            .any(|datastore| resource.path.ends_with(datastore));
        (is_alone || has_usual_path) && !resource.names_a_node() && resource.query.is_empty()
    }

    pub fn is_yang(&self, device: Endpoint, resource: u32) -> bool {
        self.yang.contains(&(device, self.all[resource as usize].1))
    }
}
