//! The SIDs that a catalogue's unnumbered items would get (RFC 9595 appendix B).
//!
//! An estimate only tells how many bytes a key would take. No device uses these numbers.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Catalogue;
use super::node::Node;
use crate::name_hash::NameHash;

/// The start of the range for experiments.
const FIRST_SID: u64 = 60_000;
/// A module's range has a third to spare, and its size is a multiple of this number.
const RANGE_UNIT: u64 = 50;

#[derive(Clone, Debug, Default)]
pub(super) struct Estimates {
    nodes: FxHashMap<NameHash, u64>,
    identities: FxHashMap<NameHash, u64>,
}

/// One module's items, each by its identifier.
#[derive(Default)]
struct Items<'c> {
    identities: BTreeMap<&'c str, NameHash>,
    nodes: BTreeMap<String, NameHash>,
}

impl Estimates {
    fn of(catalogue: &Catalogue) -> Self {
        let mut modules: BTreeMap<&str, Items<'_>> = BTreeMap::new();
        for identity in catalogue.identities.iter().filter(|one| one.sid.is_none()) {
            let hash = NameHash::of(&identity.module, &identity.name);
            let items = modules.entry(&identity.module).or_default();
            items.identities.insert(&identity.name, hash);
        }
        for node in catalogue.data_nodes().filter(|node| node.sid.is_none()) {
            let items = modules.entry(&node.data().module).or_default();
            items.nodes.insert(node.path(), node.path_hash);
        }
        let mut estimates = Self::default();
        let mut first = FIRST_SID;
        for Items { identities, nodes } in modules.into_values() {
            // The module itself takes the first SID of its range.
            let mut sids = first + 1..;
            estimates
                .identities
                .extend(identities.into_values().zip(&mut sids));
            estimates.nodes.extend(nodes.into_values().zip(&mut sids));
            let count = sids.start - first;
            first += (count + count / 3).next_multiple_of(RANGE_UNIT);
        }
        estimates
    }
}

impl Catalogue {
    fn estimates(&self) -> &Estimates {
        self.estimates.get_or_init(|| Estimates::of(self))
    }

    /// The SID that a node of this catalogue would get, if the node has no SID.
    #[doc(hidden)]
    pub fn estimated_sid(&self, node: Node<'_>) -> Option<u64> {
        self.estimates().nodes.get(&node.path_hash).copied()
    }

    /// The SID that an identity of this catalogue would get, if the identity has no SID.
    #[doc(hidden)]
    pub fn estimated_identity_sid(&self, module: &str, name: &str) -> Option<u64> {
        let identities = &self.estimates().identities;
        identities.get(&NameHash::of(module, name)).copied()
    }
}
