//! What a CORECONF URI names: a datastore or, as in the older drafts, a node by its SID and `k=`.

use std::sync::Arc;

use base64::alphabet::URL_SAFE;
use sid_db::{Catalogue, Library};

use crate::message::{Addressed, DatastoreName, NumberedNode, Rank, Resource, Scope};

/// The drafts put the datastore at a path that ends in one of these.
const USUAL_DATASTORES: [&str; 2] = ["/c", "/mg"];

impl Resource {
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

    /// The node and keys in the URI, encoded as an instance-identifier; empty if it names none.
    pub fn identifier(&self, library: &Library, catalogue: Option<&Catalogue>) -> Vec<u8> {
        self.numbered_node()
            .map_or_else(Vec::new, |node| node.identifier(library, catalogue))
    }

    fn numbered_node(&self) -> Option<NumberedNode> {
        let keys = self.parameter("k").into_iter();
        Some(NumberedNode {
            number: self.number()?,
            keys: keys
                .flat_map(|keys| keys.split(','))
                .map(Into::into)
                .collect(),
        })
    }

    /// The SID or YID in the last segment, in base64url without leading zeros.
    fn number(&self) -> Option<u64> {
        let (parent, last) = self.path.rsplit_once('/')?;
        if last.is_empty() || !is_usual_datastore(parent) {
            return None;
        }
        last.chars().try_fold(0_u64, |number, character| {
            let digit = URL_SAFE.as_str().find(character)?;
            number.checked_mul(64)?.checked_add(digit as u64)
        })
    }
}

pub fn scope_of(resource: &Resource) -> Scope {
    let whole = resource.path.as_str();
    let (path, node) = if let Some(numbered) = resource.numbered_node() {
        let (parent, _) = whole.rsplit_once('/').unwrap_or_default();
        (parent, Addressed::Numbered(numbered))
    } else if let Some(path) = resource.node_path() {
        // Some servers offer RESTCONF's paths over CoAP.
        let node = Addressed::Path {
            path: path.into(),
            has_keys_as_steps: false,
        };
        (&whole[..whole.len() - path.len()], node)
    } else {
        (whole, Addressed::Root)
    };
    let rank = if is_usual_datastore(path) || path.ends_with("/restconf/data") {
        Rank::Usual
    } else {
        Rank::of_name(path.rsplit(['/', ':']).next().unwrap_or_default())
    };
    let name = Arc::<str>::from(path);
    let key = name.clone();
    Scope {
        datastore: Some(DatastoreName { name, key, rank }),
        node,
        is_managed: false,
        selected: Vec::new(),
    }
}

fn is_usual_datastore(path: &str) -> bool {
    USUAL_DATASTORES.iter().any(|end| path.ends_with(end))
}
