//! A device's known datastore, written out.

use std::fmt::Write;

use sid_db::{Kind, Library, Node};

use super::datastore::{Datastore, Description, Known, ROOT, SlotId};
use crate::view::push_json_string;

#[derive(Debug, Default)]
pub struct Snapshot {
    /// RFC 7951, on one line.
    pub json: String,
    /// Each value's path and its JSON.
    pub values: Vec<(String, String)>,
}

impl Snapshot {
    pub(super) fn of(datastore: &Datastore, library: &Library) -> Self {
        let mut snapshot = Self::default();
        snapshot.write(ROOT, &mut String::new(), datastore, library);
        snapshot
    }

    fn write(&mut self, id: SlotId, path: &mut String, datastore: &Datastore, library: &Library) {
        let slot = &datastore.descriptions[id as usize];
        let node_of = |slot: &Description| -> Option<Node<'_>> {
            slot.node
                .map(|(catalogue, id)| library.catalogues()[catalogue].node(id))
        };
        if let Some(value) = datastore.value(id) {
            let (start, text) = (self.json.len(), value.to_string());
            match datastore.slots[id as usize].known {
                Known::Integer => self.json.push_str(&text),
                Known::Symbol | Known::Text if !slot.is_string => self.json.push_str(&text),
                _ => push_json_string(&mut self.json, &text),
            }
            return self.values.push((path.clone(), self.json[start..].into()));
        }
        let is_array = slot.predicates.is_empty()
            && node_of(slot).is_some_and(|node| matches!(node.kind, Kind::List | Kind::LeafList));
        self.json.push(if is_array { '[' } else { '{' });
        let children = slot
            .children
            .iter()
            .filter(|child| datastore.slots[**child as usize].exists());
        let children = children
            .filter_map(|child| Some((*child, node_of(&datastore.descriptions[*child as usize])?)));
        for (place, (child, node)) in children
            .filter(|(_, node)| node.kind != Kind::Notification)
            .enumerate()
        {
            let length = path.len();
            self.json.push_str(if place > 0 { "," } else { "" });
            if is_array {
                path.push_str(&datastore.descriptions[child as usize].predicates);
            } else {
                let _ = write!(path, "/{node}").and(write!(self.json, "\"{node}\":"));
            }
            self.write(child, path, datastore, library);
            path.truncate(length);
        }
        self.json.push(if is_array { ']' } else { '}' });
    }
}
