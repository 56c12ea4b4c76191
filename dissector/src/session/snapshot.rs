//! A device's known datastore, written out.

use std::fmt::Write;

use sid_db::{Kind, Library, Node};

use super::datastore::{Datastore, ROOT, Slot};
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
        snapshot.write(&datastore.slots[ROOT as usize], &mut String::new(), datastore, library);
        snapshot
    }

    fn write(&mut self, slot: &Slot, path: &mut String, datastore: &Datastore, library: &Library) {
        let node_of = |slot: &Slot| -> Option<Node<'_>> {
            slot.node.map(|(catalogue, id)| library.catalogues()[catalogue].node(id))
        };
        if let Some(known) = &slot.value {
            let start = self.json.len();
            if known.is_string {
                push_json_string(&mut self.json, &known.text)
            } else {
                self.json.push_str(&known.text)
            }
            return self.values.push((path.clone(), self.json[start..].into()));
        }
        let is_array = slot.predicates.is_empty()
            && node_of(slot).is_some_and(|node| matches!(node.kind, Kind::List | Kind::LeafList));
        self.json.push(if is_array { '[' } else { '{' });
        let children =
            slot.children.iter().map(|child| &datastore.slots[*child as usize]).filter(|child| child.exists);
        let children = children.filter_map(|child| {
            Some((child, node_of(child).filter(|node| node.kind != Kind::Notification)?))
        });
        for (place, (child, node)) in children.enumerate() {
            let length = path.len();
            self.json.push_str(if place > 0 { "," } else { "" });
            if is_array {
                path.push_str(&child.predicates);
            } else {
                let _ = write!(path, "/{node}").and(write!(self.json, "\"{node}\":"));
            }
            self.write(child, path, datastore, library);
            path.truncate(length);
        }
        self.json.push(if is_array { ']' } else { '}' });
    }
}
