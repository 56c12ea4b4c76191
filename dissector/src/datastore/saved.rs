//! A datastore in a form that can pass from the plugin to the command, with all that is known of its gaps.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use sid_db::{Library, NameHash, Role};

use super::tree::{Datastore, ROOT, Roles, SlotId, Step};

#[derive(Debug, Serialize, Deserialize)]
pub struct SavedDatastore {
    /// The name of each catalogue that the slots refer to.
    catalogues: Vec<String>,
    /// The modules of the top-level nodes. A large catalogue need not resolve any other.
    modules: BTreeSet<String>,
    /// The slots in the order of their ids, so that each comes after its parent.
    slots: Vec<SavedSlot>,
    /// The slots that exist, each after its parent, and siblings in their order.
    existing: Vec<SlotId>,
}

/// One slot. Its members have no names, because those would be most of a large report.
#[derive(Debug, Serialize, Deserialize)]
struct SavedSlot(Position, Knowledge, Option<SavedValue>);

/// The parent, the hash of the step from there, the place in `catalogues`, and an entry's predicates.
type Position = (SlotId, u64, usize, Box<str>);
/// The frame of the value, whether the configuration and the state beneath are known, and since which update.
type Knowledge = (u32, bool, bool, u32);
/// A value's text, and whether JSON has that in quotes.
type SavedValue = (String, bool);

impl SavedDatastore {
    pub(crate) fn of(datastore: &Datastore, library: &Library, is_config_only: bool) -> Self {
        let mut indexes = Vec::new();
        let mut save = |id| {
            let (slot, own) = (datastore.slot(id), datastore.description(id));
            let index = own
                .node
                .map_or(library.built_in().index, |(index, _)| index);
            if !indexes.contains(&index) {
                indexes.push(index);
            }
            let catalogue = indexes
                .iter()
                .position(|other| *other == index)
                .unwrap_or(0);
            SavedSlot(
                (slot.parent, slot.hash(), catalogue, own.predicates.clone()),
                (
                    slot.frame,
                    own.known.config,
                    own.known.state && !is_config_only,
                    own.known_since,
                ),
                datastore
                    .value(id)
                    .map(|value| (value.to_string(), datastore.is_string(id))),
            )
        };
        let slots = (ROOT..datastore.slot_count()).map(&mut save).collect();
        let is_shown = |id: &SlotId| {
            let node = datastore.description(*id).node(library);
            !is_config_only || node.is_some_and(|node| node.role == Role::Config)
        };
        let mut existing = vec![ROOT];
        let mut next = 0;
        while let Some(parent) = existing.get(next).copied() {
            existing.extend(datastore.children(parent).filter(is_shown));
            next += 1;
        }
        let name = |index| library.catalogue(index).name.clone();
        Self {
            catalogues: indexes.into_iter().map(name).collect(),
            modules: datastore
                .top_nodes(library)
                .iter()
                .map(|top| top.module.to_string())
                .collect(),
            slots,
            existing: existing.split_off(1),
        }
    }

    /// The result is `None` if `library` lacks a node, and so is not the one that the datastore was saved with.
    pub(crate) fn restore(self, library: &Library) -> Option<Datastore> {
        let catalogues = self.catalogues.iter().map(|name| library.find(name));
        let catalogues: Vec<_> = catalogues.collect::<Option<_>>()?;
        for module in &self.modules {
            catalogues
                .iter()
                .for_each(|catalogue| _ = catalogue.top_nodes_of(module));
        }
        let mut datastore = Datastore::default();
        for (id, SavedSlot(position, knowledge, value)) in (ROOT..).zip(self.slots) {
            let (parent, hash, catalogue, predicates) = position;
            if id != ROOT {
                let above = (parent < id).then(|| datastore.description(parent))?;
                let node = match predicates.is_empty() {
                    true => catalogues.get(catalogue)?.node_at(NameHash(hash))?,
                    false => above.node(library)?,
                };
                datastore.add(Step { parent, hash }, node, predicates.into());
            }
            let (frame, config, state, known_since) = knowledge;
            if let Some((text, is_string)) = value {
                datastore.set_text(id, text, is_string);
            }
            datastore.slot_mut(id).frame = frame;
            let description = datastore.description_mut(id);
            description.known = Roles { config, state };
            description.known_since = known_since;
        }
        for id in self.existing {
            let frame =
                (ROOT < id && id < datastore.slot_count()).then(|| datastore.slot(id).frame)?;
            datastore.mention(id);
            datastore.slot_mut(id).frame = frame;
        }
        Some(datastore)
    }
}
