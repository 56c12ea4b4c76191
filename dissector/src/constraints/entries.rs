//! Finds the entries of a list that have certain values, without going through the list each time.

use sid_db::{Base, Kind, Node, Shape};

use super::evaluate::{EntryIndex, Evaluator};
use super::value::{Nodes, hash_of_value};
use crate::datastore::Place;
use crate::document::hash_of_texts;

/// Whether one value of the leaf can have several hashes as a key.
fn has_spellings(leaf: Node<'_>) -> bool {
    let ty = leaf.ty.as_ref();
    ty.is_some_and(|ty| ty.shape == Some(Shape::DateTime) || matches!(ty.base, Base::Bits(_)))
}

impl<'d> Evaluator<'d> {
    /// The instances of `list` in `parent`. Those that lack one of the `wanted` values may be left out.
    pub fn entries_with(
        &mut self,
        parent: &Place<'d>,
        list: Node<'d>,
        wanted: &[(Node<'d>, String)],
    ) -> Nodes<'d> {
        let wanted: Vec<_> = wanted
            .iter()
            .filter(|(leaf, _)| leaf.kind == Kind::Leaf)
            .collect();
        if list.kind != Kind::List || wanted.is_empty() {
            return self.instances(parent, list);
        }
        let place = parent.child(list);
        let value_of = |key: Node<'d>| {
            let (_, value) = wanted
                .iter()
                .find(|(leaf, _)| *leaf == key && !has_spellings(key))?;
            Some((key, value.as_str()))
        };
        // An entry that is found by its keys needs no knowledge of the others.
        let keys: Option<Vec<_>> = list.keys().map(value_of).collect();
        if let Some(keys) = keys.filter(|keys| !keys.is_empty()) {
            let entry = place.entry(hash_of_texts(keys));
            let exists = entry.exists().filter(|_| self.spend(1));
            return Nodes::if_exists(entry, exists);
        }
        let leaves: Vec<_> = wanted.iter().map(|(leaf, _)| *leaf).collect();
        let id = (
            place.id(),
            leaves.iter().map(|leaf| leaf.path_hash.0).collect(),
        );
        let index = match self.entry_indexes.remove(&id) {
            Some(index) => index,
            None => self.index_entries(parent, list, &leaves),
        };
        let values = Vec::from_iter(
            wanted
                .iter()
                .map(|(leaf, value)| hash_of_value(*leaf, value)),
        );
        let places = index.by_values.get(&values).cloned().unwrap_or_default();
        let may_have_more = index.may_have_more || !self.spend(1 + places.len());
        self.entry_indexes.insert(id, index);
        Nodes {
            places,
            may_have_more,
        }
    }

    fn index_entries(
        &mut self,
        parent: &Place<'d>,
        list: Node<'d>,
        leaves: &[Node<'d>],
    ) -> EntryIndex<'d> {
        let entries = self.instances(parent, list);
        let mut index = EntryIndex {
            may_have_more: entries.may_have_more,
            ..EntryIndex::default()
        };
        for entry in entries.places {
            let mut values = Vec::new();
            for leaf in leaves {
                let found = self.instances(&entry, *leaf);
                let text = found.places.first().map(|place| self.text_at(place));
                index.may_have_more |= found.may_have_more || text == Some(None);
                values.extend(text.flatten().map(|text| hash_of_value(*leaf, &text)));
            }
            if values.len() == leaves.len() {
                index.by_values.entry(values).or_default().push(entry);
            }
        }
        index
    }
}
