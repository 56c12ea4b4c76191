//! What a request is addressed to: a datastore, and a node in it.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use sid_db::{Base, Catalogue, Item, Library, Node};

use crate::cbor::{self, Cursor, Header, simple};
use crate::document::{KeySlot, for_each_key_slot};

#[derive(Debug)]
pub struct Scope {
    /// The datastore, or `None` for an RPC, which is in no datastore.
    pub datastore: Option<DatastoreName>,
    pub node: Addressed,
    /// Whether the datastore is a controller's copy of a device's configuration, which any write
    /// to the controller itself may change.
    pub is_managed: bool,
    /// The paths of the nodes that a read's filter selects with all that is beneath them.
    pub selected: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct DatastoreName {
    /// What users know the datastore by: its path, or else its identity.
    pub name: Arc<str>,
    /// What tells datastores apart. Two names with one key lead to the same values, as `/data` and
    /// `/ds/…:running` do.
    pub key: Arc<str>,
    pub rank: Rank,
}

impl DatastoreName {
    /// The datastore that NETCONF calls by this name, or by the identity of this name.
    pub fn of_netconf(name: &str) -> Self {
        let rank = match name {
            "running" => Rank::Usual,
            "candidate" => Rank::Candidate,
            "operational" => Rank::Other,
            _ => Rank::Secondary,
        };
        Self {
            name: name.into(),
            key: name.into(),
            rank,
        }
    }

    pub fn running() -> Self {
        Self::of_netconf("running")
    }

    pub fn is_candidate(&self) -> bool {
        self.name.ends_with("candidate")
    }
}

/// A datastore's claim to be its device's main one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rank {
    /// The datastore is where the standards put the main datastore.
    Usual,
    /// The datastore is the configuration of the usual datastore, without the state.
    Running,
    /// The datastore is the main one if it is seen first.
    Other,
    /// The datastore is never the main one. Examples are the candidate and the startup configuration.
    Secondary,
    /// The datastore is NETCONF's candidate, which equals the running one but for its edits.
    Candidate,
}

impl Rank {
    /// The rank of a datastore with this name of its own, as in RFC 8342 and RFC 8808.
    pub fn of_name(name: &str) -> Self {
        const SECONDARY: [&str; 4] = ["startup", "candidate", "intended", "factory"];
        if SECONDARY.iter().any(|start| name.starts_with(start)) {
            Self::Secondary
        } else {
            Self::Other
        }
    }
}

/// The node in a URI, before a catalogue has resolved it.
#[derive(Debug)]
pub enum Addressed {
    /// The datastore as a whole.
    Root,
    Numbered(NumberedNode),
    Path {
        /// The path as it was sent, such as `/m:list=a%2Fb`.
        path: String,
        /// Whether the path has `/list/a` for `/list=a`.
        has_keys_as_steps: bool,
    },
}

/// A node that a URI names by its SID or YID, with its list keys as text.
#[derive(Debug)]
pub struct NumberedNode {
    pub number: u64,
    pub keys: Vec<String>,
}

impl NumberedNode {
    /// Encodes the node and its keys as an instance-identifier, as a FETCH would send them.
    pub fn identifier(&self, library: &Library, catalogue: Option<&Catalogue>) -> Vec<u8> {
        let mut slots = Vec::new();
        if let Some(node) = node_numbered(self.number, library, catalogue) {
            for_each_key_slot(node, &mut |slot| slots.push(slot));
        }
        let mut out = Vec::new();
        cbor::push_head(&mut out, Header::Array(Some(self.keys.len() + 1)));
        cbor::push_head(&mut out, Header::Positive(self.number));
        for (index, text) in self.keys.iter().enumerate() {
            match slots.get(index).and_then(|slot| encode_key(text, *slot)) {
                Some(encoded) => out.extend(encoded),
                None => cbor::push_text(&mut out, text),
            }
        }
        out
    }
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

/// Encodes a key by the type of its leaf. The result is `None` if the key is to stay text.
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
