//! Gives nodes the YIDs that the registries state, or that their paths hash to.

use rustc_hash::FxHashSet;

use crate::catalogue::node::Node;
use crate::catalogue::{Catalogue, YidCandidate, Yids};
use crate::defect::Defects;
use crate::files::yid::{YidModule, hashed_id};
use crate::node_data::NodeId;
use crate::node_table::NodeTable;

pub fn assign(catalogue: &Catalogue, modules: &[YidModule], defects: &mut Defects) -> Yids {
    let mut yids = Yids::default();
    for module in modules {
        let name = &module.name;
        if let Some(other) = yids.modules.iter().find(|other| overlap(module, other)) {
            if !is_copy(module, other) {
                module.error(
                    defects,
                    format!("the ids of {name} overlap those of {}", other.name),
                );
            }
        } else if catalogue.module(name).is_none() {
            module.error(defects, format!("module {name} is in no catalogue"));
        } else {
            let stated = add_stated(&mut yids, catalogue, module, defects);
            add_hashed(&mut yids, catalogue, module, &stated);
            yids.modules.push(module.clone());
        }
    }
    let mut unambiguous = Vec::new();
    for (yid, candidates) in &yids.candidates {
        for candidate in candidates {
            let path = catalogue.node(candidate.node).path_hash;
            yids.by_path.insert(path, *yid);
        }
        if let [only] = candidates[..] {
            unambiguous.push((*yid, only.node));
        }
    }
    yids.unambiguous = NodeTable::new(&unambiguous, &catalogue.main.nodes);
    yids
}

fn overlap(one: &YidModule, other: &YidModule) -> bool {
    one.contains(other.base()) || other.contains(one.base())
}

/// Whether two entries are the same. A folder may have one registry twice, the second as `registry
/// (1).yid`.
fn is_copy(one: &YidModule, other: &YidModule) -> bool {
    one.name == other.name && one.base() == other.base() && one.assigned == other.assigned
}

/// Whether `module` numbers the node. A node is numbered under the module of its path's first node.
fn belongs(node: Node<'_>, module: &YidModule) -> bool {
    let top = node.ancestry().last();
    top.is_some_and(|top| *top.module == *module.name)
}

/// Adds the ids that the registry states, and returns the nodes that have got one.
fn add_stated(
    yids: &mut Yids,
    catalogue: &Catalogue,
    module: &YidModule,
    defects: &mut Defects,
) -> FxHashSet<NodeId> {
    let mut stated = FxHashSet::default();
    for (path, local) in &module.assigned {
        let node = catalogue.node_by_path(path);
        let Some(node) = node.filter(|node| belongs(*node, module)) else {
            module.error(defects, format!("{path} is not a node of {}", module.name));
            continue;
        };
        stated.insert(node.id());
        let candidates = yids.candidates.entry(module.base() | local).or_default();
        if let Some(other) = candidates.first() {
            let other = catalogue.node(other.node).path();
            module.error(
                defects,
                format!("{path} and {other} both have local id {local}"),
            );
        }
        candidates.push(YidCandidate {
            node: node.id(),
            assigned: true,
        });
    }
    stated
}

fn add_hashed(
    yids: &mut Yids,
    catalogue: &Catalogue,
    module: &YidModule,
    stated: &FxHashSet<NodeId>,
) {
    let Some(bits) = module.hash_bits else {
        return;
    };
    for node in catalogue.data_nodes() {
        if belongs(node, module) && !stated.contains(&node.id()) {
            let yid = module.base() | hashed_id(&node.path(), bits);
            yids.candidates.entry(yid).or_default().push(YidCandidate {
                node: node.id(),
                assigned: false,
            });
        }
    }
}
