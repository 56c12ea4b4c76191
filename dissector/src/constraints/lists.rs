//! Checks a list or a leaf-list: the number of its entries, `unique`, and each entry.

use rustc_hash::FxHashMap;
use sid_db::constraints::Unique;

use super::checks::{Checker, Entries, has_conditions};
use super::value::{all, any, hash_of_value};
use super::verdict::{entries, on_one_line};
use crate::datastore::Place;

impl<'d> Checker<'d> {
    pub fn list(&mut self, list: &Place<'d>, which: Entries) {
        let node = list.node();
        if let Entries::One(hash) = which {
            let entry = list.entry(hash);
            if entry.exists() == Some(true) {
                self.whens(node, &entry);
                self.values(&entry);
            }
            return;
        }
        let constraints = node.constraints();
        let (least, most) = (constraints.min_elements, constraints.max_elements);
        let needs_entries = least > 0 || most.is_some() || !constraints.uniques.is_empty();
        // No edit mentions a default, so no other check is planned for it.
        let which = if node.has_default() {
            Entries::All
        } else {
            which
        };
        if !needs_entries && (which == Entries::None || !has_conditions(node)) {
            return;
        }
        let known = self.evaluator.entries(list);
        let count = known.places.len();
        let unless_more = |holds: bool| (!known.may_have_more).then_some(holds);
        if least > 0 {
            let has_enough = any([Some(count >= least as usize), unless_more(false)]);
            self.require(("min-elements", node), list, has_enough, || {
                format!(
                    "{} has {}, but needs at least {least}",
                    node.name,
                    entries(count)
                )
            });
        }
        if let Some(most) = most {
            let fits = all([Some(count <= most as usize), unless_more(true)]);
            self.record(("max-elements", node, 0), list, fits, || {
                format!(
                    "{} has {}, but may have at most {most}",
                    node.name,
                    entries(count)
                )
            });
        }
        for (index, unique) in constraints.uniques.iter().enumerate() {
            self.unique(list, &known.places, known.may_have_more, (index, unique));
        }
        for entry in known.places.iter().filter(|_| which == Entries::All) {
            if !entry.has_default() {
                self.whens(node, entry);
            }
            self.values(entry);
        }
    }

    fn unique(
        &mut self,
        list: &Place<'d>,
        known: &[Place<'d>],
        mut is_open: bool,
        (index, unique): (usize, &Unique),
    ) {
        let id = ("unique", list.node(), index);
        let mut seen = FxHashMap::default();
        for entry in known {
            match self.unique_values(entry, unique) {
                None => is_open = true,
                Some(values) if values.is_empty() => {}
                Some(values) => {
                    let first: &Place<'_> = seen.entry(values).or_insert(entry);
                    self.record(id, entry, Some(first.id() == entry.id()), || {
                        let (name, leaves) = (&list.node().name, on_one_line(&unique.source));
                        let (first, second) = (first.predicates(), entry.predicates());
                        format!("{name}{first} and {name}{second} have the same {leaves}")
                    });
                }
            }
        }
        self.record(id, list, (!is_open).then_some(true), String::new);
    }

    /// The hashes of an entry's values. There are none if a leaf is missing, because such an entry does not count.
    fn unique_values(&mut self, entry: &Place<'d>, unique: &Unique) -> Option<Vec<u64>> {
        let mut values = Some(Vec::new());
        for leaf in unique.leaves.as_ref()? {
            let leaf = entry.node().catalogue().node(*leaf);
            let found = self.evaluator.instances_beneath(entry, leaf);
            match found.all() {
                Some([]) => return Some(Vec::new()),
                Some([place, ..]) if let (Some(all), Some(text)) = (&mut values, place.value()) => {
                    all.push(hash_of_value(leaf, &text));
                }
                _ => values = None,
            }
        }
        values
    }
}
